"""Draw a stored section: the same picture for the dock, an exported figure and the report."""

from __future__ import annotations

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.geometry import LineString, box

from ..checks.modes import MODES
from ..checks.rockfall import ROCKFALL
from ..figures.canvas import literal, new_figure
from ..figures.histogram import draw_histogram
from ..figures.palette import FAULT, SET_COLOURS, STANDOFF, TRIAL, VERDICT_COLOURS
from ..figures.section import Drawing, draw_ground
from ..figures.stereonet import draw_rose, draw_stereonet
from ..joints.orientation import apparent_dip
from ..joints.sets import describe_sets
from ..results.stored_model import Mechanism, StoredSection
from ..tables.places import lines


def draw_section(
    axes: Axes,
    stored: StoredSection,
    chosen: Mechanism | None = None,
    legend_columns: int = 2,
    *,
    brief: bool = False,
    trial: StoredSection | None = None,
) -> Drawing:
    """The worst mechanism of each mode, with the chosen (or governing) one shaded.

    A ``brief`` drawing, for a small space, leaves out distant ground and shortens the legend. A ``trial`` is the same
    section with other values, whose water and whose match for the chosen mechanism are drawn over this one's.
    """
    model, units, faces = stored.file.model, stored.file.units, stored.faces
    chosen = chosen or stored.governing
    shown = [
        each
        for each in stored.mechanisms
        if each is chosen or (each.worst_of_mode and (chosen is None or each.mode != chosen.mode))
    ]
    shown = [each for each in shown if len(each.surface)]
    tried = _match_in(trial, chosen) if trial else None
    surfaces = [each.surface for each in (*shown, tried) if each is not None]
    height = faces[-1].crest[1] - faces[0].toe[1]
    floor = min([model.ground[:, 1].min(), *(each[:, 1].min() for each in surfaces)]) - 0.2 * height
    drawing = Drawing(axes, units.length, units.length_name)
    drawing.model(model, floor)

    drawing.faces([(*np.mean([face.toe, face.crest], axis=0), face.angle) for face in faces], stored.downhill)
    left, right = model.ground[[0, -1], 0]
    if brief:
        left = max(left, min([faces[0].toe[0], *(each[:, 0].min() for each in surfaces)]) - 0.4 * height)
        right = min(
            right,
            max([faces[-1].crest[0] + 0.6 * height, *(each[:, 0].max() + 0.1 * height for each in surfaces)]),
        )
    fan_end = _joint_traces(drawing, stored, floor, height, right)
    _fault_traces(drawing, stored, (left, right), floor)
    for number, x in enumerate(x for x in stored.permit if left < x < right):
        axes.axvline(
            x / units.length,
            color="#A03000",
            linewidth=0.9,
            linestyle="-.",
            label=None if number else "Permit boundary",
        )
    if stored.samples:
        x = np.clip([x for _, x in stored.samples], left, right)
        drawing.line(
            np.column_stack([x, np.interp(x, *model.ground.T) + 0.025 * height]),
            linestyle="",
            marker="v",
            markersize=4,
            color="#6B4C00",
            clip_on=False,
            label="Samples",
        )
    if chosen is not None and chosen.mode == ROCKFALL.name:
        _rock_paths(drawing, stored)
    for each in shown:
        colour = VERDICT_COLOURS["fail"] if each is chosen and each.verdict == "fail" else MODES[each.mode].colour
        drawing.line(
            each.surface,
            color=colour,
            linewidth=2 if each is chosen else 1,
            label=MODES[each.mode].title if brief else literal(each.summary.split(";")[0].rsplit(",", 1)[0]),
        )
        if each is chosen:
            drawing.mass(model.ground, each.surface, colour)
            if each.slices:
                drawing.slices(model.ground, each.surface, each.slices, each.sides)
    if trial is not None:
        _trial(drawing, stored, trial, tried)
    axes.set_xlim(*np.array([left, max(right, fan_end)])[:: -1 if stored.downhill else 1] / units.length)
    if brief:
        axes.set_xlabel("")
    drawing.legend(legend_columns)
    return drawing


def _match_in(trial: StoredSection, chosen: Mechanism | None) -> Mechanism | None:
    """The trial's governing mechanism for the governing one, and otherwise the same check, if it has a surface."""
    match = trial.governing
    if chosen is not None and not chosen.governs:
        check = chosen.mode, chosen.scale, chosen.load_case
        match = next((each for each in trial.mechanisms if (each.mode, each.scale, each.load_case) == check), None)
    return match if match is not None and len(match.surface) else None


def _trial(drawing: Drawing, stored: StoredSection, trial: StoredSection, tried: Mechanism | None) -> None:
    water, before = trial.file.model.water_line, stored.file.model.water_line
    if water is not None and (before is None or not np.array_equal(water, before)):
        drawing.line(water, color=TRIAL, linewidth=1, linestyle=":", label="What-if: water")
    if tried is not None:
        label = f"What-if: {MODES[tried.mode].title.lower()}"
        drawing.line(tried.surface, color=TRIAL, linewidth=1.8, linestyle=(0, (3, 2)), label=label, zorder=5)


def _fault_traces(drawing: Drawing, stored: StoredSection, span: tuple[float, float], floor: float) -> None:
    """Each located fault where the section cuts it, named at the highest point that is shown."""
    window, label = box(span[0], floor, span[1], stored.file.model.ground[:, 1].max() + 1), "Faults"
    for number, fault in enumerate(stored.majors):
        parts = [part for line in fault.lines for part in lines(LineString(line).intersection(window))]
        for shown in parts:
            drawing.line(shown, color=FAULT, linewidth=1, linestyle=(0, (5, 1.5)), label=label, zorder=4)
            label = ""
        if parts:
            x, y = max((point for part in parts for point in part), key=lambda point: point[1])
            # Two faults that cut a block may come out together, so their names go to either side.
            side = {"xytext": (2, 3), "ha": "left"} if number % 2 else {"xytext": (-2, 3), "ha": "right"}
            drawing.text(x, y, fault.name, color=FAULT, **side)


def _joint_traces(drawing: Drawing, stored: StoredSection, floor: float, height: float, right: float) -> float:
    """A fan of the sets at their apparent dips, behind the crest even if the ground ends there. Returns its last x."""
    ground = stored.file.model.ground
    size = min(0.16 * height + 0.03 * np.ptp(ground[:, 0]), (ground[-1, 1] - floor) / 3.2)
    centre = np.array([max(right - 1.9 * size, stored.faces[-1].crest[0] + 1.6 * size), floor + 1.5 * size])
    for number, each in enumerate(describe_sets(stored.joints)[:8]):
        angle = math.radians(float(apparent_dip(each.dip, each.dip_direction, stored.direction)))
        reach = size * np.array([math.cos(angle), math.sin(angle)]) * (1 if angle > 0 else -1)
        colour = SET_COLOURS[number % len(SET_COLOURS)]
        drawing.line(np.array([centre - reach, centre + reach]), color=colour, linewidth=0.8)
        x, y = centre + 1.22 * reach * (-1) ** number
        side = "left" if x > centre[0] else "right"  # away from the next set's name
        drawing.text(x, y, each.name, xytext=(-4 if side == "left" else 4, 0), ha=side, va="center", color=colour)
    return float(centre[0] + 1.9 * size) if len(stored.joints) else right


def _rock_paths(drawing: Drawing, stored: StoredSection) -> None:
    fallen = stored.rockfall or {"paths": [], "fences": []}
    for number, path in enumerate(fallen["paths"]):
        drawing.line(np.array(path), color=ROCKFALL.colour, linewidth=0.7, label=None if number else "Falling rocks")
    for number, (x, height) in enumerate(fallen["fences"]):
        foot = np.interp(x, *np.transpose(fallen["ground"]))
        drawing.line(
            np.array([[x, foot], [x, foot + height]]), color="black", linewidth=2, label=None if number else "Fence"
        )


def draw_rockfall(axes: Axes, stored: StoredSection, fallen: dict[str, Any]) -> None:
    """A few of the rocks, over the ground with its berms and ditches, and the stand-off."""
    units, ground, faces = stored.file.units, np.array(fallen["ground"]), stored.faces
    drawing, height = Drawing(axes, units.length, units.length_name), faces[-1].crest[1] - faces[0].toe[1]
    draw_ground(axes, ground[:, 0] / units.length, ground[:, 1] / units.length, units.length_name)
    _rock_paths(drawing, stored)
    foot = np.array([[fallen["standoff"], np.interp(fallen["standoff"], *ground.T)]])
    # The first release did not store whether it was open, but then put it at the very start of the ground.
    is_open = fallen.get("is_open", fallen["standoff"] <= ground[0, 0] + 0.01)
    shape, label = ("x", "Rocks run on beyond here") if is_open else ("^", "Stand-off")
    drawing.line(foot, linestyle="", marker=shape, color=STANDOFF, label=label, clip_on=False)
    span = np.clip(
        [min(fallen["standoff"], faces[0].toe[0]) - 0.15 * height, faces[-1].crest[0] + 0.15 * height],
        *ground[[0, -1], 0],
    )
    axes.set_adjustable("box")
    axes.set_xlim(*span[:: -1 if stored.downhill else 1] / units.length)
    axes.set_ylim((faces[0].toe[1] - 0.1 * height) / units.length, (faces[-1].crest[1] + 0.1 * height) / units.length)
    drawing.legend(1)


def draw_kinematics(axes: Axes, stored: StoredSection, chosen: Mechanism | None = None) -> None:
    """The stereonet for the face of a bench mechanism, or else for the whole wall."""
    chosen = chosen or stored.governing
    face = (stored.overall_angle, stored.direction)
    if chosen is not None and chosen.scale == "bench":
        steepest = max(stored.faces, key=lambda each: each.angle)
        shown = steepest if chosen.face is None else stored.faces[chosen.face]
        face = (shown.angle, shown.direction)
    majors = [(each.name, each.dip, each.dip_direction) for each in stored.majors]
    draw_stereonet(axes, stored.joints, face, stored.friction, stored.lateral_limit, majors, chosen and chosen.draws)


def section_figure(stored: StoredSection, chosen: Mechanism | None = None) -> Figure:
    """The section over its stereonet, its rose and, where trials were run, their histogram."""
    chosen = chosen or stored.governing
    has_joints, histogram = len(stored.joints) > 0, chosen and chosen.histogram
    figure = new_figure(10, 8.6 if has_joints or histogram else 5.4)
    top, bottom = figure.subfigures(2, 1, height_ratios=[5.2, 3.4]) if has_joints or histogram else (figure, figure)
    axes = top.add_subplot()
    draw_section(axes, stored, chosen, legend_columns=3)
    # Wrapped here, since the layout leaves no room for the lines that Matplotlib's own wrapping adds.
    title = textwrap.fill(f"{stored.file.name}   {chosen.summary if chosen else ''}", 110)
    axes.set_title(literal(title), fontsize=10, loc="left")
    grid = (
        bottom.add_gridspec(1, 3 if histogram else 2, width_ratios=[3, 1.6, 2.4] if histogram else [3, 2])
        if has_joints
        else None
    )
    if grid is not None:
        draw_kinematics(bottom.add_subplot(grid[0]), stored, chosen)
        draw_rose(bottom.add_subplot(grid[1], projection="polar"), stored.joints, stored.direction)
    if histogram:
        draw_histogram(bottom.add_subplot(grid[2]) if grid is not None else bottom.add_subplot(), histogram)
    return figure
