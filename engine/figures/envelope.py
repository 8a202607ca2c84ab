"""Strength envelopes, over the tests behind them and over the stresses that act on a slip surface."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from ..section_file.file import SectionFile
from ..slices.result import SliceRow
from .canvas import literal, new_figure, tidy
from .palette import SET_COLOURS


def draw_envelopes(axes: Axes, section: SectionFile, slices: Sequence[SliceRow], joint_friction: float | None) -> None:
    model, unit = section.model, section.units.stress
    greatest = max([row.normal_stress for row in slices], default=0) * 1.3 or model.materials[0].unit_weight * np.ptp(
        model.ground[:, 1]
    )
    stress = greatest * np.linspace(0, 1, 120) ** 2
    for number, material in enumerate(model.materials):
        axes.plot(
            stress / unit,
            material.envelope.shear_strength(stress) / unit,
            color=SET_COLOURS[number % len(SET_COLOURS)],
            label=literal(material.name),
        )
    if joint_friction is not None:
        axes.plot(
            stress / unit,
            stress * np.tan(np.radians(joint_friction)) / unit,
            color="#555555",
            linestyle="--",
            linewidth=1,
            label=f"Joint friction alone, {joint_friction:.0f}°",
        )
    if slices:
        axes.plot(
            *(np.array([(row.normal_stress, row.shear_stress) for row in slices]) / unit).T,
            ".",
            color="black",
            markersize=3,
            label="Stress on the slices",
        )
    axes.set_ylim(bottom=0)
    tidy(axes, f"Effective normal stress ({section.units.stress_name})", f"Shear stress ({section.units.stress_name})")
    axes.legend(fontsize=7.5, frameon=False)


def draw_curves(axes: Axes, curves: dict[str, Any], points: Any, x_label: str, y_label: str) -> None:
    """Named rows of (x, y), over test points."""
    for number, (name, rows) in enumerate(curves.items()):
        colour = SET_COLOURS[number % len(SET_COLOURS)]
        axes.plot(*np.transpose(rows), color=colour, linestyle="--" if "esidual" in name else "-", label=literal(name))
    if len(points):
        label = f"{len(points)} test{'s' * (len(points) > 1)}"
        axes.plot(*np.transpose(points), "o", color="black", fillstyle="none", markersize=4, clip_on=False, label=label)
    axes.set_xlim(left=0)
    axes.set_ylim(0, axes.get_ylim()[1] * (1 + 0.09 * len(curves)))  # room for the legend over rising curves
    tidy(axes, x_label, y_label)
    axes.legend(fontsize=7, frameon=False, loc="upper left", handlelength=1.4, borderaxespad=0.1, labelspacing=0.2)


def draw_strength(figure: FigureBase, content: dict[str, Any]) -> None:
    """One material side by side: principal stresses, its Mohr envelopes and, if it is foliated, Jaeger's curve."""
    panels = [
        (content.get("principal"), content.get("principal_tests"), "σ3 (MPa)", "σ1 (MPa)"),
        (content["shear"], content["shear_tests"], "Normal stress (MPa)", "Shear strength (MPa)"),
        (content.get("angled"), [], "Angle of the plane to σ1 (°)", "σ1 (MPa)"),
    ]
    panels = [panel for panel in panels if panel[0]]
    for number, panel in enumerate(panels, 1):
        draw_curves(figure.add_subplot(1, len(panels), number), *panel)
    figure.suptitle(literal(content["name"]), fontsize=9)


def strength_figure(contents: list[dict[str, Any]], width: float = 9.0, height: float = 3.2) -> Figure:
    """A row of this height, in inches, for each material."""
    figure = new_figure(width, height * len(contents))
    for part, content in zip(figure.subfigures(len(contents), squeeze=False).ravel(), contents):
        draw_strength(part, content)
    return figure
