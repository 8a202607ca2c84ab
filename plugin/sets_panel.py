"""The part of the Inputs tab in which joint sets are typed."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ..engine.errors import InputError
from ..engine.site.design_sets import MOST_DESIGN_SETS
from ..processing.labels import tr
from .planes_table import PlanesTable
from .study import Study
from .typed_values import north_in_words, plane_values


class SetsPanel(QWidget):
    """Each edit goes into the project at once. One that cannot be read is taken back, with the reason."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._shown: list[dict[str, Any]] = []
        self._about = QLabel(wordWrap=True)
        values = plane_values("set", "dip", "dip_direction", "spacing", "length", "friction_angle", "cohesion")
        self._table = PlanesTable("highwallJointSets", values)
        self._table.edited.connect(self._edited)
        self._table.horizontalScrollBar().rangeChanged.connect(self._fit)
        self._message = QLabel(objectName="highwallJointSetsMessage", wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._message.setStyleSheet("font-weight: bold")
        self._remove = QPushButton(tr("Remove"), objectName="highwallRemoveJointSet", enabled=False)
        self._remove.clicked.connect(self._table.remove_chosen)
        self._table.itemSelectionChanged.connect(lambda: self._remove.setEnabled(bool(self._table.selectedIndexes())))
        # Not at once, since the table is then still closing its editor.
        self._take_back = QTimer(self, singleShot=True, interval=0, timeout=self._put)
        foot = QHBoxLayout()
        foot.addWidget(self._message, 1)
        foot.addWidget(self._remove, 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._about)
        layout.addWidget(self._table)
        layout.addLayout(foot)
        study.state_changed.connect(self._show)
        self._fit()

    def _edited(self) -> None:
        try:
            sets = self._table.planes()
            if len(sets) > MOST_DESIGN_SETS:
                raise InputError(tr("There can be {} sets. Single readings go in a station.").format(MOST_DESIGN_SETS))
        except InputError as error:
            self._message.setText(tr("{} That change was not kept.").format(error))
            self._take_back.start()
            self._study.problem.emit(self._message.text())  # the label may be scrolled out of sight
            return
        self._message.setText(_unfinished(sets))
        self._fit()
        if sets != self._shown:
            self._shown = sets
            self._study.change(design_sets=sets, recompute=not _unfinished(sets))

    def _show(self) -> None:
        state = self._study.state
        about = tr("Type the mean of each set. They apply to every section, with any mapped joints.")
        self._about.setText(f"{about} {north_in_words(state.settings.get('north'))}")
        if state.design_sets != self._shown:  # else the typing of the next cell would be disturbed
            self._shown = state.design_sets
            self._message.setText(_unfinished(self._shown))
            self._put()

    def _put(self) -> None:
        self._table.put(self._shown)
        self._fit()

    def _fit(self, *_: object) -> None:
        self._table.setFixedHeight(self._table.full_height())


def _unfinished(sets: list[dict[str, Any]]) -> str:
    """What the first set with no plane needs, or empty text."""
    for number, row in enumerate(sets, 1):
        if row.get("dip") is None or row.get("dip_direction") is None:
            return tr("{} needs a dip and a dip direction.").format(row.get("set") or tr("Row {}").format(number))
    return ""
