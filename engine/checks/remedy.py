"""One thing that would make a failing section pass. ``engine/design/remedies.py`` finds them."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Remedy:
    """A row of the layer ``remedies``, in the user's units. With no ``value``, the summary says why none works."""

    kind: str
    summary: str
    value: float | None = None
    unit: str | None = None
    applies_to: str | None = None
    fos: float | None = None
    verdict: str | None = None
    bolt_length: float | None = None
    face_angle: float | None = None
    bench_height: float | None = None
    bench_width: float | None = None
    toe_retreat: float | None = None
    cut_volume: float | None = None
    crest_to_boundary: float | None = None
