"""The table of a slip's slices, under a line that says whose they are."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ..engine.results.stored_model import Mechanism, StoredSection
from ..engine.section_file.result_content import slice_heading, slice_table
from ..processing.labels import tr
from .containers import plain_label
from .tables import Table


def slip_of(stored: StoredSection, chosen: Mechanism | None) -> Mechanism | None:
    """Only a slip through the rock mass has slices, so another mechanism is given that of its scale and case."""
    if chosen is not None and chosen.slices:
        return chosen
    slips = (each for each in stored.mechanisms if each.slices)
    return next(
        (m for m in slips if chosen is None or (m.scale, m.load_case) == (chosen.scale, chosen.load_case)), None
    )


def _headings() -> dict[str, str]:
    return {
        "x_lower": tr("From"),
        "x_upper": tr("To"),
        "base_y": tr("Base elevation"),
        "base_angle": tr("Base angle"),
        "base_length": tr("Base length"),
        "material": tr("Material"),
        "weight": tr("Weight"),
        "pore_pressure": tr("Pore pressure"),
        "normal_stress": tr("Effective normal stress"),
        "cohesion": tr("Tangent cohesion"),
        "friction_angle": tr("Tangent friction"),
        "shear_strength": tr("Shear strength"),
        "shear_stress": tr("Shear stress"),
        "side_normal_force": tr("Upper side: normal force"),
        "side_shear_force": tr("Upper side: shear force"),
        "thrust_y": tr("Thrust elevation"),
    }


class SlicesView(QWidget):
    """From the exit of the slip to its entry."""

    def __init__(self) -> None:
        super().__init__()
        self._title, self._table = plain_label("highwallSlicesTitle"), Table("highwallSlices")
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._title)
        layout.addWidget(self._table, 1)

    def show_slices(self, stored: StoredSection | None, chosen: Mechanism | None) -> None:
        """Of the chosen check, or of the slip that stands beside it."""
        slip = slip_of(stored, chosen) if stored else None
        if stored is None or slip is None:
            self._title.setText(tr("Only a slip through the rock mass has slices, and there is none here."))
            self._table.fill([], [])
            return
        words = tr("The slices, from the toe up, of: {}.").format(slip.summary)
        if chosen is not None and slip is not chosen:
            words = f"{tr('The selected check has no slices.')} {words}"
        self._title.setText(words)
        units, titles = stored.file.units, _headings()
        rows = slice_table(slip.slices, units)
        header = [
            slice_heading(name, units).replace(name, titles[name], 1).replace(" (", "\n(").replace("(deg)", "(°)")
            for name in rows[0]
        ]
        cells = [[str(number), *map(_cell, row.values())] for number, row in enumerate(rows, 1)]
        self._table.fill([tr("Slice"), *header], cells)


def _cell(value: float | str | None) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:,.1f}"
