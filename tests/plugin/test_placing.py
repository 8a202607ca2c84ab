"""Stations and faults that are put on the map where the user has inputs of their own, and what is refused."""

from types import SimpleNamespace

import numpy as np
import pytest
from walls import Pit, benched, write_features

from highwall.engine.errors import InputError
from highwall.engine.site.site import Site


@pytest.fixture
def user(project, tmp_path):
    """Clicks on a canvas in another CRS than the DEM's, with bearings from magnetic north."""
    from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRectangle, QgsVectorLayer
    from qgis.gui import QgsMapCanvas
    from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, QPoint, Qt
    from qgis.PyQt.QtTest import QTest

    from highwall.plugin.map_link import MapLink
    from highwall.plugin.placing_tools import FaultTool, StationTool
    from highwall.plugin.snapshot import snapshot
    from highwall.plugin.study import Study

    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, radius=50)
    dem = project.addMapLayer(QgsRasterLayer(str(pit.dem()), "DEM"))
    project.setFileName(str(tmp_path / "pit.qgz"))
    study, canvas, problems = Study(project), QgsMapCanvas(), []
    study.problem.connect(problems.append)
    study.change(layers={"dem": dem.id()}, settings={"north": "magnetic", "declination": 12.0})
    link = MapLink(canvas, study)
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.resize(900, 900)
    canvas.show()
    canvas.setExtent(QgsRectangle(*link.to_canvas(np.array(pit.origin) + np.array([[-70], [70]])).ravel()))
    tools = {"joints": StationTool(link, study), "faults": FaultTool(link, study)}

    def find(name):
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return canvas.findChild(QObject, name)

    def place(name, *places):
        canvas.setMapTool(tools[name])
        for x, y in link.to_canvas(np.array([pit.point(*each) for each in places])):
            at = canvas.getCoordinateTransform().transform(x, y)
            QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(at.x()), round(at.y())))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.RightButton)

    def keep():
        """Why it was not kept, if it was not."""
        find("highwallKeepPlaced").click()
        return find("highwallPlacedMessage") and find("highwallPlacedMessage").text()

    def give(name, path, **settings):
        layer = project.addMapLayer(QgsVectorLayer(str(path), "<b>Mine</b>"))
        study.change(layers={**study.state.layers, name: layer.id()}, settings={**study.state.settings, **settings})

    yield SimpleNamespace(
        pit=pit, study=study, problems=problems, find=find, place=place, keep=keep, give=give,
        site=lambda: Site(*snapshot(project, study.state)),
    )  # fmt: skip
    for tool in tools.values():
        tool.remove()
    study.close()


def test_their_joints_are_copied_only_when_they_agree_and_are_read_the_same(user):
    x, y = user.pit.point(0, 20)
    text = (
        "x,y,station,strike,tilt,length (ft),cohesion (MPa),jrc,jcs (psi),type\n"
        f"{x},{y},S1,40,50,>20,0.02,8,9000,joint\n{x},{y},S1,120,70,3,,,,fault\n,,,200,30,,,,,\n{x},{y},S1,10,,,,,,\n"
    )
    path = user.pit.table("mine", text)
    user.give("joints", path, columns="joints:tilt=dip")
    before, state = user.site().joints, repr(user.study.state)
    user.place("joints", (-5, -25))
    notice = user.find("highwallCopyNotice").text()
    assert all(words in notice for words in ("“<b>Mine</b>”", "Its 3 row(s)", "1 more row(s)")), notice
    user.find("highwallStationDialog").reject()
    assert (repr(user.study.state), list(user.pit.folder.glob("*.gpkg"))) == (state, [])

    user.place("joints", (-5, -25))
    user.find("highwallReadings").put([{"dip": 62.0, "dip_direction": 200.0, "cohesion": 15.0}])
    assert user.keep() is None
    user.place("joints", (0, 20))  # their station, now in the copy: what the dialog does not show must stay
    assert user.keep() is None
    after = user.site().joints
    for name, values in vars(before).items():
        if values.dtype == float:
            np.testing.assert_allclose(getattr(after, name)[:3], values, err_msg=name)
    assert (list(after.station), list(after.is_major)) == (["S1", "S1", "", "S2"], [False, True, False, False])
    assert (after.dip[3], after.dip_direction[3], after.cohesion[3]) == (62, 212, 15)
    assert after.position[3] == pytest.approx(user.pit.point(-5, -25), abs=0.2)
    assert path.read_text() == text
    assert user.problems == []


def test_their_faults_stay_where_they_were_in_the_copy(user):
    pit = user.pit
    trace = [[*pit.point(*at), z] for at, z in (((0, 0), 90), ((20, 5), 110), ((5, 30), 101))]
    shapes = [{"type": "LineString", "coordinates": trace}, {"type": "LineString", "coordinates": trace[:2]}]
    values = [{"name": "Deep", "jrc": 6, "jcs": 40}, {"name": "F1", "dip": 70, "dip_direction": 5, "length": 30}]
    user.give("faults", write_features(pit.folder / "mine.geojson", shapes, values))
    before = user.site().faults
    user.place("faults", (30, -20))
    for name, text in (("dip", "80"), ("dip_direction", "355"), ("length", "100 ft")):
        user.find(f"highwall_fault_{name}").setText(text)
    assert user.keep() is None
    for layer in user.study.project.mapLayersByName("<b>Mine</b>"):
        layer.setName("Old faults")
    user.study.guess()
    assert "joints" not in user.study.state.layers
    *copied, added = user.site().faults

    def numbers(fault):
        return [fault.dip, fault.dip_direction, *fault.point, fault.length, *vars(fault.strength).values()]

    np.testing.assert_allclose([numbers(each) for each in copied], [numbers(each) for each in before])
    assert (added.name, added.dip_direction, added.length, added.point[2]) == ("F2", 7, pytest.approx(30.48), 120)


def test_what_a_run_would_refuse_is_not_kept(user):
    user.place("joints", (0, 65))
    assert user.problems.pop() == "That is off the DEM; click on it."
    user.place("joints", (0, 0))
    assert user.keep() == "Type at least one reading."
    table = user.find("highwallReadings")
    table.put([{"dip": 62.0, "dip_direction": 200.0}])
    for text, words in (("1,250", "two ways"), ("5 m", "type one number, in kPa"), ("-1", "from 0"), ("nan", "one")):
        table.item(0, 6).setText(text)
        assert words in user.keep()
    table.item(0, 6).setText("")
    user.find("highwallPlacedName").setText(" ")
    assert "Give it a name" in user.keep()
    user.find("highwallPlacedName").setText("'; drop table joints")
    assert user.keep() is None

    layer = user.study.project.mapLayer(user.study.state.layers["joints"])
    layer.startEditing()
    user.place("joints", (0, 0))
    assert "is being edited" in user.problems.pop()
    layer.rollBack()
    user.place("joints", (0, 0))
    for _ in range(2):
        assert list(user.site().joints.station) == ["'; drop table joints"]
        user.find("highwallRemovePlaced").click()
    assert len(user.site().joints) == 0


def test_a_trace_on_level_ground_is_said_to_give_only_the_ground(user):
    user.place("faults", (-10, 0), (-30, 10), (-15, 25))
    words = user.find("highwallFit").text()
    assert all(each in words for each in ("dip 0°", "Any three points", "only the plane of the ground"))


def test_what_was_typed_reaches_the_algorithms_and_is_never_guessed_as_an_input(user):
    from highwall.plugin.guess import guess_layers
    from highwall.plugin.material_fields import starting_row
    from highwall.plugin.snapshot import snapshot, typed_parameters
    from highwall.processing.sources import sheet_of_layer

    study, project = user.study, user.study.project
    study.change(materials=[starting_row(())], design_sets=[{"set": "J1", "dip": 40.5, "dip_direction": 115.0}])
    assert typed_parameters(project, study.state, "surveymap") == {}
    for _ in range(2):
        given = typed_parameters(project, study.state, "designwall")
    assert (set(given), len(project.mapLayers())) == ({"MATERIALS", "DESIGN_SETS"}, 3)
    assert set(guess_layers(project)) == {"dem"}
    inputs, settings = snapshot(project, study.state)
    sheets = {name.lower(): sheet_of_layer(project.mapLayer(key)) for name, key in given.items()}
    site = Site(type(inputs)(inputs.dem, **sheets), settings)
    assert (site.materials, *site.joints.dip, *site.joints.dip_direction) == (user.site().materials, 40.5, 127)

    study.change(design_sets=[{"set": "J1", "dip": 40.0}])
    with pytest.raises(InputError, match="J1 needs both"):
        user.site()
