"""The findings of a run: its stretches of wall, each with one verdict and one cause, the most urgent first.

They come from stored rows alone, so that they follow each click, and so that any results file has them.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from shapely.geometry import Polygon
from shapely.ops import unary_union

from ..results import schema
from ..results.layer import Row
from ..results.rows import Tables
from ..site.site import spacing_in_metres
from ..tables.places import parts
from ..terrain.coordinates import MapSystem
from .advice import advice_on, cause_of, confidence_in, needs_of, sheds_rocks
from .walls import runs_of, short_name, span_of, wall_name

#: The layers that findings are made from.
SOURCES = (
    schema.SECTIONS,
    schema.STRETCHES,
    schema.CHECKS.only("section", "mode", "scale", "load_case", "joints"),
    schema.REMEDIES,
    schema.RUNS,
)
_URGENCY = {"fail": 0, "incomplete": 1, "pass": 2}


def findings_of(tables: Tables, system: MapSystem) -> list[Row]:
    """Rows of the layer ``findings``. Every section that has a verdict is in exactly one."""
    sections = [row for row in tables["sections"] if row["name"] and row["verdict"] in _URGENCY]
    if not sections:
        return []
    spacing = spacing_in_metres(json.loads(tables["runs"][-1]["settings"])["spacing"], system)
    areas = {row["section"]: row["geometry"] for row in tables["stretches"] if row["geometry"] is not None}
    remedies, structures = defaultdict(list), {}
    for row in tables.get("remedies", ()):
        remedies[row["section"]].append(row)
    for row in tables["checks"]:
        structures[row["section"], row["mode"], row["scale"], row["load_case"]] = row["joints"]

    def key(row: Row) -> Hashable:
        """Failures share a cause if they share a mode and its joints, and open verdicts if they share a mend."""
        causes = {
            "fail": (row["mode"], structures.get((row["name"], row["mode"], row["scale"], row["load_case"]))),
            "incomplete": needs_of(row)[0].rpartition("; ")[2] if row["verdict"] == "incomplete" else "",
            "pass": sheds_rocks(row),
        }
        return row["verdict"], bool(row["stale"]), causes.get(row["verdict"])

    def has_wall(row: Row) -> bool:
        return row["name"] in areas and None not in (row["face_direction"], row["crest_x"], row["height"])

    walled = [*filter(has_wall, sections)]
    runs = [*runs_of(walled, [*map(key, walled)], system, spacing), *([row] for row in sections if not has_wall(row))]
    rows: list[Row] = []
    for run in sorted(runs, key=lambda run: (bool(run[0]["stale"]), _URGENCY[run[0]["verdict"]], *_rank(run))):
        worst, wall = min(run, key=_ratio), wall_name(run) if has_wall(run[0]) else None
        rows.append(
            {
                "name": f"{wall}, {span_of(run)}" if wall else f"Section {short_name(worst['name'])}",
                "sections": ", ".join(row["name"] for row in run),
                "cause": cause_of(run, worst),
                "advice": advice_on(run, [remedies[row["name"]] for row in run], system),
                "confidence": confidence_in(run),
                "number": len(rows) + 1,
                "wall": wall,
                "worst_section": worst["name"],
                **{name: worst[name] for name in ("verdict", "mode", "fos", "required", "stale")},
                "marginal": all(row["marginal"] for row in run),
                "wall_length": (_length(run, system) + spacing) / system.length if wall else None,
                "geometry": _outline([areas[row["name"]] for row in run]) if wall else _round_line(worst),
            }
        )
    return [*map(schema.FINDINGS.complete, rows)]


def _ratio(row: Row) -> tuple[float, float]:
    """Of its FS to the required FS. One that fails by its probability alone comes after those that are below it."""
    ratio = np.inf if row["fos"] is None or not row["required"] else row["fos"] / row["required"]
    return min(ratio, 1.0) if row["verdict"] == "fail" else ratio, -(row["probability"] or 0.0)


def _rank(run: list[Row]) -> tuple[float, ...]:
    """Firm before marginal, a whole wall before a bench, and then by how far it falls short."""
    worst = min(run, key=_ratio)
    if worst["verdict"] != "fail":
        return not sheds_rocks(worst), -len(run), *_ratio(worst)
    return all(row["marginal"] for row in run), worst["scale"] == "bench", *_ratio(worst)


def _length(run: list[Row], system: MapSystem) -> float:
    """Metres along the crest, from the first section to the last."""
    crests = np.array([(row["crest_x"], row["crest_y"]) for row in run])
    return float(np.hypot(*np.diff(system.around(*crests[0]).to_ground(crests), axis=0).T).sum())


def _outline(areas: list[Polygon]) -> Polygon:
    """The sections' stretches, with the gaps between neighbours filled."""
    joined = unary_union([*areas, *(unary_union(pair).convex_hull for pair in zip(areas, areas[1:]))])
    return Polygon(max(parts(joined), key=lambda part: part.area).exterior)


def _round_line(row: Row) -> Polygon | None:
    """A thin strip along a line that found no wall."""
    line = row["geometry"]
    return None if line is None or not line.length else Polygon(line.buffer(line.length / 50, 2).exterior)
