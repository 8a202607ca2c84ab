"""The layers or files of a run, as a front end hands them over."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass, field, fields
from typing import Any

from ..tables.sheet import Sheet
from ..tables.table import cell_text
from ..terrain.grid import Raster
from ..terrain.raster_source import raster_file

_BLOCK, _MOST_BLOCKS = 2**20, 32


@dataclass(frozen=True)
class Slot:
    """How an input is shown. ``kind`` is raster, rasters, table, lines, areas or shapes."""

    name: str
    kind: str
    label: str
    help: str
    basic: bool


def _slot(kind: str, label: str, text: str, basic: bool = True) -> dict[str, Any]:
    return {"kind": kind, "label": label, "help": text, "basic": basic}


@dataclass(frozen=True)
class Inputs:
    dem: Raster = field(metadata=_slot("raster", "DEM", "Heights of the pit and the ground round it."))
    materials: Sheet | None = field(
        default=None, metadata=_slot("table", "Materials", "A table of rock and soil strengths.")
    )
    boundary: Sheet | None = field(
        default=None, metadata=_slot("areas", "Permit boundary", "Sections are placed on the walls inside it.")
    )
    sections: Sheet | None = field(
        default=None, metadata=_slot("lines", "Section lines", "Without them, sections are placed automatically.")
    )
    joints: Sheet | None = field(
        default=None,
        metadata=_slot("table", "Joints", "Mapped dips and dip directions. Without them no section can pass."),
    )
    samples: Sheet | None = field(
        default=None, metadata=_slot("table", "Samples", "Lab results, which fill blank strengths and unit weights.")
    )
    stations: Sheet | None = field(
        default=None, metadata=_slot("table", "Mapping stations", "Rock mass ratings, which fill a blank GSI.")
    )
    lab: Sheet | None = field(
        default=None,
        metadata=_slot(
            "table", "Lab tests", "Triaxial, shear and tilt tests, whose fits fill other blanks.", basic=False
        ),
    )
    domains: Sheet | None = field(
        default=None,
        metadata=_slot("areas", "Domains", "Named areas, each with its own joints, samples and materials."),
    )
    water: Raster | None = field(
        default=None, metadata=_slot("raster", "Water table: raster", "Elevations of groundwater.", basic=False)
    )
    contacts: tuple[Raster, ...] = field(
        default=(),
        metadata=_slot(
            "rasters", "Contact rasters", "Elevations of the tops and bottoms that the materials name.", basic=False
        ),
    )
    loads: Sheet | None = field(
        default=None, metadata=_slot("areas", "Loads", "Stockpiles and plant, with a pressure.", basic=False)
    )
    supports: Sheet | None = field(
        default=None,
        metadata=_slot("areas", "Support", "Bolted areas of face, with a pressure and a bolt length.", basic=False),
    )

    structures: Sheet | None = field(
        default=None,
        metadata=_slot(
            "shapes",
            "Structures",
            "Buildings, roads and pipelines. Sections near them take the stricter criteria.",
            basic=False,
        ),
    )
    bench_lines: Sheet | None = field(
        default=None,
        metadata=_slot(
            "lines", "Bench lines", "Toes and crests, by their kind. They correct those found on the DEM.", basic=False
        ),
    )
    surfaces: Sheet | None = field(
        default=None,
        metadata=_slot(
            "areas", "Rockfall surfaces", "Areas with their own kind of ground, or their own restitution.", basic=False
        ),
    )
    barriers: Sheet | None = field(
        default=None,
        metadata=_slot("lines", "Rockfall barriers", "Berms, ditches and fences, with a height.", basic=False),
    )
    releases: Sheet | None = field(
        default=None,
        metadata=_slot(
            "table",
            "Rockfall release points",
            "They replace the crests on sections within half a spacing.",
            basic=False,
        ),
    )
    roads: Sheet | None = field(
        default=None,
        metadata=_slot("lines", "Roads", "Centre lines, with the fields of the hazard rating.", basic=False),
    )
    criteria_table: Sheet | None = field(
        default=None, metadata=_slot("table", "Criteria table", "Your own criteria, with their source.", basic=False)
    )
    faults: Sheet | None = field(
        default=None,
        metadata=_slot(
            "table", "Faults", "Major structures with a place: points or a table with their dips, or their traces."
        ),
    )
    design_sets: Sheet | None = field(
        default=None,
        metadata=_slot(
            "table",
            "Design joint sets",
            "The mean plane of each set, alone or beside the mapped joints. They apply to every section.",
            basic=False,
        ),
    )

    def fingerprints(self) -> list[dict[str, str]]:
        """The source of each input, and a digest that changes when its content does."""
        found = []
        for slot in SLOTS:
            value = getattr(self, slot.name)
            for each in value if isinstance(value, tuple) else [value] if value else []:
                digest = _sheet_digest(each) if isinstance(each, Sheet) else _raster_digest(each)
                found.append({"input": slot.name, "source": each.source, "fingerprint": digest})
        return found


SLOTS = tuple(Slot(each.name, **each.metadata) for each in fields(Inputs))
#: With those that only some jobs take.
ALL_SLOTS = (
    *SLOTS,
    Slot("floor", "areas", "Floor outline", "The toe of the designed wall, at floor_level.", True),
    Slot("crest", "areas", "Crest outline", "The limit within which the designed wall reaches the surface.", True),
    Slot("observed", "table", "Observed stops", "Where real blocks from the release points came to rest.", True),
)


def _sheet_digest(sheet: Sheet) -> str:
    digest = hashlib.sha256()
    for row in sheet.cells:
        digest.update("\t".join(map(cell_text, row)).encode(errors="replace") + b"\n")
    for geometry in sheet.geometries or ():
        digest.update(b"" if geometry is None else geometry.wkb)
    return digest.hexdigest()


def _raster_digest(raster: Raster) -> str:
    """Of the whole file up to 32 MB, and of its size and 32 evenly spread megabytes beyond."""
    path = raster_file(raster.source)
    if not os.path.isfile(path):
        return hashlib.sha256(repr((raster.source, raster.columns, raster.rows, raster.transform)).encode()).hexdigest()
    size = os.path.getsize(path)
    digest = hashlib.sha256(b"" if size <= _BLOCK * _MOST_BLOCKS else str(size).encode())
    digest.update(raster.source.replace(path, "", 1).encode())  # the variable or band, if one is named
    with open(path, "rb") as file:
        for start in range(0, size, max(_BLOCK, -(-size // _MOST_BLOCKS))):
            file.seek(start)
            digest.update(file.read(_BLOCK))
    return digest.hexdigest()
