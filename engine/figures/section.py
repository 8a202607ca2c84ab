"""A cross-section at true scale: its ground, materials, water, loads and slip surfaces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from ..arrays import Array
from ..section_file.file import SectionFile
from ..slices.model import Model
from ..slices.result import Result, SliceRow
from .canvas import literal, new_figure, tidy
from .palette import MATERIAL_COLOURS, VERDICT_COLOURS, WATER


@dataclass(frozen=True)
class Drawing:
    """Axes that are given metres and show a section in a unit ``length`` metres long."""

    axes: Axes
    length: float
    unit: str

    def line(self, points: Array, **style: object) -> None:
        self.axes.plot(*(np.asarray(points) / self.length).T, **style)

    def text(self, x: float, y: float, text: str, **style: object) -> None:
        self.axes.annotate(
            literal(text), (x / self.length, y / self.length), textcoords="offset points", fontsize=7, **style
        )

    def model(self, model: Model, floor: float) -> None:
        """Everything above the height ``floor``."""
        axes, ground = self.axes, model.ground
        rock = Polygon(
            np.vstack([ground, [[ground[-1, 0], floor], [ground[0, 0], floor]]]) / self.length, transform=axes.transData
        )
        named = set()
        for region in model.regions:
            label = None if region.material in named else literal(model.materials[region.material].name)
            named.add(region.material)
            patch = Polygon(
                region.polygon / self.length,
                facecolor=MATERIAL_COLOURS[region.material % len(MATERIAL_COLOURS)],
                edgecolor="#999999",
                linewidth=0.4 * (len(model.materials) > 1),
                label=label,
            )
            axes.add_patch(patch).set_clip_path(rock)
        self.line(ground, color="black", linewidth=1.1)
        relief, top = float(ground[:, 1].max() - floor), float(ground[:, 1].max())
        if model.water_line is not None:
            x = np.unique(np.clip(np.concatenate([ground[:, 0], model.water_line[:, 0]]), ground[0, 0], ground[-1, 0]))
            level, surface = np.interp(x, *model.water_line.T), np.interp(x, *ground.T)
            self.line(np.column_stack([x, level]), color=WATER, linewidth=1, linestyle="--", label="Water")
            axes.fill_between(
                x / self.length,
                surface / self.length,
                level / self.length,
                where=level > surface,
                interpolate=True,
                color=WATER,
                alpha=0.2,
                linewidth=0,
            )
            top = max(top, float(level.max()))
        for number, load in enumerate(model.surcharges):
            x = np.linspace(max(load.x0, ground[0, 0]), min(load.x1, ground[-1, 0]), 30)
            y = np.interp(x, *ground.T)
            axes.fill_between(
                x / self.length,
                y / self.length,
                (y + 0.04 * relief) / self.length,
                hatch="||||",
                facecolor="none",
                edgecolor="#555555",
                linewidth=0.5,
                label=None if number else "Load",
            )
        for number, anchor in enumerate(model.anchors):
            self.line(
                np.array([anchor.head, anchor.end]), color="#6B4C00", linewidth=0.7, label=None if number else "Bolts"
            )
        axes.set_xlim(ground[0, 0] / self.length, ground[-1, 0] / self.length)
        axes.set_ylim(floor / self.length, (top + 0.14 * relief) / self.length)
        axes.set_aspect("equal")
        tidy(axes, f"Distance ({self.unit})", f"Elevation ({self.unit})")

    def faces(self, faces: Sequence[tuple[float, float, float]], downhill: bool) -> None:
        """Number each face, given the x and y of its middle and its angle, on the side of the pit."""
        side = {"xytext": (5, 1), "ha": "left"} if downhill else {"xytext": (-5, 1), "ha": "right"}
        for number, (x, y, angle) in enumerate(faces, 1):
            self.text(x, y, f"{number}: {angle:.0f}°", color="#444444", **side)

    def mass(self, ground: Array, surface: Array, colour: str) -> None:
        """Shade the ground above a surface."""
        low, high = surface[:, 0].min(), surface[:, 0].max()
        top = ground[(ground[:, 0] > low) & (ground[:, 0] < high)][:: -1 if surface[0, 0] < surface[-1, 0] else 1]
        self.axes.add_patch(Polygon(np.vstack([surface, top]) / self.length, facecolor=colour, alpha=0.25, linewidth=0))

    def slices(self, ground: Array, surface: Array, rows: Sequence[SliceRow], sides: Array) -> None:
        """Sarma's ``sides`` or else those of the vertical slices, and the line of thrust."""
        base = surface[: -1 if surface[-1, 0] == surface[-2, 0] else None]
        base = base[np.argsort(base[:, 0])]
        vertical = [[x, np.interp(x, *base.T), x, np.interp(x, *ground.T)] for x in (row.x_upper for row in rows[:-1])]
        ends = np.reshape(sides if len(sides) else vertical, (-1, 2, 2))
        self.line(
            np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2),
            color="#777777",
            linewidth=0.4,
        )
        thrust = np.array([(row.x_upper, np.nan if row.thrust_y is None else row.thrust_y) for row in rows]).reshape(
            -1, 2
        )
        # Where a side force passes through zero its line runs off to infinity.
        thrust[
            (thrust[:, 1] < np.interp(thrust[:, 0], *base.T)) | (thrust[:, 1] > np.interp(thrust[:, 0], *ground.T)), 1
        ] = np.nan
        if np.isfinite(thrust[:, 1]).any():
            self.line(thrust, color="#0072B2", linewidth=0.9, linestyle=":", label="Line of thrust")

    def legend(self, columns: int) -> None:
        """Under the axes, or beside them if it has one column. With none, it is left to the caller."""
        if not columns:
            return
        if columns == 1:
            self.axes.legend(
                loc="center left",
                bbox_to_anchor=(1, 0.5),
                fontsize=7,
                frameon=False,
                handlelength=1.3,
                borderaxespad=0.2,
            )
            return
        self.axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.2, ncol=columns, fontsize=7.5, frameon=False
        )


def draw_ground(axes: Axes, distance: Array, height: Array, unit: str) -> None:
    """A bare profile at true scale."""
    floor = height.min() - 0.1 * np.ptp(height) - 0.02 * np.ptp(distance)
    axes.fill_between(distance, floor, height, color=MATERIAL_COLOURS[0], linewidth=0)
    axes.plot(distance, height, color="black", linewidth=1.1)
    axes.set_aspect("equal", adjustable="datalim")
    tidy(axes, f"Distance ({unit})", f"Elevation ({unit})")


def solved_figure(section: SectionFile, result: Result) -> Figure:
    """The figure of ``highwall solve``."""
    model, units = section.model, section.units
    floor = min(region.polygon[:, 1].min() for region in model.regions)
    shape = (model.ground[:, 1].max() - floor) / np.ptp(model.ground[:, 0])
    figure = new_figure(9, float(np.clip(9.4 * shape + 1.7, 3, 9)))
    drawing = Drawing(figure.add_subplot(), units.length, units.length_name)
    drawing.model(model, floor)
    for each, style in ((result, "-"), (result.fallback, "--")):
        if each is not None and len(each.surface):
            outcome = each.reason if each.fos is None else f"{each.method.title}: FS {each.fos:.3f}"
            drawing.line(each.surface, color=VERDICT_COLOURS["fail"], linewidth=1.6, linestyle=style, label=outcome)
    if result.fos is not None:
        drawing.mass(model.ground, result.surface, VERDICT_COLOURS["fail"])
        drawing.slices(model.ground, result.surface, result.slices, result.sides)
    drawing.axes.set_title(literal(section.name), fontsize=10, loc="left")
    drawing.legend(4)
    return figure
