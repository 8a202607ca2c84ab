"""Runs inside the QGIS desktop program: strength sources, benches, rockfall and a design, from the dock."""

from driver import Driver


def cells(table, column):
    return [table.item(row, column).text() for row in range(table.rowCount())]


def choose(user, name, text):
    box = user.find(name)
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())
    user.settle()


def main(iface, values):
    user = Driver(iface, values["folder"])
    user.find("highwallOpenSample").trigger()
    user.pause(0.3)
    user.draw(values["point"])
    user.settle()

    user.tab("Sources", "highwallViews")
    user.shot("sources")
    sources = dict(zip(*(cells(user.find("highwallSources"), column) for column in (0, 3))))
    assert "attached sample" in sources["ucs"] and sources["gsi"] == "materials table"

    user.tab("Benches", "highwallViews")
    user.shot("benches")
    heights = [float(text) for text in cells(user.find("highwallBenches"), 1)]
    assert len(heights) > 3 and all(abs(height - 40) < 1.5 for height in heights[1:])
    assert "uncalibrated" in user.find("highwallRockfall").text()

    user.tab("Benches")
    for name, text in (
        ("design_height", "30"),
        ("design_angle", "60"),
        ("design_width", "8"),
        ("required_retention", "0.9"),
    ):
        user.type(f"highwall_{name}", text)
    choose(user, "highwall_wall", "designed")
    user.shot("bench_settings")
    given = {}
    user.press("highwall_benches", lambda dialog: given.update(dialog.createProcessingParameters()))
    assert (given["DESIGN_ANGLE"], bool(given["DEM"])) == (60, True)
    user.tab("Section")
    user.shot("designed")
    assert "a design, not the surveyed wall" in user.verdict
    assert cells(user.find("highwallBenches"), 2)[1:3] == ["60", "60"]
    return user.verdict
