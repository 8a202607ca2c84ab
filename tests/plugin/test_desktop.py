"""The map tool and the dock, driven by mouse and keys in the desktop program, from the built zip."""

import subprocess
import zipfile
from pathlib import Path

import geopandas
import pytest
from desktop import in_desktop
from walls import Pit, benched, needs_shared, read_rows, real_quarry, write_features

from highwall.api import analyse_pit, copy_sample

HERE = Path(__file__).parent


def assert_same_checks(results, tables):
    def keyed(rows):
        return {
            tuple(row[name] for name in ("section", "mode", "scale", "load_case", "method")): row["fos"] for row in rows
        }

    assert keyed(read_rows(results, "checks")) == pytest.approx(keyed(tables["checks"]), rel=1e-5)


@pytest.mark.slow
def test_a_first_use_of_the_sample(tmp_path):
    assert in_desktop(HERE / "desktop_sample.py", tmp_path) == 13
    files = copy_sample(tmp_path / "batch")
    files["materials"].write_text(files["materials"].read_text().replace(",75,", ",50,"))
    geopandas.read_file(tmp_path / "results.gpkg", layer="sections")[["name", "geometry"]].to_file(
        tmp_path / "lines.gpkg", driver="GPKG"
    )
    assert_same_checks(
        tmp_path / "results.gpkg",
        analyse_pit(**files, sections=tmp_path / "lines.gpkg", spacing=500, water_depth=30, kh=0.15),
    )


def test_the_tutorial(tmp_path):
    found = in_desktop(HERE / "desktop_tutorial.py", tmp_path)
    first = {(wall, verdict) for wall, verdict, *_ in found["findings"][:3]}
    assert first == {("North wall", "fail"), ("West wall", "fail"), ("South wall", "incomplete")}
    wall, _, cause, advice = found["findings"][3]
    assert (wall, "lets most falling rocks by" in cause, advice[:9]) == ("East wall", True, "Rockfall:")
    printed = subprocess.run(["pdftotext", f"{found['report']}.pdf", "-"], capture_output=True, text=True, check=True)
    assert all(
        words in " ".join(printed.stdout.split())
        for words in ("North wall", "Flatten the whole wall to", "99% of falling rocks", "What falling rocks reach")
    )
    assert zipfile.is_zipfile(f"{found['report']}.odt")


def own_data(tmp_path, files, line, **more):
    found = in_desktop(HERE / "desktop_own_data.py", tmp_path, files=files, line=line)
    lines = write_features(tmp_path / "drawn.geojson", [{"type": "LineString", "coordinates": found["line"]}])
    assert_same_checks(found["results"], analyse_pit(**files, **more, sections=lines))
    assert found["verdict"] == f"Fails. {found['summary']}"


@pytest.mark.slow
def test_layers_are_guessed_and_the_rock_needs_no_table(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)
    materials = pit.table(
        "rock", "name,model,unit_weight,ucs,mi,gsi,joint_friction_angle\nrock,hoek_brown,26,80,28,62,30"
    )
    own_data(
        tmp_path,
        {"dem": pit.dem(), "joints": pit.joints((40, 0))},
        [pit.point(-20), pit.point(60)],
        materials=materials,
    )


@needs_shared
@pytest.mark.slow
def test_a_click_on_the_real_quarry(tmp_path):
    own_data(tmp_path, real_quarry(tmp_path), [[494915, 5420596]])


@pytest.mark.slow
def test_sources_benches_and_a_design_in_the_dock(tmp_path):
    assert in_desktop(HERE / "desktop_benches.py", tmp_path, point=[3149570, 1280040]).startswith("Fails")
