"""The fields of a what-if, its results beside the stored ones, and the strip that says that it is not saved."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QHeaderView, QLabel, QPushButton, QVBoxLayout, QWidget

from ..engine.figures.palette import TRIAL
from ..engine.report.wording import check_chance, check_value, verdict_in_words
from ..engine.results.layer import Row
from ..processing.labels import tr
from .check_words import check_name, rank
from .fields import NumberField
from .study import Study
from .tables import Table, swatch, tip_of
from .what_if import WhatIf


def _fields() -> dict[str, tuple[str, str, float, float, int, float, str]]:
    """For each: its label, its unit, its range, decimals and step, and what a blank means."""
    none = tr("none")
    return {
        "gsi": ("GSI", "", 0, 100, 0, 5, "–"),
        "joint_cohesion": (tr("Joint c"), " kPa", 0, 1e5, 1, 5, none),
        "joint_friction_angle": (tr("Joint φ"), "°", 0, 89, 1, 1, none),
        "kh": ("kh", "", 0, 1, 3, 0.05, ""),
        "water_depth": (tr("Water depth"), "", 0, 1e6, 1, 5, none),
        "water_level": (tr("or level"), "", -1e5, 1e5, 1, 5, none),
    }


def _tip(field: str, material: tuple[str, str] | None) -> str:
    if material is None:
        water = tr("The water table, as a depth below the ground or as an elevation, in the DEM's units.")
        return tr("The seismic coefficient.") if field == "kh" else water
    if field == "gsi":
        return tr("Of {}, this wall's main material.").format(material[0])
    return tr("Of the joints in {} that have no strength of their own.").format(material[0])


def tried_in_words(what_if: WhatIf) -> str:
    """Such as "GSI 50, kh 0.15"."""
    labels = {name: field[:2] for name, field in _fields().items()}
    labels["water_level"] = tr("Water level"), ""
    several = len({each.material for each in what_if.values} - {None}) > 1
    words = []
    for each, value in what_if.values.items():
        label, unit = labels[each.field]
        owner = f" ({each.material[0]})" if several and each.material else ""
        words.append(f"{label} {tr('none') if value is None else f'{value:g}{unit}'}{owner}")
    return ", ".join(words)


class WhatIfStrip(QFrame):
    """Seen, whatever the view, for as long as values are being tried."""

    def __init__(self, what_if: WhatIf) -> None:
        super().__init__(objectName="highwallWhatIfStrip")
        self._what_if = what_if
        self.setStyleSheet(f"#highwallWhatIfStrip {{ border: 2px dashed {TRIAL}; border-radius: 3px }}")
        self._words = QLabel(objectName="highwallWhatIfVerdict", wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._keep = QPushButton(tr("Keep"), objectName="highwallKeep", clicked=lambda: what_if.keep())
        self._keep.setToolTip(tr("Save these values in the project, for every section."))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 3, 4, 3)
        layout.addWidget(self._words, 1)
        layout.addWidget(self._keep)
        layout.addWidget(QPushButton(tr("Discard"), objectName="highwallDiscard", clicked=lambda: what_if.discard()))
        what_if.changed.connect(self._show)
        self.hide()

    def _show(self) -> None:
        what_if = self._what_if
        self.setVisible(bool(what_if.values))
        self._keep.setEnabled(not what_if.problem)
        if what_if.outcome is not None:
            row = what_if.outcome.row
            found = ", ".join(filter(None, [tr(verdict_in_words(row)), row["fos"] and f"FS {check_value(row)}"]))
        else:
            found = what_if.problem or (tr("checking…") if what_if.is_busy else tr("cancelled"))
        self._words.setText(tr("What-if, not saved. {}: {}").format(tried_in_words(what_if), found))


class WhatIfPanel(QWidget):
    """The values to try, over a table of the two cases."""

    def __init__(self, study: Study, what_if: WhatIf) -> None:
        super().__init__(objectName="highwallWhatIf")
        self._study, self._what_if = study, what_if
        self._checks: list[Row] = []
        self._fields: dict[str, tuple[QLabel, NumberField]] = {}
        grid = QGridLayout(spacing=3)
        for number, (name, (label, unit, low, high, decimals, step, blank)) in enumerate(_fields().items()):
            field = NumberField(low, high, decimals, step, partial(what_if.set, name), blank)
            field.setObjectName(f"highwallWhatIf_{name}")
            field.setSuffix(unit)
            title = QLabel(label, alignment=Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            down, across = divmod(number, 3)
            grid.addWidget(title, down, 2 * across)
            grid.addWidget(field, down, 2 * across + 1)
            grid.setColumnStretch(2 * across + 1, 4 if across else 3)
            self._fields[name] = title, field
            field.setShowClearButton(name.startswith("water"))
        self._table = Table("highwallComparison")
        self._table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = QVBoxLayout(self, spacing=3)
        layout.setContentsMargins(3, 3, 3, 0)
        layout.addLayout(grid)
        layout.addWidget(self._table, 1)
        what_if.changed.connect(self._show)
        study.results_changed.connect(self._show)

    def show_checks(self, checks: list[Row]) -> None:
        """Those of the stored case."""
        self._checks = checks
        self._compare()

    def _show(self) -> None:
        what_if, materials = self._what_if, self._what_if.materials()
        for name, (title, field) in self._fields.items():
            found = what_if.target(name, materials)
            field.setEnabled(found is not None)
            field.put(what_if.values.get(*found) if found else None)
            field.setToolTip(tip_of(_tip(name, found[0].material)) if found else "")
            title.setStyleSheet("font-weight: bold" if found and found[0] in what_if.values else "")
        self._compare()

    def _compare(self) -> None:
        stored, outcome = self._study.sections.get(self._study.current or ""), self._what_if.outcome
        if stored is None:
            self._table.fill([], [])
            return
        cases = [(stored, self._checks), (outcome.row, outcome.checks) if outcome else None]
        columns = [_column(*case) if case else {} for case in cases]
        if not self._what_if.values:
            columns[1] = {tr("Verdict"): (tr("Type a value above."), None)}
        names = list({**columns[0], **columns[1]})
        cells = [[column.get(name, ("", None)) for column in columns] for name in names]
        header = ["", tr("Stored"), tr("What-if (not saved)")]
        self._table.fill(header, [[name, *(text for text, _ in row)] for name, row in zip(names, cells)])
        for down, row in enumerate(cells):
            for across, (text, verdict) in enumerate(row, 1):
                self._table.item(down, across).setToolTip(tip_of(text))
                if verdict:
                    self._table.item(down, across).setIcon(swatch(verdict))
        for down, name in enumerate(names):
            self._table.item(down, 0).setToolTip(tip_of(name))


def _column(row: Row, checks: list[Row]) -> dict[str, tuple[str, str | None]]:
    """Each line of one case by its title: its words, and any verdict to colour them by."""
    column: dict[str, tuple[str, str | None]] = {
        tr("Verdict"): (tr(verdict_in_words(row)), None if row["stale"] else row["verdict"]),
        tr("FS / required"): (f"{check_value(row)} / {row['required']:.2f}" if row["fos"] is not None else "", None),
        tr("Governing check"): (check_name(row) if row["mode"] else "", None),
    }
    for check in sorted(checks, key=rank):
        chance = check_chance(check)
        words = check_value(check) or tr(verdict_in_words(check))
        column.setdefault(check_name(check), (f"{words} ({chance})" if chance else words, check["verdict"]))
    return column
