"""A section as lines for another program: DXF for Slide2, or a table of coordinates for GALENA."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files import write_csv, write_json, write_text
from .file import SectionFile, section_content

#: Characters in the name of a layer, in DXF release 12.
_LONGEST_LAYER = 31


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


def _layer(kind: str, name: str) -> str:
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    return re.sub(r"[^A-Z0-9]+", "_", f"{kind} {letters}".upper()).strip("_")[:_LONGEST_LAYER]


def _material_layers(names: list[str]) -> dict[str, str]:
    """By name; or all by number too, if a name has letters that a layer cannot, or two would share a layer."""
    layers = {name: _layer("material", name) for name in names}
    is_spelt = not re.search(r"[^\W\x00-\x7f]", unicodedata.normalize("NFKD", "".join(names)))
    if is_spelt and len(set(layers.values())) == len(layers):
        return layers
    return {name: _layer(f"material {number}", name) for number, name in enumerate(layers, 1)}


def _key(layers: dict[str, str], ground: Array) -> list[tuple[int, object]]:
    """Text over the section that gives the name of each numbered material, with Unicode escaped as CAD does."""
    size = max(float(np.ptp(ground[:, 0])) / 80, 1e-3)
    codes: list[tuple[int, object]] = []
    for row, (name, layer) in enumerate(reversed(layers.items()), 1):
        if layer != _layer("material", name):
            text = "".join(each if " " <= each <= "~" else f"\\U+{min(ord(each), 0xFFFD):04X}" for each in name[:30])
            x, y = ground[0, 0], ground[:, 1].max() + 2 * size * row
            codes += [(0, "TEXT"), (8, "KEY"), (10, f"{x:.4f}"), (20, f"{y:.4f}"), (30, 0), (40, f"{size:.4f}")]
            codes.append((1, f"{layer}: {text}"))
    return codes


def _dxf(lines: list[tuple[str, str, Array]]) -> str:
    """Release 12 polylines, which every slope program imports, on a layer for each kind of line."""
    codes: list[tuple[int, object]] = [(0, "SECTION"), (2, "ENTITIES")]
    materials = _material_layers([name for kind, name, _ in lines if kind == "material"])
    codes += _key(materials, lines[0][2])
    for kind, name, points in lines:
        layer = materials[name] if kind == "material" else _layer(kind, name)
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
