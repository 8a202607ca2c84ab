"""A section at true scale that zooms, pans and measures."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ..engine.arrays import Array
from ..processing.labels import tr
from .plots import Plot, message

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.backend_bases import MouseEvent
    from matplotlib.figure import Figure

#: Pixels within which a measurement takes a corner of the ground, and that make a press into a drag.
_SNAP, _DRAG = 8, 4
#: For each notch of the wheel, and the limits of all notches together.
_ZOOM, _LEAST_ZOOM, _GREATEST_ZOOM = 1.25, 0.2, 500.0
#: Inches for the numbers on the left and below, and for nothing on the other sides.
_LEFT, _BOTTOM, _EDGE = 0.5, 0.24, 0.04

_RULER = "#0040FF"


@dataclass(frozen=True, eq=False)
class Picture:
    """A profile to show. Its numbers are in ``unit``, and ``ground`` holds rows of distance and elevation."""

    #: The view is kept from one picture to the next of the same name and ground. A sketch has no name.
    name: str
    draw: Callable[[Axes], object]
    unit: str
    ground: Array
    #: The map point at a distance.
    place: Callable[[float], Array] | None = None


def measured(start: Array, end: Array, unit: str) -> str:
    """The line between two points of a profile, in words."""
    across, rise = abs(end[0] - start[0]), end[1] - start[1]
    return tr("Length {0:,.1f} {4}, across {1:,.1f}, rise {2:,.1f}, angle {3:.1f}°").format(
        math.hypot(across, rise), across, rise, math.degrees(math.atan2(abs(rise), across)), unit
    )


class ProfilePlot(QWidget):
    """``name`` starts the object names of its parts. One that is not itself a window can open one."""

    #: The map point under the cursor, or None.
    hovered = pyqtSignal(object)

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent, objectName=name)
        self.plot = Plot(self._listen, laid_out=False)
        self.axes: Axes | None = None
        #: The axes outlast the picture, since making them and their ticks takes longer than drawing it.
        self._frame: Axes | None = None
        self._picture: Picture | None = None
        self._window: ProfilePlot | None = None
        #: The limits that the picture asked for, as rows for x and y; and the view, as a centre and a zoom from those.
        self._whole = np.zeros((2, 2))
        self._centre: Array | None = None
        self._zoom = 1.0
        #: The pixel and the centre at the last press.
        self._pressed: tuple[Array, Array] | None = None
        self._ends: list[Array] = []
        self._is_measuring = False
        self._readout = QLabel(objectName=f"{name}Readout", textFormat=Qt.TextFormat.PlainText, margin=2)
        self._readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._readout.setStyleSheet("background: rgba(255, 255, 255, 215); color: black; font-size: 8pt")
        self._readout.setMinimumWidth(1)
        self._bar = QVBoxLayout(spacing=0)
        self._measure = self._button("Measure", tr("Measure: click two points"), "/mActionMeasure.svg", self._restart)
        self._measure.setCheckable(True)
        self._button("Fit", tr("Show the whole section"), "/mActionZoomFullExtent.svg", self.fit)
        if parent is None:
            self._button("Enlarge", tr("Open in a window of its own"), "/mActionNewMap.svg", self._enlarge)
        self._bar.addStretch()
        corner = QVBoxLayout()  # the words lie over the foot of the rock, and so take no height from it
        corner.setContentsMargins(0, 0, 6, round(100 * _BOTTOM) + 2)
        corner.addWidget(self._readout, 0, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom)
        layout = QGridLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot, 0, 0)
        layout.addLayout(corner, 0, 0)
        layout.addLayout(self._bar, 0, 1)
        layout.setColumnStretch(0, 1)

    def _button(self, name: str, text: str, picture: str, action: Callable[[], None]) -> QToolButton:
        button = QToolButton(icon=QgsApplication.getThemeIcon(picture), text=text, toolTip=text, autoRaise=True)
        button.setObjectName(self.objectName() + name)
        button.clicked.connect(lambda: action())
        self._bar.addWidget(button)
        return button

    def show_picture(self, picture: Picture | None, otherwise: str = "") -> None:
        """Here and in the window. With no picture, the words ``otherwise`` are shown."""
        old, self._picture, self.axes = self._picture, picture, None
        if not (old and picture and old.name == picture.name and np.array_equal(old.ground, picture.ground)):
            self._centre, self._zoom, self._ends, self._is_measuring = None, 1.0, [], False
        self.plot.plot(lambda figure: self._draw(figure, picture, otherwise))
        self.setWindowTitle(f"Highwall: {picture.name}" if picture and picture.name else "Highwall")
        self._say(None)
        if self._window is not None:
            self._window.show_picture(picture, otherwise)

    def fit(self) -> None:
        """Show all that the picture asked for."""
        self._centre, self._zoom = None, 1.0
        self._look()

    def _enlarge(self) -> None:
        if self._window is None:
            self._window = ProfilePlot("highwallLargeProfile", self)
            self._window.setWindowFlags(Qt.WindowType.Window)
            self._window.resize(self.screen().availableSize() * 0.7)
            self._window.hovered.connect(self.hovered)
            self._window.show_picture(self._picture)
        self._window.showNormal()
        self._window.raise_()

    def _emptied(self, figure: Figure) -> Axes:
        axes = self._frame = self._frame or figure.add_axes((0, 0, 1, 1))
        for artist in (*figure.texts, *axes.lines, *axes.patches, *axes.collections, *axes.texts, axes.get_legend()):
            if artist is not None:
                artist.remove()
        axes.relim()
        axes.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True, adjustable="box")
        return axes

    def _draw(self, figure: Figure, picture: Picture | None, otherwise: str) -> None:
        axes = self._emptied(figure)
        axes.set_visible(picture is not None)
        if picture is None:
            message(otherwise)(figure)
            return
        self.axes = axes
        picture.draw(axes)
        self._whole = np.array([axes.get_xlim(), axes.get_ylim()])
        axes.set(aspect="auto", xlabel="", ylabel="")  # the limits keep the scale true, and so it fills the widget
        figure.text(0, 0, f" ({picture.unit})", fontsize=8, va="bottom")
        for line in axes.lines:
            line.set_clip_on(True)
        if axes.get_legend_handles_labels()[0]:
            sky = "upper right" if axes.xaxis_inverted() else "upper left"
            size = 8 if self.isWindow() else 6.5
            axes.legend(loc=sky, fontsize=size, labelspacing=0.2, borderaxespad=0.2, edgecolor="none", handlelength=1.6)
        (self._ruler,) = axes.plot([], [], color=_RULER, linewidth=1.5, marker="o", markersize=5, zorder=9)
        self._ruler.set_markerfacecolor("white")
        self._look()

    def _look(self, *_: object) -> None:
        if self.axes is None:
            return
        size = self.axes.figure.get_size_inches()
        inner = np.maximum(size - [_LEFT + _EDGE, _BOTTOM + _EDGE], 0.1)
        self.axes.set_position([*([_LEFT, _BOTTOM] / size), *(inner / size)])
        spans = self._whole[:, 1] - self._whole[:, 0]
        half = np.sign(spans) * inner * (np.abs(spans) / inner).max() / (2 * self._zoom)
        # Unmoved, the foot of the picture is on the axis, which leaves the most sky for the legend.
        home = np.array([self._whole[0].mean(), self._whole[1, 0] + half[1]])
        centre = home if self._centre is None else self._centre
        self.axes.set(xlim=centre[0] + half[0] * np.array([-1, 1]), ylim=centre[1] + half[1] * np.array([-1, 1]))
        self._ruler.set_data(*np.reshape(self._ends, (-1, 2)).T)
        self.axes.figure.canvas.draw_idle()

    def _middle(self) -> Array:
        return np.zeros(2) if self.axes is None else np.mean([self.axes.get_xlim(), self.axes.get_ylim()], axis=1)

    def _listen(self, figure: Figure) -> None:
        for name, slot in (
            ("resize_event", self._look),
            ("scroll_event", self._scrolled),
            ("button_press_event", self._press),
            ("button_release_event", self._release),
            ("motion_notify_event", self._moved),
            ("figure_leave_event", lambda _: self._say(None)),
        ):
            figure.canvas.mpl_connect(name, slot)

    def _scrolled(self, event: MouseEvent) -> None:
        if self.axes is not None and event.inaxes:
            zoom = float(np.clip(self._zoom * _ZOOM**event.step, _LEAST_ZOOM, _GREATEST_ZOOM))
            under = np.array([event.xdata, event.ydata])
            self._centre, self._zoom = under + (self._middle() - under) * self._zoom / zoom, zoom
            self._look()

    def _press(self, event: MouseEvent) -> None:
        if self.axes is None or not event.inaxes:
            return
        if event.button == 3:
            self._restart()
        elif event.dblclick and not self._measure.isChecked():
            self.fit()
        else:
            self._pressed = np.array([event.x, event.y]), self._middle()
            if self._measure.isChecked() and event.button == 1:
                point = self._snapped(event)
                self._ends = [self._ends[0] if self._is_measuring else point, point]
                self._is_measuring = not self._is_measuring
                self._look()
                self._say(event)

    def _release(self, event: MouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is not None and event.button == 1 and np.hypot(*(pressed[0] - [event.x, event.y])) > _DRAG:
            self._is_measuring = False  # it was made by a drag, and not by two clicks

    def _moved(self, event: MouseEvent) -> None:
        if self.axes is not None:
            if self._pressed is not None and (event.button == 2 or not self._measure.isChecked()):
                start, now = self.axes.transData.inverted().transform([self._pressed[0], [event.x, event.y]])
                self._centre = self._pressed[1] + start - now
                self._look()
            elif self._is_measuring and event.inaxes:
                self._ends[1] = self._snapped(event)
                self._look()
        self._say(event)

    def _snapped(self, event: MouseEvent) -> Array:
        if self.axes is not None and self._picture is not None:
            gaps = np.hypot(*(self.axes.transData.transform(self._picture.ground) - [event.x, event.y]).T)
            if gaps.min() < _SNAP * self.devicePixelRatioF():
                return np.array(self._picture.ground[gaps.argmin()])
        return np.array([event.xdata, event.ydata])

    def _restart(self) -> None:
        self._ends, self._is_measuring = [], False
        self.plot.setCursor(Qt.CursorShape.CrossCursor if self._measure.isChecked() else Qt.CursorShape.ArrowCursor)
        self._look()
        self._say(None)

    def _say(self, event: MouseEvent | None) -> None:
        picture, words, place = self._picture, "", None
        if picture is not None:
            words = tr("Click two points.") if self._measure.isChecked() else ""
            if event is not None and event.inaxes and picture.ground[0, 0] <= event.xdata <= picture.ground[-1, 0]:
                if not words and self._centre is None:
                    words = tr("Scroll to zoom, and drag to pan.")
                where = tr("Distance {0:,.1f} {3}, elevation {1:,.1f}, ground {2:,.1f}").format(
                    event.xdata, event.ydata, np.interp(event.xdata, *picture.ground.T), picture.unit
                )
                words = f"{words}\n{where}".strip()
                place = picture.place(event.xdata) if picture.place else None
            if self._ends:
                words = measured(self._ends[0], self._ends[1], picture.unit)
        self._readout.setText(words)
        self._readout.setVisible(bool(words))
        self.hovered.emit(place)
