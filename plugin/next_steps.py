"""What follows a verdict: the remedies of a failing section, what it still needs, and its warnings."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QPushButton, QTabWidget

from ..engine.report.wording import leans_on
from ..engine.results.layer import Row
from ..processing.labels import tr
from .study import Study
from .tables import Table


class NextSteps(QObject):
    """Adds its three tabs to ``details``, and beside them the button that works out remedies."""

    def __init__(self, study: Study, details: QTabWidget) -> None:
        super().__init__(details)
        self._study, self._details = study, details
        self._has_remedies = False
        self.remedies, self.needs, self._warnings = (
            Table(f"highwall{name}", wraps=True) for name in ("Remedies", "Needs", "Warnings")
        )
        self._titles = {self.remedies: tr("Remedies"), self.needs: tr("Needs"), self._warnings: tr("Warnings")}
        for table, title in self._titles.items():
            table.horizontalHeader().hide()
            details.addTab(table, title)
        self._button = QPushButton(objectName="highwallFindRemedies", clicked=lambda: self._find_or_cancel())
        self._button.setToolTip(tr("Find the least flattening, support, drainage, stand-off or strength that passes."))
        self._button.setStyleSheet("padding: 2px 5px")
        details.setCornerWidget(self._button, Qt.Corner.TopRightCorner)
        study.busy_changed.connect(self._show_button)
        study.results_changed.connect(self._show_button)

    def show_section(self, row: Row, remedies: list[Row]) -> None:
        """``row`` is empty where no section is on show. Those remedies that work come first."""
        self._has_remedies = bool(remedies)
        kinds = {
            "flatten": tr("Flatten"),
            "support": tr("Support"),
            "drain": tr("Drain"),
            "stand_off": tr("Stand off"),
            "strength": tr("Test"),
        }
        listed = sorted(remedies, key=lambda each: each["value"] is None)
        cells = [[kinds.get(each["kind"], ""), each["summary"] or ""] for each in listed]
        working = sum(each["value"] is not None for each in listed)
        none = tr("None yet. Choose Find remedies.") if row.get("verdict") == "fail" else tr("No check fails.")
        self._fill(self.remedies, [tr("Kind"), tr("Remedy")], cells, none if row else "", working)
        for down in range(working, len(cells)):
            for across in (0, 1):
                self.remedies.item(down, across).setForeground(self.remedies.palette().placeholderText())

        needs = (row.get("needs") or "").splitlines()
        none = tr("See the verdict and the warnings.") if row.get("verdict") == "incomplete" else tr("None is listed.")
        self._fill(self.needs, [tr("No."), tr("Needed for a verdict")], _numbered(needs), none if row else "")
        warnings = [*filter(None, [row and leans_on(row)]), *(row.get("warnings") or "").splitlines()]
        self._fill(self._warnings, [tr("No."), tr("Warning")], _numbered(warnings), tr("None.") if row else "")
        self._show_button()

    def _fill(
        self, table: Table, header: list[str], cells: list[list[str]], otherwise: str, count: int | None = None
    ) -> None:
        table.fill(*((header, cells) if cells else (header[1:], [[otherwise]] if otherwise else [])))
        count = len(cells) if count is None else count
        title = self._titles[table]
        self._details.setTabText(self._details.indexOf(table), f"{title} ({count})" if cells else title)

    def _show_button(self) -> None:
        study = self._study
        row = study.sections.get(study.current or "", {})
        is_working = bool(row) and study.is_finding_remedies(row["name"])
        self._button.setText(tr("Cancel") if is_working else tr("Find remedies"))
        self._button.setVisible(is_working or (row.get("verdict") == "fail" and not self._has_remedies))
        self._button.setEnabled(is_working or not study.is_busy)
        if row.get("verdict") == "fail" and not self._has_remedies and self.remedies.rowCount():
            words = tr("Trying each kind of remedy…") if is_working else tr("None yet. Choose Find remedies.")
            self.remedies.item(0, 0).setText(words)

    def _find_or_cancel(self) -> None:
        study = self._study
        if study.is_finding_remedies():
            study.cancel()
        elif study.current is not None:
            study.find_remedies([study.current])
            self._details.setCurrentWidget(self.remedies)


def _numbered(lines: list[str]) -> list[list[str]]:
    return [[str(number), text] for number, text in enumerate(lines, 1)]
