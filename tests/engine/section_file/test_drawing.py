"""The layers of an exported drawing, and the memory that a long ground line takes."""

import re
import tracemalloc

import geopandas
import numpy as np
import pytest

from highwall.engine.section_file.export import export_section
from highwall.engine.section_file.file import parse_section
from highwall.engine.slices.model import Region
from highwall.engine.slices.strata import Strata

SOIL = {"model": "mohr_coulomb", "unit_weight": 20, "cohesion": 10, "friction_angle": 30}


@pytest.mark.parametrize(
    ("names", "layers"),
    [
        (("суглинок", "гранит"), ("MATERIAL_1", "MATERIAL_2")),
        (("unit-a", "Unit A"), ("MATERIAL_1_UNIT_A", "MATERIAL_2_UNIT_A")),
        (("grès", "clay"), ("MATERIAL_GRES", "MATERIAL_CLAY")),
    ],
)
def test_each_material_has_a_layer_of_its_own(tmp_path, names, layers):
    polygons = [[0, 0], [20, 0], [30, 10], [50, 10], [50, 0]], [[0, -10], [0, 0], [50, 0], [50, -10]]
    content = {
        "units": "m-kN",
        "ground": [[0, 0], [20, 0], [30, 10], [50, 10]],
        "materials": dict.fromkeys(names, SOIL),
        "regions": [{"material": name, "polygon": polygon} for name, polygon in zip(names, polygons)],
    }
    export_section(parse_section(content), tmp_path / "a.dxf")
    drawing = geopandas.read_file(tmp_path / "a.dxf")
    assert tuple(name for name in drawing.Layer if name.startswith("MATERIAL")) == layers
    texts = drawing.Text[drawing.Layer == "KEY"]  # not every GDAL undoes CAD's escapes
    key = {re.sub(r"\\U\+(\w{4})", lambda found: chr(int(found[1], 16)), text) for text in texts}
    assert key == {f"{layer}: {name}" for layer, name in zip(layers, names) if layers[0][9] == "1"}


def test_memory_grows_in_step_with_the_points():
    x = np.linspace(0, 100, 4_000)
    ground = np.column_stack([x, x / 2])
    region = Region(material=0, polygon=np.vstack([ground, [[100, -10], [0, -10]]]))
    tracemalloc.start()
    strata = Strata([region], [20.0], ground)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000 * len(x)  # a table of edges by strips is 4,000 bytes a point
    assert strata.column(np.array([40.0]), np.array([5.0]), np.array([20.0])).overburden == pytest.approx([300])
