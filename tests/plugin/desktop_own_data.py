"""Runs inside the QGIS desktop program: a user's own layers, with the rock described in the dock if no table is
given.
"""

from driver import Driver
from qgis.core import QgsRasterLayer, QgsVectorLayer

from highwall.processing.sample_project import hillshade


def main(iface, values):
    user = Driver(iface, values["folder"])
    layers = {
        name: (QgsRasterLayer if name == "dem" else QgsVectorLayer)(path, path.rsplit("/", 1)[1].split(".")[0])
        for name, path in values["files"].items()
    }
    hillshade(layers["dem"])
    for layer in layers.values():
        user.project.addMapLayer(layer)
    user.pause(0.3)
    user.find("highwallDrawSection").trigger()
    user.pause(0.3)
    user.canvas.setExtent(layers["dem"].extent())
    assert user.study.state.layers == {name: layer.id() for name, layer in layers.items()}
    if "materials" not in layers:
        user.draw(*values["line"])
        user.settle()
        assert user.verdict.startswith("Incomplete")
        assert user.find("highwallNeeds").isVisible()
        user.shot("dem_alone")
        user.tab("Materials")
        for name, heading, entry in (("mi", "Metamorphic", "Gneiss"), ("gsi", "Blocky:", "Fair")):
            menu = next(
                each.menu()
                for each in user.find(f"highwall_lookup_{name}").menu().actions()
                if each.text().startswith(heading)
            )
            next(each for each in menu.actions() if each.text().startswith(entry)).trigger()
        for name, text in (("ucs", "80"), ("unit_weight", "26"), ("joint_friction_angle", "30")):
            user.type(f"highwall_material_{name}", text)
        user.tab("Section")
    else:
        user.draw(*values["line"])
    user.settle()
    user.shot("own_data")
    row = user.study.sections["A-A'"]
    return {
        "line": user.study.points_of("A-A'").tolist(),
        "results": user.study.state.results,
        "verdict": user.verdict,
        "summary": row["summary"],
    }
