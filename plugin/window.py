"""Highwall's part of the QGIS window: toolbar, menu, map tools, dock and messages."""

from __future__ import annotations

import html
import itertools
import os

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QCoreApplication, Qt, QTranslator
from qgis.PyQt.QtWidgets import QAction

from ..engine.sample import RESOURCES, copy_sample
from ..processing.labels import icon, tr
from ..processing.sample_project import add_sample_layers
from .dock import HighwallDock
from .help_window import Help
from .keys import KeyClaim
from .map_link import Highlight, MapLink
from .placing_tools import FaultTool, StationTool
from .section_tool import SectionTool
from .stand_in import MENU
from .stored_study import data_folder
from .study import Study

_DOCK_WIDTH = 500


class Window:
    """Making one adds everything to the window."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._translator = QTranslator()
        if self._translator.load(f"highwall_{QgsApplication.locale()}", str(RESOURCES / "i18n")):
            QCoreApplication.installTranslator(self._translator)
        self._study = study = Study(QgsProject.instance())
        self._dock = HighwallDock(study)
        link = MapLink(iface.mapCanvas(), study)
        self._tool = SectionTool(link, study)
        self._highlight = Highlight(link, study)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._dock)
        self._dock.hide()

        self._toolbar = iface.addToolBar("Highwall")
        self._toolbar.setObjectName("highwallToolbar")
        self._actions: list[QAction] = []
        self._action("OpenSample", tr("Open sample quarry"), "sample").triggered.connect(self._open_sample)
        draw = self._action("DrawSection", tr("Draw section"), "section")
        draw.setCheckable(True)
        draw.triggered.connect(self._draw_section)
        self._tool.setAction(draw)
        self._placing = StationTool(link, study), FaultTool(link, study)
        self._explained: list[StationTool | FaultTool] = []
        for tool, name, text, picture in (
            (self._placing[0], "AddStation", tr("Add or edit a joint station"), "station"),
            (self._placing[1], "AddFault", tr("Add or edit a fault"), "fault"),
        ):
            action = self._action(name, text, picture)
            action.setCheckable(True)
            action.triggered.connect(lambda _, tool=tool: self._place(tool))
            action.setToolTip(f"{text}. {tool.hint()}")
            tool.setAction(action)
        self._dock.setToggleVisibilityAction(self._action("ShowDock", tr("Show the Highwall dock"), "highwall"))
        self._help = Help(iface.mainWindow())
        self._offer(self._help.action)
        self._help_key = KeyClaim(
            self._dock, lambda event: event.key() == Qt.Key.Key_F1, lambda _: self._help.open("dock")
        )

        study.problem.connect(self._warn)
        study.noted.connect(
            lambda text: iface.messageBar().pushMessage("Highwall", html.escape(text), Qgis.MessageLevel.Info, 8)
        )
        study.results_changed.connect(self._mark_section)
        self._tool.sketched.connect(self._dock.section.sketch)
        self._dock.section.views.hovered.connect(self._highlight.hover)
        self._dock.visibilityChanged.connect(self._dock_toggled)
        iface.mapCanvas().destinationCrsChanged.connect(self._mark_section)
        study.load()

    def remove(self) -> None:
        """Take it all out again."""
        self._dock.visibilityChanged.disconnect(self._dock_toggled)
        self._iface.mapCanvas().destinationCrsChanged.disconnect(self._mark_section)
        for tool in (self._tool, *self._placing):
            tool.remove()
        self._help_key.remove()
        self._study.close()
        self._highlight.remove()
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
        self._iface.removeDockWidget(self._dock)
        for widget in (*self._actions, self._toolbar, self._dock, self._tool, *self._placing):
            widget.setParent(None)
            widget.deleteLater()
        self._help.remove()
        QCoreApplication.removeTranslator(self._translator)

    def _action(self, name: str, text: str, picture: str) -> QAction:
        action = QAction(icon(picture), text, self._iface.mainWindow())
        action.setObjectName(f"highwall{name}")
        self._offer(action)
        return action

    def _offer(self, action: QAction) -> None:
        self._toolbar.addAction(action)
        self._iface.addPluginToMenu(MENU, action)
        self._actions.append(action)

    def _warn(self, text: str) -> None:
        """A problem that is already on show is not stacked up again."""
        bar = self._iface.messageBar()
        text = html.escape(text, quote=False)
        if bar.currentItem() is None or bar.currentItem().text() != text:
            bar.pushMessage("Highwall", text, Qgis.MessageLevel.Warning, 15)

    def _mark_section(self) -> None:
        self._highlight.update(self._dock.isVisible())

    def _dock_toggled(self, visible: bool) -> None:
        if visible:
            self._study.guess()
        self._mark_section()

    def _show_dock(self) -> None:
        if not self._dock.isVisible():
            self._dock.setUserVisible(True)
            self._iface.mainWindow().resizeDocks(
                [self._dock], [max(self._dock.width(), _DOCK_WIDTH)], Qt.Orientation.Horizontal
            )
        self._dock.tabs.setCurrentWidget(self._dock.section)

    def _draw_section(self) -> None:
        self._show_dock()
        self._study.guess()
        self._iface.mapCanvas().setMapTool(self._tool)
        self._tool.action().setChecked(True)
        self._study.prepare()

    def _place(self, tool: StationTool | FaultTool) -> None:
        self._study.guess()
        self._iface.mapCanvas().setMapTool(tool)
        tool.action().setChecked(True)
        if tool not in self._explained:
            self._explained.append(tool)
            self._study.noted.emit(tool.hint())

    def _open_sample(self) -> None:
        """In a new project, on a copy that the user may change."""
        project = QgsProject.instance()
        if (project.mapLayers() or project.fileName()) and self._iface.newProject(True) is False:
            return
        with self._study.reporting():
            folders = (os.path.join(data_folder(), f"sample_quarry_{number}") for number in itertools.count(1))
            folder = copy_sample(next(each for each in folders if not os.path.exists(each)))
            layers = add_sample_layers(project, folder)
            self._study.change(
                layers={name: layer.id() for name, layer in layers.items()},
                results=str(folder / "results.gpkg"),
                recompute=False,
            )
            self._draw_section()
            QCoreApplication.processEvents()  # the canvas takes its new size and its first layers
            canvas = self._iface.mapCanvas()
            canvas.setDestinationCrs(layers["dem"].crs())
            canvas.setExtent(layers["boundary"].extent().buffered(40))
            canvas.refresh()
