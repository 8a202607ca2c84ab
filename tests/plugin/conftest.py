import pytest
from dock_user import DIP, ROCK, User, sliding


@pytest.fixture
def bare(project, tmp_path):
    user = User(project, tmp_path)
    yield user
    user.study.close()
    user.dock.close()


@pytest.fixture
def user(bare):
    bare.choose(dem=bare.pit.dem(), materials=bare.pit.table("materials", ROCK), joints=bare.pit.joints((DIP, 0)))
    bare.draw()
    assert (bare.study.sections["A-A'"]["fos"], bare.problems) == (sliding(30), [])
    return bare
