"""The figure on a section's sheet of the report: the section at a round scale, its place and its stereonet."""

from __future__ import annotations

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from shapely.geometry import LineString

from ..arrays import Array
from ..figures.palette import VERDICT_COLOURS
from ..results.stored_model import StoredSection
from .drawing import draw_kinematics, draw_section
from .terrain_sheet import round_scale

#: Millimetres: the tallest section, the band of axis labels under it, and the row of small figures.
_SECTION, _LABELS, _ROW = 62.0, 10.0, 42.0


def sheet_figure(
    stored: StoredSection,
    width: float,
    feet: bool,
    shade: Array,
    bounds: tuple[float, ...],
    lines: dict[str, LineString],
) -> tuple[Figure, str]:
    """A figure ``width`` millimetres wide, and the section's scale in words."""
    figure = Figure(facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1))
    drawing = draw_section(axes, stored, legend_columns=1, brief=True)
    across, up = (np.ptp(limits) * drawing.length * 1000 for limits in (axes.get_xlim(), axes.get_ylim()))
    scale, words = round_scale(max(across / (width - 52), up / _SECTION), feet)
    height = _ROW + _LABELS + up / scale + 2
    figure.set_size_inches(width / 25.4, height / 25.4)
    axes.set_xlabel(f"Distance ({drawing.unit})", fontsize=8, labelpad=1)

    def box(x: float, y: float, wide: float, high: float) -> tuple[float, float, float, float]:
        return x / width, y / height, wide / width, high / height

    axes.set_position(box(16, _ROW + _LABELS, across / scale, up / scale))
    place = figure.add_axes(box(16, 0, 52, _ROW - 1))
    place.imshow(shade, cmap="gray", vmin=90, vmax=255, extent=(bounds[0], bounds[2], bounds[1], bounds[3]))
    place.add_collection(
        LineCollection([np.array(line.coords) for line in lines.values()], colors="#777777", linewidths=0.3)
    )
    place.plot(*lines[stored.file.name].xy, color=VERDICT_COLOURS["fail"], linewidth=2)
    place.set(xticks=[], yticks=[], xlim=bounds[::2], ylim=bounds[1::2])
    place.set_ylabel("Location (north up)", fontsize=7)
    if len(stored.joints) or stored.majors:
        draw_kinematics(figure.add_axes(box(78, 0, _ROW, _ROW)), stored)
    return figure, words
