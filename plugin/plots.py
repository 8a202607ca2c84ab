"""A Matplotlib figure in a widget, made and drawn only when it is seen."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

if TYPE_CHECKING:
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
    from matplotlib.figure import Figure


class Plot(QWidget):
    """``canvas`` is None until the first drawing is seen, when ``made`` is given its figure.

    Unless it is ``laid_out``, the drawing clears the figure and places its own axes, and is the quicker for it.
    """

    def __init__(self, made: Callable[[Figure], None] | None = None, *, laid_out: bool = True) -> None:
        super().__init__()
        self._made, self._laid_out = made, laid_out
        self.canvas: FigureCanvasQTAgg | None = None
        self._pending: Callable[[Figure], object] | None = None
        QVBoxLayout(self).setContentsMargins(0, 0, 0, 0)
        self.setMinimumHeight(100)

    def plot(self, draw: Callable[[Figure], object]) -> None:
        """``draw`` is given the figure."""
        self._pending = draw
        if self.isVisible():
            self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw(self) -> None:
        draw, self._pending = self._pending, None
        if draw is None:
            return
        if self.canvas is None:
            # Imported late, so that Matplotlib takes the Qt that QGIS has loaded and QGIS starts no slower.
            from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
            from matplotlib.figure import Figure

            from ..engine.figures.canvas import new_figure

            self.canvas = FigureCanvasQTAgg(new_figure(4, 3) if self._laid_out else Figure(dpi=100, facecolor="white"))
            if self._made is not None:
                self._made(self.canvas.figure)
            self.layout().addWidget(self.canvas)
        if self._laid_out:
            self.canvas.figure.clear()
        draw(self.canvas.figure)
        self.canvas.draw_idle()


def message(text: str) -> Callable[[Figure], object]:
    """A drawing for ``Plot.plot`` that is only a line of grey text."""
    return lambda figure: figure.text(0.5, 0.5, text, ha="center", va="center", fontsize=9, color="#555555", wrap=True)
