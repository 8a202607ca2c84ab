"""Bench reliability against face angle."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.figure import Figure

from .canvas import literal, new_figure, tidy
from .palette import SET_COLOURS


def reliability_figure(curves: Mapping[str, tuple[dict[float, float], float]], required: float | None) -> Figure:
    """``curves`` holds, by label, the reliability at each angle and the angle that was chosen."""
    figure = new_figure(8, 4.4)
    axes = figure.add_subplot()
    for number, (label, (curve, chosen)) in enumerate(curves.items()):
        colour = SET_COLOURS[number % len(SET_COLOURS)]
        axes.plot(list(curve), [100 * each for each in curve.values()], color=colour, label=literal(label))
        if chosen in curve:
            axes.plot(chosen, 100 * curve[chosen], "o", color=colour)
    axes.plot([], [], "o", color="black", label="As designed")
    if required is not None:
        axes.axhline(100 * required, color="black", linewidth=0.8, linestyle="--", label="Required")
    axes.set_ylim(-3, 103)
    tidy(axes, "Face angle (°)", "Benches that keep the Ritchie width (%)")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False)
    return figure
