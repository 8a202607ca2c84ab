"""Workers with no files give the blocks, rocks and designs of one process."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from walls import Pit, benched

from highwall.api import InputError
from highwall.engine.jobs.design import CUT, DESIGN
from highwall.engine.jobs.job import Request
from highwall.engine.jobs.runout import RUNOUT
from highwall.engine.results.block_rows import block_rows
from highwall.engine.run.pool import in_processes
from highwall.engine.runout import drop
from highwall.engine.sample import SAMPLE_FILES, copy_sample
from highwall.engine.section.pit_blocks import pit_blocks
from highwall.engine.settings.settings import Settings
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.engine.terrain.grid import Grid
from highwall.standalone.files import open_inputs


@pytest.fixture(scope="module")
def pool():
    with in_processes(2) as mapper:
        yield mapper


def plain(rows):
    return [{**row, "geometry": row.get("geometry") and row["geometry"].wkb} for row in rows]


def made(job, files, mapper, options=None, **settings):
    with open_inputs(files) as inputs:
        outcome = job.outcome(Request(inputs, Settings.of(settings), options or {}, mapper=mapper))
        windows = [values.tobytes() for *_, values in outcome.image.windows] if outcome.image else []
    return {name: plain(rows) for name, rows in outcome.tables.items()}, outcome.lines, windows


def test_rocks(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(drop, "BATCH", 400)
    files = {"dem": Pit(tmp_path, benched(1, 8, 70, 6), radius=25, cell=1).dem()}
    assert made(RUNOUT, files, pool, {"rocks": 3}) == made(RUNOUT, files, map, {"rocks": 3})


@pytest.mark.parametrize("job", [CUT, pytest.param(DESIGN, marks=pytest.mark.slow)], ids=["cut", "design"])
def test_a_pit_from_an_outline(pool, tmp_path, job):
    pit = Pit(tmp_path, [(0, 0), (1, 0)], radius=60, cell=1)
    files = {**pit.files(), "floor": pit.areas("floor", (-15, 15, {}, -15, 15)), "sections": None}
    settings = {"design_height": 10, "design_angle": 70, "design_width": 6, "floor_level": 85, "rocks": 50}
    assert made(job, files, pool, **settings) == made(job, files, map, **settings)


def test_blocks(pool, tmp_path):
    folder = copy_sample(str(tmp_path))
    with open_inputs({name: folder / file for name, file in SAMPLE_FILES.items()}) as inputs:
        alone, shared = (Site(Inputs(**inputs), Settings()) for _ in range(2))
        assert pit_blocks(shared, mapper=pool).blocks
        assert plain(block_rows(shared, 1.0)) == plain(block_rows(alone, 1.0))


def test_a_window_that_cannot_be_read_is_an_error_and_not_a_hole(pool, tmp_path):
    def read(*_):
        raise OSError("bad block")

    with open_inputs({"dem": Pit(tmp_path, [(0, 0), (1, 0)], radius=10).dem()}) as inputs:
        grid = Site(Inputs(replace(inputs["dem"], read=read)), Settings()).grid
    with pytest.raises(InputError, match=r"is damaged or cut short \(bad block"):
        list(pool(partial(Grid.heights, grid), [np.mean(grid.outline, axis=0)]))
