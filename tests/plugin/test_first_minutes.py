"""From a DEM alone, by mouse and keys in the desktop program, to the checks that the same values in files give."""

import math
import re
from pathlib import Path

import pytest
from desktop import in_desktop
from walls import Pit, benched, read_rows, write_features

from highwall.api import analyse_pit


def test_all_that_is_typed_and_placed_reaches_the_checks_of_a_reopened_project(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, radius=50)
    # The outcrop of a plane that dips at 45 degrees, 60 degrees clockwise of the wall's direction.
    corners, turn = [(-15, 0), *pit.corners, (30, 20)], math.radians(60)
    trace = [pit.point(uphill, 5 - (height - uphill * math.cos(turn)) / math.sin(turn)) for uphill, height in corners]
    places = {"station": pit.point(-5, -25), "point": pit.point(35, -20), "empty": pit.point(-30, 20)}
    line = [pit.point(-20, -15), pit.point(40, -15)]
    script = Path(__file__).with_name("desktop_first_minutes.py")
    found = in_desktop(script, tmp_path, dem=pit.dem(), trace=trace, line=line, **places)

    dip, direction, misfit = map(float, re.findall(r"\d[\d.]*\d", found["fit"]))
    assert (dip, direction) == pytest.approx((45, 175), abs=2)
    assert misfit < pit.cell
    tables = analyse_pit(
        dem=pit.folder / "dem.tif",
        sections=write_features(tmp_path / "drawn.geojson", [{"type": "LineString", "coordinates": found["line"]}]),
        materials=pit.table(
            "rock",
            "name,model,unit_weight,ucs,mi,gsi,disturbance,joint_friction_angle\nr,hoek_brown,26,80,10,50,0.7,30",
        ),
        design_sets=pit.table(
            "sets", "set,dip,dip_direction,spacing,friction_angle,cohesion\nJ1,40,115,0.6096,28,12.5\nJ2,85,20,,,"
        ),
        joints=tmp_path / "pit_joints.gpkg",
        faults=tmp_path / "pit_faults.gpkg",
        rocks=0,
    )
    assert tables["fault_traces"][0]["dip"] == pytest.approx(dip, abs=0.5)

    def keyed(rows):
        return {
            (row["mode"], row["scale"], row["load_case"], row["method"], row["joints"]): row["fos"] or -1
            for row in rows
        }

    assert keyed(read_rows(found["results"], "checks")) == pytest.approx(keyed(tables["checks"]), rel=1e-5)
    assert any("J1" in (row["joints"] or "") for row in tables["checks"])
