"""A section as lines for another program: DXF for Slide2, or a table of coordinates for GALENA."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files import write_csv, write_json, write_text
from .file import SectionFile, section_content


def export_section(section: SectionFile, path: str | Path, surface: Array | None = None) -> None:
    """Write .json, .dxf or .csv, in the section's units. ``surface`` is a slip surface to include."""
    suffix, units = Path(path).suffix.lower(), section.units
    lines = [(kind, name, points / units.length) for kind, name, points in _lines(section, surface)]
    if suffix == ".json":
        write_json(path, section_content(section.name, section.model, section.limits, units))
    elif suffix == ".dxf":
        write_text(path, _dxf(lines))
    elif suffix == ".csv":
        header = ["line", "kind", "name", f"x ({units.length_name})", f"y ({units.length_name})"]
        rows = [
            [n, kind, name, *point]
            for n, (kind, name, points) in enumerate(lines, 1)
            for point in points.round(4).tolist()
        ]
        write_csv(path, header, rows)
    else:
        raise InputError(f"{path}: a section exports to a .json, .dxf or .csv file.")


def _lines(section: SectionFile, surface: Array | None) -> Iterator[tuple[str, str, Array]]:
    model = section.model
    bottom = min(region.polygon[:, 1].min() for region in model.regions)
    yield "ground", "", model.ground
    yield "external", "", np.vstack([model.ground, [[model.ground[-1, 0], bottom], [model.ground[0, 0], bottom]]])
    for region in model.regions:
        yield "material", model.materials[region.material].name, region.polygon
    if model.water_line is not None:
        yield "water_table", "", model.water_line
    for load in model.surcharges:
        x = np.array([load.x0, load.x1])
        yield (
            "load",
            f"{load.pressure0 / section.units.stress:.4g} {section.units.stress_name}",
            np.column_stack([x, np.interp(x, *model.ground.T)]),
        )
    for anchor in model.anchors:
        yield "anchor", "", np.array([anchor.head, anchor.end])
    if surface is not None and len(surface):
        yield "slip_surface", "", surface


def _dxf(lines: list[tuple[str, str, Array]]) -> str:
    """Release 12 polylines, which every slope program imports, on a layer for each kind of line."""
    codes: list[tuple[int, object]] = [(0, "SECTION"), (2, "ENTITIES")]
    for kind, name, points in lines:
        layer = re.sub(r"[^A-Z0-9]+", "_", f"{kind} {name}".upper()).strip("_")[:31]
        codes += [
            (0, "POLYLINE"),
            (8, layer),
            (66, 1),
            (10, 0),
            (20, 0),
            (30, 0),
            (70, int(kind in ("external", "material"))),
        ]
        for x, y in points:
            codes += [(0, "VERTEX"), (8, layer), (10, f"{x:.4f}"), (20, f"{y:.4f}"), (30, 0)]
        codes += [(0, "SEQEND"), (8, layer)]
    return "".join(f"{code:3}\n{value}\n" for code, value in [*codes, (0, "ENDSEC"), (0, "EOF")])
