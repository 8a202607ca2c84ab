"""The views of one section: its profile, stereonet, strength, slices and trials, over its table of checks."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QSplitter, QTabWidget

from ..engine.arrays import Array
from ..engine.report.wording import check_chance, check_need, check_value
from ..engine.results.layer import Row
from ..engine.results.stored_model import Mechanism, StoredSection
from ..processing.labels import tr
from .check_words import check_name, rank
from .containers import plain_label, stacked, tight_tabs
from .plots import Plot, message
from .profile_plot import Picture, ProfilePlot
from .slices_view import SlicesView, slip_of
from .tables import Table

if TYPE_CHECKING:
    from ..engine.report.bare_wall import BareWall


class SectionViews(QSplitter):
    """``stored`` is the section on show, and ``chosen`` the mechanism of the selected check.

    ``details`` is under the views, and starts with the checks.
    """

    #: The map point under the cursor in the profile, or None.
    hovered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.stored: StoredSection | None = None
        self.chosen: Mechanism | None = None
        self._bare: BareWall | None = None
        self._trial: StoredSection | None = None
        self._order: list[int] = []
        self._sketching = False
        self.profile = ProfilePlot("highwallProfile")
        self._net, self._strength, self._trials, self._tests, self._paths = (Plot() for _ in range(5))
        self._slices = SlicesView()
        self._sources, self._benches = Table("highwallSources"), Table("highwallBenches")
        self._rockfall = plain_label("highwallRockfall")
        chain = QSplitter(Qt.Orientation.Vertical)
        chain.addWidget(self._tests)
        chain.addWidget(self._sources)
        chain.setSizes([1100, 900])
        falls = stacked((self._paths, 4), (self._rockfall, 0), (self._benches, 3))
        self.tabs: QTabWidget = tight_tabs("highwallViews")
        for widget, title in (
            (self.profile, tr("Profile")),
            (self._net, tr("Stereonet")),
            (falls, tr("Benches")),
            (self._strength, tr("Strength")),
            (chain, tr("Sources")),
            (self._slices, tr("Slices")),
            (self._trials, tr("Trials")),
        ):
            self.tabs.addTab(widget, title)
        self.checks = Table("highwallChecks")
        self.details: QTabWidget = tight_tabs("highwallDetails")
        self.details.addTab(self.checks, tr("Checks"))
        # Those two tabs have tables of their own, and need the room.
        self.tabs.currentChanged.connect(
            lambda _: self.details.setVisible(self.tabs.currentWidget() not in (chain, falls))
        )
        self.tabs.setMinimumHeight(8 * self.fontMetrics().height())  # and not what those two would ask for
        self.checks.currentCellChanged.connect(self._row_chosen)
        self.profile.hovered.connect(self.hovered)
        self.addWidget(self.tabs)
        self.addWidget(self.details)
        self.setStretchFactor(0, 1)
        self.make_room(is_long=False)
        self.setChildrenCollapsible(False)
        self.show_section(None, [])

    def make_room(self, *, is_long: bool) -> None:
        """Give the details about 7 lines, or 11, and more on a tall screen. They keep it as the dock is resized."""
        lines = (11.3 if is_long else 7.4) * self.fontMetrics().height()
        below = round(max(lines, (0.35 if is_long else 0.27) * self.height()))
        self.setSizes([max(self.height() - self.handleWidth() - below, 1), below])

    def show_section(self, stored: StoredSection | None, checks: list[Row], bare: BareWall | None = None) -> None:
        """``checks`` are in the order of the stored mechanisms. A section with no model may still have a wall."""
        self.stored, self._bare = stored, bare
        self.chosen = stored.governing if stored else None
        self._order = sorted(range(len(checks)), key=lambda number: rank(checks[number]))
        listed = [checks[number] for number in self._order]
        self.checks.fill(
            [tr("Check"), tr("FS"), tr("Needs"), tr("PoF / limit"), tr("Verdict")],
            [_check_cells(row) for row in listed],
            ["\n".join(filter(None, (row["summary"], row["warnings"]))) for row in listed],
        )
        self.checks.horizontalHeaderItem(3).setToolTip(tr("The probability of failure, over the one that is allowed."))
        self.checks.mark(0, [row["verdict"] for row in listed])
        if stored is not None and self.chosen is not None:
            self.checks.choose(self._order.index(stored.mechanisms.index(self.chosen)))
        self._redraw()

    def show_trial(self, trial: StoredSection | None) -> None:
        """A what-if's section, whose surface is drawn over the stored one."""
        if trial is not self._trial:
            self._trial = trial
            self._show_profile()

    def show_sources(self, steps: list[Row]) -> None:
        """The rows of the strengths table: how each value was arrived at."""
        several = len({row["material"] for row in steps}) > 1
        cells = []
        for row in steps:
            quantity = row["quantity"].replace("_", " ")
            if several:
                quantity = f"{row['material']}: {quantity}"
            cells.append([quantity, f"{row['value']:.4g}", row["unit"] or "", row["source"]])
        self._sources.fill([tr("Quantity"), tr("Value"), tr("Unit"), tr("Source")], cells)

    def show_benches(self, text: str, header: list[str], cells: list[list[str]]) -> None:
        """A line of words over a table of the faces."""
        self._rockfall.setText(text)
        self._rockfall.setVisible(bool(text))
        self._benches.fill([tr(title).replace(" (", "\n(") for title in header], cells)

    def sketch(self, profile: tuple[Array, Array, str] | None) -> None:
        """Show distances and heights under a line that is being drawn, or with None go back to the section."""
        if profile is not None:
            from ..engine.figures.section import draw_ground

            self._sketching = True
            self.checks.setEnabled(False)  # they are of another line
            self.tabs.setCurrentWidget(self.profile)
            ground = np.column_stack(profile[:2])
            self.profile.show_picture(Picture("", lambda axes: draw_ground(axes, *profile), profile[2], ground))
        elif self._sketching:
            self._show_profile()

    def _row_chosen(self, down: int, _: int, before: int) -> None:
        if self.stored is not None and down not in (-1, before):
            self.chosen = self.stored.mechanisms[self._order[down]]
            self._redraw()

    def _show_profile(self) -> None:
        stored, bare, picture = self.stored, self._bare, None
        self._sketching = False
        self.checks.setEnabled(True)
        if stored is not None:
            from ..engine.report.drawing import draw_section

            units = stored.file.units
            picture = Picture(
                stored.file.name,
                partial(
                    draw_section, stored=stored, chosen=self.chosen, legend_columns=0, brief=True, trial=self._trial
                ),
                units.length_name,
                stored.file.model.ground / units.length,
                lambda x: stored.map_points(np.array(x * units.length)),
            )
        elif bare is not None:
            picture = Picture(bare.name, bare.draw, bare.unit, bare.ground, bare.map_point)
        self.profile.show_picture(picture, tr("No section to show."))

    def _redraw(self) -> None:
        stored, chosen = self.stored, self.chosen
        self._show_profile()
        self._slices.show_slices(stored, chosen)
        self._paths.setVisible(bool(stored and stored.rockfall))
        if stored is None:
            words = tr("No section to show.") if self._bare is None else tr("This needs the rock to be described.")
            for plot in (self._net, self._strength, self._tests, self._trials):
                plot.plot(message(words))
            return
        from ..engine.figures.envelope import draw_envelopes, draw_strength
        from ..engine.figures.histogram import draw_histogram
        from ..engine.report.drawing import draw_kinematics, draw_rockfall

        slip = slip_of(stored, chosen)
        slices = slip.slices if slip else ()
        if len(stored.joints) or stored.majors:
            self._net.plot(lambda figure: draw_kinematics(figure.add_subplot(), stored, chosen))
        else:
            self._net.plot(message(tr("No joints are attached.")))
        loaded = stored.file
        if chosen and chosen.load_case == "residual":
            loaded = stored.variant(chosen.scale, "residual")[0]
        self._strength.plot(lambda figure: draw_envelopes(figure.add_subplot(), loaded, slices, stored.friction))
        if fallen := stored.rockfall:
            self._paths.plot(lambda figure: draw_rockfall(figure.add_subplot(), stored, fallen))
        self._tests.plot(lambda figure: draw_strength(figure, stored.strength))
        if counts := chosen and chosen.histogram:
            self._trials.plot(lambda figure: draw_histogram(figure.add_subplot(), counts))
        else:
            self._trials.plot(message(tr("This check has no draws.\nFor the rock mass, set trials under Criteria.")))


def _check_cells(row: Row) -> list[str]:
    return [
        check_name(row),
        check_value(row),
        check_need(row),
        check_chance(row),
        tr(row["verdict"].replace("_", " ")),
    ]
