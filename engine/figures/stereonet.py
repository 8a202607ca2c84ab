"""A lower-hemisphere, equal-area stereonet with its critical zones, and a rose of strikes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ..arrays import Array
from ..joints import kinematics
from ..joints.orientation import line, line_of, normal, plane_of
from ..joints.sets import describe_sets
from ..joints.survey import Survey
from .canvas import literal, new_figure
from .palette import FAULT, PLANAR_COLOUR, SET_COLOURS, TOPPLING_COLOUR, VERDICT_COLOURS, WEDGE_COLOUR

_GRID = np.linspace(-1, 1, 241)
#: The most major structures that are drawn, and that are named.
_MOST_MAJORS, _MOST_NAMED = 40, 8


def project(vectors: Array) -> Array:
    """(x, y) within the unit circle, for lines along vectors of either sign.

    >>> project(line(np.array([0.0, 90.0]), 90.0)).round(6).tolist()
    [[1.0, 0.0], [0.0, 0.0]]
    """
    down = vectors * np.where(vectors[..., 2:] > 1e-12, -1, 1)
    return down[..., :2] / np.sqrt(1 - down[..., 2:]) + 0.0


def _net_vectors() -> tuple[Array, Array]:
    """The line at each node of a grid over the net, and which nodes lie within it."""
    x, y = np.meshgrid(_GRID, _GRID)
    square = np.minimum(x * x + y * y, 1)
    vectors = np.stack([x * np.sqrt(2 - square), y * np.sqrt(2 - square), square - 1 - 1e-9], axis=-1)
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True), x * x + y * y <= 1.02


def _great_circle(dip: float, dip_direction: float) -> Array:
    turn = np.linspace(0, np.pi, 91)[:, None]
    return project(np.cos(turn) * line(0.0, dip_direction - 90) + np.sin(turn) * line(dip, dip_direction))


def shade_poles(axes: Axes, level: Callable[[Array], Array], label: str) -> None:
    """Grey, over the part of the net whose unit vectors have a ``level`` above 0."""
    levels = np.ma.masked_where(np.hypot(*np.meshgrid(_GRID, _GRID)) > 1, level(_net_vectors()[0]))
    axes.contourf(_GRID, _GRID, levels, levels=[0, np.inf], colors=["#E2E2E2"], zorder=0)
    axes.fill([], [], color="#E2E2E2", linewidth=0, label=label)


def draw_stereonet(
    axes: Axes,
    survey: Survey,
    face: tuple[float, float] | None = None,
    friction: float | None = None,
    limit: float = 20.0,
    majors: Sequence[tuple[str, float, float]] = (),
    draws: Array | None = None,
) -> None:
    """``face`` is (dip, dip direction). With it and ``friction``, the critical zones are shaded.

    ``majors`` are the name, dip and dip direction of major structures, beside any in the survey.
    ``draws`` are rows of (east, north, up, 1 if it fails).
    """
    rim = axes.add_patch(Circle((0, 0), 1, fill=False, linewidth=0.9))
    vectors, inside = _net_vectors()

    def clipped(contours: object) -> None:
        for artist in [contours] if hasattr(contours, "set_clip_path") else contours.collections:  # type: ignore[attr-defined]
            artist.set_clip_path(rim)

    if len(survey) >= 10:
        # Fisher kernels, each about as wide as 1% of the net.
        coarse = vectors[::3, ::3].astype(np.float32)
        step = -(-len(survey) // 1500)
        density = (
            np.exp(100 * (np.abs(coarse @ survey.normals[::step].T.astype(np.float32)) - 1)) @ survey.weights[::step]
        )
        clipped(
            axes.contour(
                _GRID[::3],
                _GRID[::3],
                density,
                levels=density.max() * np.array([0.15, 0.35, 0.55, 0.75]),
                colors="#999999",
                linewidths=0.5,
            )
        )
        axes.plot([], [], color="#999999", linewidth=0.5, label="Pole density")
    if face is not None and friction is not None:
        (dip, direction), (plunge, trend) = plane_of(vectors), line_of(vectors)
        zones = [
            (
                "Plane sliding (poles)",
                PLANAR_COLOUR,
                kinematics.planar_angles(dip, direction, friction, face[1], limit),
            ),
            (
                "Flexural toppling (poles)",
                TOPPLING_COLOUR,
                kinematics.flexural_angles(dip, direction, friction, face[1], limit),
            ),
            ("Wedge (lines)", WEDGE_COLOUR, kinematics.wedge_angles(plunge, trend, friction, face[1])),
        ]
        for label, colour, angles in zones:
            critical = (angles < face[0]) & inside
            if critical.any():
                clipped(
                    axes.contourf(_GRID, _GRID, critical.astype(float), levels=[0.5, 1.5], colors=[colour], alpha=0.3)
                )
                axes.fill([], [], color=colour, alpha=0.3, linewidth=0, label=label)
        direct = (kinematics.direct_angles(plunge, trend, face[1], limit) < face[0]) & inside
        if direct.any():
            clipped(
                axes.contour(
                    _GRID,
                    _GRID,
                    direct.astype(float),
                    levels=[0.5],
                    colors="#6B4C00",
                    linewidths=0.6,
                    linestyles="dashed",
                )
            )
            axes.plot([], [], color="#6B4C00", linewidth=0.6, linestyle="--", label="Direct toppling (lines)")
        axes.plot(
            *project(normal(friction, np.arange(361.0))).T,
            color="black",
            linewidth=0.7,
            linestyle=":",
            label=f"Friction cone {friction:.0f}°",
        )
    if face is not None:
        axes.plot(*_great_circle(*face).T, color="black", linewidth=1.8, label=f"Face {face[0]:.0f}/{face[1]:03.0f}")

    for fails, colour, label in ((0, "#9A9A9A", "Draws that stand"), (1, VERDICT_COLOURS["fail"], "Draws that fail")):
        if draws is not None and (draws[:, 3] == fails).any():
            places = project(draws[draws[:, 3] == fails, :3])
            axes.plot(*places.T, "x", color=colour, markersize=2.2, markeredgewidth=0.5, label=label)
    poles, sets = project(survey.normals), describe_sets(survey)
    axes.plot(*poles[survey.set_name == ""].T, ".", color="#777777", markersize=3)
    for number, each in enumerate(sets):
        colour = SET_COLOURS[number % len(SET_COLOURS)]
        axes.plot(
            *poles[survey.set_name == each.name].T,
            linestyle="",
            marker="os^Dv<>p"[number % 8],
            color=colour,
            markersize=2.4,
            label=literal(f"{each.name} {each.dip:.0f}/{each.dip_direction:03.0f} ({each.count})")
            if number < 12
            else None,
        )
        axes.plot(*_great_circle(each.dip, each.dip_direction).T, color=colour, linewidth=0.8)
        axes.plot(*project(normal(each.dip, each.dip_direction)), "+", color="black", markersize=7)
    for first in range(min(len(sets), 12)):
        for second in sets[first + 1 : 12]:
            meeting = np.cross(
                normal(sets[first].dip, sets[first].dip_direction), normal(second.dip, second.dip_direction)
            )
            axes.plot(
                *project(meeting / max(np.linalg.norm(meeting), 1e-12)),
                "o",
                color="black",
                markerfacecolor="white",
                markersize=3.5,
            )
    if len(sets) > 1:
        axes.plot([], [], "o", color="black", markerfacecolor="white", markersize=3.5, label="Sets meet")
    typed = survey[survey.is_major][:_MOST_MAJORS]
    majors = [*majors, *(("", *plane) for plane in zip(typed.dip, typed.dip_direction))]
    for number, (name, dip, direction) in enumerate(majors):
        label = "" if number else "Major structures"
        axes.plot(*_great_circle(dip, direction).T, color=FAULT, linewidth=1.1, linestyle=(0, (5, 1.5)), label=label)
        pole = project(normal(dip, direction))
        axes.plot(*pole, "*", color=FAULT, markersize=7)
        if len(majors) <= _MOST_NAMED:
            axes.annotate(literal(name[:18]), pole, (4, 3), textcoords="offset points", fontsize=6, color=FAULT)
    axes.plot([0, 0], [1, 1.04], color="black", linewidth=0.9)
    axes.text(0, 1.06, "N", ha="center", fontsize=8)
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.16), aspect="equal")
    axes.axis("off")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7, frameon=False, labelspacing=0.3)


def draw_rose(axes: Axes, survey: Survey, face_direction: float | None = None) -> None:
    """Strikes in 10 degree classes, on polar axes."""
    counts = np.bincount(((survey.dip_direction + 90) % 180 // 10).astype(int), survey.weights, 18)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.bar(
        np.radians(np.arange(5, 360, 10)),
        np.tile(counts, 2),
        width=np.radians(10),
        color="#8FA9BF",
        edgecolor="white",
        linewidth=0.4,
    )
    if face_direction is not None:
        axes.plot(
            np.radians([face_direction - 90, face_direction + 90]),
            [max(counts.max(), 1)] * 2,
            color="black",
            linewidth=1.4,
        )
    axes.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"], fontsize=8)
    axes.tick_params(axis="y", labelsize=6)
    axes.set_yticks(MaxNLocator(3, integer=True).tick_values(0, counts.max())[1:])
    axes.set_title("Strikes" + " and the wall" * (face_direction is not None), fontsize=8)


def joints_figure(
    survey: Survey,
    face: tuple[float, float] | None = None,
    friction: float | None = None,
    limit: float = 20.0,
    majors: Sequence[tuple[str, float, float]] = (),
) -> Figure:
    figure = new_figure(9.5, 4.4)
    grid = figure.add_gridspec(1, 2, width_ratios=[3, 2])
    draw_stereonet(figure.add_subplot(grid[0]), survey, face, friction, limit, majors)
    draw_rose(figure.add_subplot(grid[1], projection="polar"), survey, face and face[1])
    return figure
