"""What a survey's facets show, and what they could not: as the content of ``--json``, and in words."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ..arrays import Array
from ..facets.blind import EDGE_ON, edge_on_to
from ..facets.measuring import FacetSet, Kind
from ..joints.orientation import plane_of
from ..results.facet_rows import FACET_FAULTS, FACET_JOINTS, OTHER_FACETS
from ..results.layer import Row

_FAULT_KEYS = ("name", "dip", "dip_direction", "area", "x", "y", "elevation")
#: The planes that were taken for the cut face are listed from these square metres, up to this many.
_OF_NOTE, _MOST_LISTED = 10.0, 6


def facet_summary(sets: list[FacetSet], tables: dict[str, list[Row]], faces: list[Array]) -> dict[str, Any]:
    """``faces`` are the normals of the main faces."""
    return {
        "sets": [
            {"name": each.name, **_plane(each.mean), "count": each.count, "spacing": each.spacing, "area": each.area}
            for each in sets
        ],
        "faults": [{name: row[name] for name in _FAULT_KEYS} for row in tables[FACET_FAULTS.name]],
        "hidden": [{"face": _plane(face), "planes": [_plane(each) for each in edge_on_to(face)]} for face in faces],
        "left_out": dict(Counter(row["reason"] for row in tables[OTHER_FACETS.name])),
        "cut_faces": [
            {name: row[name] for name in _FAULT_KEYS[1:]}
            for row in tables[OTHER_FACETS.name]
            if row["reason"] == Kind.CUT_FACE.value and row["area"] > _OF_NOTE
        ][:_MOST_LISTED],
        "joint_count": len(tables[FACET_JOINTS.name]),
        "set_count": len(sets),
    }


def _plane(normal: Array) -> dict[str, Any]:
    return dict(zip(("dip", "dip_direction"), map(float, plane_of(normal))))


def _written(plane: dict[str, Any]) -> str:
    return f"{plane['dip']:.0f}/{round(plane['dip_direction']) % 360:03}"


def sets_in_words(summary: dict[str, Any]) -> list[str]:
    return [
        f"{each['name']}: {_written(each)}, {each['count']:,} joints that show {each['area']:,.1f} m2, "
        + ("too far apart to give a spacing." if each["spacing"] is None else f"spaced {each['spacing']:.2f} m.")
        for each in summary["sets"]
    ] or ["No joint set shows in this survey."]


def advice_on_facets(summary: dict[str, Any]) -> list[str]:
    """What the engineer has still to judge."""
    lines = []
    if summary["left_out"]:
        counts = "; ".join(f"{count:,} {reason}" for reason, count in summary["left_out"].items())
        lines.append(f"Facets that were left out are in {OTHER_FACETS.name}: {counts}.")
    if summary["cut_faces"]:
        planes = ", ".join(f"{_written(each)} ({each['area']:,.0f} m2)" for each in summary["cut_faces"])
        lines.append(f"The largest that were taken for the cut face are {planes}. Put back any that is a joint.")
    for each in summary["faults"]:
        lines.append(
            f"{each['name']}, {_written(each)} at {each['x']:.0f}, {each['y']:.0f}, shows {each['area']:.0f} m2, "
            f"far more than the rest. If it is a fault, give the layer {FACET_FAULTS.name} as the faults, "
            "and delete it from the joints."
        )
    for each in summary["hidden"]:
        lines.append(
            f"The face at {_written(each['face'])} may hide planes within {EDGE_ON:.0f} degrees of square to it, which "
            f"show only as traces, such as {', '.join(map(_written, each['planes']))}."
        )
    lines.append(
        "A survey cannot show a joint that does not come out at the surface, nor tell one from the cut face or a floor "
        "that follows it. Add any hidden set by hand."
    )
    if summary["joint_count"]:
        lines.append("Until you set reviewed to 1, these joints can fail a wall but cannot pass it.")
    return lines
