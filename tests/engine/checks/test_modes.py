"""A mode is declared once, a caution is known by its kind, and no field is dropped in silence."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from walls import ROOT, Pit, face

from highwall.engine.cautions import Caution, Concern
from highwall.engine.checks.assessment import Assessment
from highwall.engine.checks.check import Check
from highwall.engine.checks.finding import Finding
from highwall.engine.checks.modes import MODES
from highwall.engine.results import schema
from highwall.engine.results.rows import completed
from highwall.engine.site.lines import Cut

NEW_MODE = """
import numpy as np
from .finding import Finding
from .mode import Mode

def _check(scenario):
    face = scenario.wall.faces[0]
    return [Finding("euler", fos=0.25, faces=(0, 0), surface=np.array([face.toe, face.crest]))]

BUCKLING = Mode("buckling", "Slab buckling", "#123456", _check, method="Slabs buckle.")
"""
RUN = """
import json, sys
from highwall import api
from highwall.engine.report.drawing import section_figure
from highwall.engine.results import schema, styles
from highwall.engine.results.stored_model import StoredSection

tables = api.analyse_pit(**json.loads(sys.argv[1]))
figure = section_figure(StoredSection(tables["section_models"][0]["content"]))
print(json.dumps({
    "section": {**tables["sections"][0], "geometry": None},
    "style": styles.style_of(schema.SLIP_SURFACES),
    "drawn": [line.get_label() for line in figure.axes[0].lines],
}))
"""


def test_a_new_mode_takes_one_module_and_one_list(tmp_path):
    package = tmp_path / "highwall"
    for name in ("engine", "standalone", "resources"):
        shutil.copytree(ROOT / name, package / name)
    for name in ("__init__.py", "api.py"):
        shutil.copy(ROOT / name, package)
    (package / "engine/checks/buckling.py").write_text(NEW_MODE)
    listing = package / "engine/checks/modes.py"
    listing.write_text(listing.read_text() + "from .buckling import BUCKLING\nMODES[BUCKLING.name] = BUCKLING\n")

    files = {**Pit(tmp_path, face(20, 70)).files(), "output": tmp_path / "results.gpkg"}
    arguments = [sys.executable, "-c", RUN, json.dumps(files, default=str)]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    found = json.loads(subprocess.check_output(arguments, env=environment, cwd=tmp_path))
    section = found["section"]
    assert (section["verdict"], section["mode"], section["fos_buckling"]) == ("fail", "buckling", 0.25)
    assert section["summary"] == "Slab buckling, overall wall: FS 0.25, 1.30 required"
    assert "Slab buckling governs" in found["style"]
    assert "18,52,86" in found["style"]
    assert any(label.startswith("Slab buckling") for label in found["drawn"])


def test_a_safe_check_keeps_a_caution_by_its_kind_whatever_the_words():
    cautions = (Caution(Concern.SECTION_TOO_SHORT, "Anything."), Caution(Concern.TENSION, "At the end of the section."))
    checks = [
        Check(MODES["planar"], "overall", "static", 1.3, None, Finding("", fos=1.4)),
        Check(MODES["wedge"], "overall", "static", 1.3, None, Finding("", fos=9.0, cautions=cautions)),
    ]
    assert Assessment(Cut("A", [], "drawn"), None, checks).cautions == [cautions[0].about("Wedge")]


def test_a_field_or_a_layer_that_the_schema_lacks_is_an_error():
    with pytest.raises(KeyError, match="checks has no field fs"):
        completed([{"checks": [{"section": "A", "fs": 1.2}]}])
    with pytest.raises(KeyError, match="checks has no field geometry"):
        schema.CHECKS.complete({"geometry": None})
    with pytest.raises(KeyError, match="cheques"):
        completed([{"cheques": [{}]}])
    assert schema.ZONES.taken_from({"section": "A", "mine": 1}) == {"section": "A", "geometry": None}
