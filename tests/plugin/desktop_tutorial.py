"""Runs inside the QGIS desktop program: docs/tutorial.md, step by step. Its pictures are this script's."""

from driver import Driver
from qgis.PyQt.QtWidgets import QPushButton

NORTH_WALL = (3_150_215.0, 1_280_385.0)


def main(iface, values):
    user = Driver(iface, values["folder"])

    def shot(name):
        iface.messageBar().clearWidgets()
        user.shot(name)

    user.find("highwallOpenSample").trigger()
    user.pause(0.3)
    user.draw(NORTH_WALL)
    user.settle()
    assert user.verdict.startswith("Fails. Plane slide"), user.verdict
    shot("tutorial_section")

    user.tab("What if", "highwallDetails")
    user.type("highwallWhatIf_joint_friction_angle", "45")
    user.settle()
    shot("tutorial_what_if")
    assert ": pass, FS" in user.find("highwallWhatIfVerdict").text()
    user.press("highwallDiscard")

    user.press("highwallFindRemedies")
    user.settle()
    remedies = dict(user.cells("highwallRemedies"))
    assert all("It then passes" in remedies[kind] for kind in ("Flatten", "Support", "Test")), remedies
    shot("tutorial_remedies")

    user.press("highwallRunAll")
    user.settle()
    user.press("highwallFindAllRemedies")
    user.settle()
    user.press("highwallMapRockfall")
    user.settle()
    (zones,) = user.project.mapLayersByName("Rockfall zones")
    assert (user.tab_title(), user.project.layerTreeRoot().findLayer(zones.id()).isVisible()) == ("Findings", True)
    shot("dock")

    user.press(
        "highwallReport",
        lambda dialog: next(each for each in dialog.findChildren(QPushButton) if each.text() == "Run").click(),
    )
    user.tab("Section")
    user.press("highwallRecompute")
    user.settle()
    assert {(row["share"], row["stale"]) for row in zones.getFeatures()} == {(0.5, 0), (0.9, 0), (0.99, 0)}
    findings = [[row[name] for name in ("wall", "verdict", "cause", "advice")] for row in user.study.findings]
    user.study.change(settings={"release_speed": 2.0}, recompute=False)
    user.settle()
    assert {row["stale"] for row in zones.getFeatures()} == {1}
    return {"findings": findings, "report": user.study.state.results.replace(".gpkg", "_report")}
