"""The settings that a project stores."""

import gzip
import json

import pytest
from walls import ROOT

from highwall.engine.errors import InputError

#: As format version 1 writes them. Later versions must still read this.
VERSION_1 = {
    "format_version": 1,
    "layers": {"dem": "dem_1", "joints": None, "contacts": ["a", "b"]},
    "settings": {"kh": 0.15},
    "materials": [{"name": "rock", "model": "hoek_brown", "ucs": 80000.0}],
    "results": "./results.gpkg",
}


def test_version_1_is_read_with_its_results_beside_the_project(project, tmp_path):
    from highwall.plugin.state import State

    project.setFileName(str(tmp_path / "pit.qgz"))
    project.writeEntry("highwall", "state", json.dumps(VERSION_1))
    state = State.of(project)
    assert (state.results, state.settings, state.materials) == (
        str(tmp_path / "results.gpkg"),
        {"kh": 0.15},
        VERSION_1["materials"],
    )
    assert state.design_sets == []
    state.save(project)
    saved = json.loads(project.readEntry("highwall", "state")[0])
    assert saved == {**VERSION_1, "format_version": 2, "design_sets": []}


@pytest.mark.parametrize(
    "packed", sorted((ROOT / "tests/releases").glob("*/project.qgs.gz")), ids=lambda p: p.parent.name
)
def test_a_release_s_project_takes_typed_sets_and_keeps_all_else(packed, project, tmp_path):
    from highwall.plugin.state import State

    (tmp_path / "project.qgs").write_bytes(gzip.decompress(packed.read_bytes()))
    project.read(str(tmp_path / "project.qgs"))
    released, state = json.loads(project.readEntry("highwall", "state")[0]), State.of(project)
    state.design_sets = [{"set": "J1", "dip": 40.0, "dip_direction": 115.0}]
    state.save(project)
    assert project.write(str(tmp_path / "again.qgz"))
    project.clear()
    project.read(str(tmp_path / "again.qgz"))
    assert State.of(project) == state
    assert [getattr(state, name) for name in ("layers", "settings", "materials")] == [
        released[name] for name in ("layers", "settings", "materials")
    ]


@pytest.mark.parametrize(
    ("text", "message", "kept"),
    [(json.dumps({"format_version": 99}), "newer version", True), ("{not json", "damaged", False)],
)
def test_settings_that_cannot_be_read_are_named_and_newer_ones_are_kept(project, text, message, kept):
    from highwall.plugin.state import State

    project.writeEntry("highwall", "state", text)
    with pytest.raises(InputError, match=message):
        State.of(project)
    State().save(project)
    assert (project.readEntry("highwall", "state")[0] == text) == kept
