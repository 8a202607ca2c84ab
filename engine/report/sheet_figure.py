"""The report's own figures: a section at a round scale with its place and its stereonet, and a material's envelopes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.transforms import Bbox, BboxTransform, TransformedBbox
from shapely.geometry import LineString

from ..arrays import Array
from ..figures.canvas import new_figure
from ..figures.envelope import draw_curves
from ..figures.palette import VERDICT_COLOURS
from ..figures.section import draw_ground
from ..results.stored_model import StoredSection
from ..units import FOOT
from .drawing import draw_kinematics, draw_section
from .terrain_sheet import TerrainSheet, round_scale

#: Millimetres: the tallest section, the band of axis labels under it, and the row of small figures.
_SECTION, _LABELS, _ROW = 60.0, 10.0, 42.0
#: Millimetres left of the section for its axis, and right of it for its legend.
_AXIS, _LEGEND = 16.0, 36.0
#: Millimetres across a stereonet and its legend.
_NET_AND_LEGEND = 90.0
#: The width of the small map in millimetres, and the most cells across it, which are about its dots in print.
_LOCATOR, _LOCATOR_CELLS = 52.0, 300


@dataclass(frozen=True, eq=False)
class Locator:
    """The small map that shows where each section is."""

    shade: Array
    bounds: tuple[float, ...]
    lines: dict[str, Array]

    @classmethod
    def of(cls, terrain: TerrainSheet, lines: dict[str, LineString]) -> Locator:
        step = -(-max(terrain.heights.shape) // _LOCATOR_CELLS)
        points = {name: np.array(line.coords)[:, :2] for name, line in lines.items()}
        return cls(terrain.shade()[::step, ::step], terrain.bounds, points)

    def draw(self, figure: Figure, name: str, left: float, height: float) -> None:
        """At the foot of the figure, in millimetres. It has no axes, which are slow to make."""
        west, south, east, north = self.bounds
        size = min(_LOCATOR / (east - west), (height - 2) / (north - south))
        place = Bbox.from_bounds(*_box(figure, left, 0.5, size * (east - west), size * (north - south)))
        shown = TransformedBbox(place, figure.transFigure)
        image = BboxImage(shown, cmap="gray", norm=Normalize(90, 255), interpolation="nearest", zorder=0)
        image.set_data(self.shade)
        figure.add_artist(image)
        on_map = BboxTransform(Bbox.from_extents(west, south, east, north), shown)
        frame = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        own = [self.lines[name]] if name in self.lines else []
        for lines, colour, width in (
            (list(self.lines.values()), "#777777", 0.3),
            ([frame], "black", 0.8),
            (own, VERDICT_COLOURS["fail"], 2),
        ):
            figure.add_artist(LineCollection(lines, colors=colour, linewidths=width, transform=on_map, clip_box=shown))
        figure.text(place.x0 - 0.005, place.y0, "Location (north up)", fontsize=7, rotation=90, ha="right", va="bottom")


def _box(figure: Figure, x: float, y: float, wide: float, high: float) -> tuple[float, float, float, float]:
    """From millimetres to shares of the figure."""
    width, height = figure.get_size_inches() * 25.4
    return x / width, y / height, wide / width, high / height


def _to_scale(axes: Axes, width: float, feet: bool, locator: Locator, name: str) -> tuple[str, tuple[float, float]]:
    """Size the figure round a drawn section, and add the small map: beside a narrow section, and else under it.

    Returns the scale in words, and the lower left corner of the room for a stereonet.
    """
    figure, metres = axes.figure, FOOT if feet else 1.0
    across, up = (np.ptp(limits) * metres * 1000 for limits in (axes.get_xlim(), axes.get_ylim()))
    scale, words = round_scale(max(across / (width - _AXIS - _LEGEND), up / _SECTION), feet)
    wide, high, right = across / scale, up / scale, width - _NET_AND_LEGEND
    is_beside = _AXIS + wide + _LEGEND <= right + 6
    # A low section is given the height that its legend needs.
    under = _LABELS if is_beside else _ROW + _LABELS
    height = _LABELS + _SECTION + 4 if is_beside else under + high + max(32 - high, 0) / 2 + 2
    figure.set_size_inches(width / 25.4, height / 25.4)
    axes.set_xlabel(f"Distance ({'ft' if feet else 'm'})", fontsize=8, labelpad=1)
    axes.locator_params(axis="x", nbins=max(int(wide / 14), 1), min_n_ticks=1)
    axes.set_position(_box(figure, _AXIS, under, wide, high))
    locator.draw(figure, name, *((right + 12, height - _ROW) if is_beside else (_AXIS, _ROW)))
    return words, (right, height - _ROW) if is_beside else (_AXIS + _LOCATOR + 6, 0.0)


def sheet_figure(stored: StoredSection, width: float, feet: bool, locator: Locator) -> tuple[Figure, str]:
    """A figure ``width`` millimetres wide, and the section's scale in words. ``stored`` has the units to show."""
    figure = Figure(facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1))
    draw_section(axes, stored, legend_columns=1, brief=True)
    words, corner = _to_scale(axes, width, feet, locator, stored.file.name)
    if len(stored.joints) or stored.majors:
        net = figure.add_axes(_box(figure, *corner, _ROW, _ROW))
        draw_kinematics(net, stored)
        handles, labels = net.get_legend_handles_labels()
        columns = 1 if len(labels) <= 13 else 2
        net.legend(
            handles,
            [label.replace("Draws", "Trials") for label in labels],
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            ncol=columns,
            fontsize=6.5 if columns == 1 else 5.5,
            frameon=False,
            labelspacing=0.3,
            handlelength=1.3,
            handletextpad=0.4,
            columnspacing=0.6,
            borderaxespad=0,
        )
    return figure, words


def profile_figure(name: str, ground: Array, width: float, feet: bool, locator: Locator) -> tuple[Figure, str]:
    """The same for a section that has only its ``ground``: rows of distance and elevation in metres."""
    figure = Figure(facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1))
    distance, height = ground.T / (FOOT if feet else 1.0)
    draw_ground(axes, distance, height, "ft" if feet else "m")
    axes.set_adjustable("box")
    relief = np.ptp(height)
    axes.set(xlim=(distance[0], distance[-1]), ylim=(height.min() - 0.1 * relief, height.max() + 0.1 * relief))
    return figure, _to_scale(axes, width, feet, locator, name)[0]


def envelope_figure(
    content: dict[str, Any], width: float, unit: tuple[str, float], words: Callable[[str], str]
) -> Figure:
    """A stored material's curves, ``width`` inches wide. ``unit`` is a name, and how many of it make an MPa."""
    name, size = unit
    panels = [
        (content.get("principal"), content.get("principal_tests"), f"σ3 ({name})", f"σ1 ({name})", size),
        (content["shear"], content["shear_tests"], f"Normal stress ({name})", f"Shear strength ({name})", size),
        (content.get("angled"), [], "Angle of the plane to σ1 (°)", f"σ1 ({name})", 1.0),
    ]
    panels = [panel for panel in panels if panel[0]]
    figure = new_figure(width, 2.3)
    for number, (curves, tests, x_label, y_label, x_size) in enumerate(panels, 1):
        scaled = {words(label): np.multiply(rows, (x_size, size)) for label, rows in curves.items()}
        points = np.reshape(tests or [], (-1, 2)) * (x_size, size)
        draw_curves(figure.add_subplot(1, len(panels), number), scaled, points, x_label, y_label)
    return figure
