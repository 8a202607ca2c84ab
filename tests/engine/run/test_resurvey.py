"""Earlier sections on a new survey."""

import numpy as np
import pytest
from walls import ROCK, Pit, face, read_rows

from highwall.api import analyse_pit


def test_a_new_survey_needs_only_its_dem(tmp_path, command):
    pit = Pit(tmp_path, face(20, 40), 120, cell=1)
    files = pit.files(
        ROCK.replace("30,20", "30,0"),
        sections=pit.lines(*([(-20, along), (70, along)] for along in (-40, 40))),
        joints=pit.joints((45, 0)),
    )
    analyse_pit(**files, kh=0.05, method="bishop", orientation_sd=0, output=tmp_path / "old.gpkg")
    for name in ("materials", "joints", "sections"):
        files[name].unlink()
    crest = pit.corners[1][0] + 6
    mined = pit.raster(
        "new.tif",
        lambda uphill, along: np.where(
            along > 0, np.interp(uphill, [crest - 8, crest], [100, 120]), pit.ground(uphill)
        ),
    )
    code, out, _ = command("resurvey", tmp_path / "old.gpkg", dem=mined, output=tmp_path / "new.gpkg")
    assert (code, "B-B': pass is now fail, crest back 6.0 m" in out) == (0, True)
    changes = read_rows(tmp_path / "new.gpkg", "changes")
    assert [(row["changed"], row["crest_retreat"]) for row in changes] == [
        (0, pytest.approx(0, abs=0.01)),
        (1, pytest.approx(6, abs=0.05)),
    ]
    assert changes[0]["fos"] == pytest.approx(changes[0]["old_fos"])
    assert (
        read_rows(tmp_path / "new.gpkg", "runs")[0]["settings"]
        == read_rows(tmp_path / "old.gpkg", "runs")[0]["settings"]
    )
    assert "also an input" in command("resurvey", tmp_path / "old.gpkg", dem=mined, output=tmp_path / "old.gpkg")[2]
    assert (
        "not in the CRS"
        in command("resurvey", tmp_path / "old.gpkg", dem=mined, crs="EPSG:32633", output=tmp_path / "x.gpkg")[2]
    )
