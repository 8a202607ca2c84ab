"""Computed rockfall on a map and as distributions, with any observed stops."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Array
from .canvas import new_figure, tidy
from .palette import RUNOUT_COLOURS

_MOST_DOTS = 3000
_COMPUTED, _OBSERVED = "#5E3C99", "black"


def runout_figure(
    ground: tuple[Array, Array, Array],
    zones: Mapping[float, tuple[Sequence[Array], bool]],
    stops: Array,
    releases: Array,
    observed: Array,
    measures: Mapping[str, Array],
    unit: str,
    title: str,
) -> Figure:
    """All places are east and north in one ``unit``. ``ground`` is a grid of those and of heights.

    ``zones`` holds each share's rings, and whether it is open. ``measures`` holds by label the rows of distances and of
    offsets to the side, or of distances alone.
    """
    figure = new_figure(10, 6)
    kinds = len(next(iter(measures.values())))
    grid = figure.add_gridspec(kinds, 2, width_ratios=(1.7, 1))
    axes = figure.add_subplot(grid[:, 0])
    for share, (rings, is_open) in sorted(zones.items(), reverse=True):
        label = f"{share:.0%} of the rocks" + (", open: some run beyond" if is_open else "")
        for number, ring in enumerate(rings):
            look = {"facecolor": RUNOUT_COLOURS[share], "hatch": "//" if is_open else None, "edgecolor": "white"}
            axes.fill(*ring.T, **look, linewidth=0, alpha=0.75, label=None if number else label)
    axes.contour(*ground, 30, colors="#777777", linewidths=0.35)
    axes.plot(*stops[:: len(stops) // _MOST_DOTS + 1].T, ".", color=_COMPUTED, markersize=1.2, label="Computed stops")
    if len(observed):
        axes.plot(*observed.T, "o", color=_OBSERVED, markeredgecolor="white", markersize=5, label="Observed stops")
    if len(releases):
        axes.plot(*releases.T, "v", color="white", markeredgecolor="black", markersize=8, label="Release")
    axes.set_aspect("equal")
    axes.set_title(title, fontsize=9)
    tidy(axes, f"East ({unit})", f"North ({unit})")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncol=3, fontsize=7.5, frameon=False)

    for row, name in enumerate(("Distance from the release", "To the left of the mean way")[:kinds]):
        axes = figure.add_subplot(grid[row, 1])
        for label, values in measures.items():
            colour = {"Observed": _OBSERVED, "Before the fit": "#999999"}.get(label, _COMPUTED)
            shares = 100 * np.arange(1, values.shape[1] + 1) / values.shape[1]
            axes.step(np.sort(values[row]), shares, where="post", color=colour, linewidth=1.2, label=label)
        axes.set_ylim(0, 101)
        tidy(axes, f"{name} ({unit})", "Stops within it (%)")
        if not row:
            axes.legend(fontsize=7.5, frameon=False, loc="upper left")
    return figure
