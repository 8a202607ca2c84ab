"""The dock on a made wall, in real QGIS with no desktop."""

import math
import time

import numpy as np
import pytest
from walls import Pit, benched, read_rows

from highwall.engine.results.schema import LAYERS

DIP = 40
#: With no cohesion, a plane slides at tan(friction) / tan(dip).
ROCK = "name,model,unit_weight,ucs,mi,gsi,joint_friction_angle,joint_cohesion\nrock,hoek_brown,26,100,25,70,30,0\n"


def sliding(friction):
    return pytest.approx(math.tan(math.radians(friction)) / math.tan(math.radians(DIP)), rel=1e-3)


class User:
    def __init__(self, project, folder):
        from highwall.plugin.dock import HighwallDock
        from highwall.plugin.study import Study

        self.pit = Pit(folder, benched(2, 10, 70, 6), cell=1, radius=60)
        self.project, self.results, self.problems = project, folder / "results.gpkg", []
        self.study = Study(project)
        self.dock = HighwallDock(self.study)
        self.what_if = self.dock.section.what_if
        self.study.problem.connect(self.problems.append)
        self.dock.resize(500, 600)

    def choose(self, **files):
        from qgis.core import QgsRasterLayer, QgsVectorLayer

        layers = {
            name: self.project.addMapLayer((QgsRasterLayer if name == "dem" else QgsVectorLayer)(str(path), name)).id()
            for name, path in files.items()
        }
        settings = {"rocks": 0, "slices": 12, "tension_crack": "none", "orientation_sd": 0}
        self.study.change(layers=layers, settings=settings, results=str(self.results))

    def find(self, name):
        from qgis.PyQt.QtCore import QObject

        return self.dock.findChild(QObject, name)

    def cells(self, name):
        table = self.find(name)
        return [[table.item(row, c).text() for c in range(table.columnCount())] for row in range(table.rowCount())]

    def wait(self, condition=None):
        from qgis.PyQt.QtTest import QTest

        deadline = time.monotonic() + 120
        while self.study.is_busy or self.what_if.is_busy or (condition and not condition()):
            assert time.monotonic() < deadline
            QTest.qWait(1)
            time.sleep(0.02)  # which leaves Python free for the worker
        QTest.qWait(1)

    def draw(self, along=0, skew=0):
        self.study.draw(np.array([self.pit.point(-20, along), self.pit.point(50, along + skew)]))
        self.wait()

    def stored(self):
        """Every row but those of runs, which are a log. Shapes that join sections are drawn afresh at each write."""
        ignored = {name: {"geom": None} for name in ("findings", "setbacks", "standoffs")}
        return {
            name: sorted(repr({**row, "fid": None, **ignored.get(name, {})}) for row in read_rows(self.results, name))
            for name in (layer.name for layer in LAYERS if layer.name != "runs")
        }

    def entry(self):
        return self.project.readEntry("highwall", "state")[0]
