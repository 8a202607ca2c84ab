"""A cross-section as the solvers are given it, in metres, kN and kPa. It may face either way."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from ..arrays import Array
from ..errors import require_range
from ..rock.envelopes import Envelope
from ..units import WATER_UNIT_WEIGHT


class Method(str, Enum):
    """A method of slices. ``equilibrium`` gives the equations and sources of all but Sarma's, which is in ``sarma``."""

    ORDINARY = "ordinary"
    BISHOP = "bishop"
    JANBU_SIMPLIFIED = "janbu_simplified"
    JANBU_CORRECTED = "janbu_corrected"
    SPENCER = "spencer"
    MORGENSTERN_PRICE = "morgenstern_price"
    SARMA = "sarma"

    @property
    def is_rigorous(self) -> bool:
        """Whether it balances both forces and moments with vertical slices."""
        return self in (Method.SPENCER, Method.MORGENSTERN_PRICE)

    @property
    def title(self) -> str:  # type: ignore[override]
        """Its name in a sentence."""
        return "Morgenstern-Price" if self is Method.MORGENSTERN_PRICE else self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Material:
    """A rock or soil, with its unit weight in kN/m3.

    With ``ru`` (0 to 1), pore pressure is that share of the overburden, in place of the water table's.
    One that ``is_seam`` is too thin to fail within itself, and is followed by a search of its own.
    """

    name: str
    unit_weight: float
    envelope: Envelope
    ru: float = 0.0
    is_seam: bool = False

    def __post_init__(self) -> None:
        require_range("unit_weight", self.unit_weight, 0, above=True)
        require_range("ru", self.ru, 0, 1)


@dataclass(frozen=True, eq=False)
class Region:
    """A polygon of (x, y) rows filled with ``Model.materials[material]``."""

    material: int
    polygon: Array


@dataclass(frozen=True)
class Crack:
    """A vertical tension crack at the head of the surface.

    With no ``depth`` a search finds the worst one. Water stands ``water_depth`` deep in it, or fills
    the share ``fill`` of it; with neither, or where that is higher than ``fill``, it stands at the
    water table.
    """

    depth: float | None = None
    water_depth: float | None = None
    fill: float = 0.0


@dataclass(frozen=True)
class Surcharge:
    """Vertical pressure on the ground (kPa), varying linearly from x0 to x1. It takes no seismic force."""

    x0: float
    x1: float
    pressure0: float
    pressure1: float


@dataclass(frozen=True)
class Anchor:
    """A row of bolts or anchors, pulling with ``force`` kN a metre of wall where a surface cuts it.

    The force falls in proportion where less than ``bond_length`` is left behind the surface. An
    active anchor lessens the driving force; a passive one adds to the strength and is divided by FS.
    """

    head: tuple[float, float]
    end: tuple[float, float]
    force: float
    passive: bool = False
    bond_length: float = 0.0

    @property
    def length(self) -> float:
        """Metres from the head to the end."""
        return math.dist(self.head, self.end)

    @property
    def direction(self) -> tuple[float, float]:
        """The unit vector (x, y) from the head to the end, along which it pulls."""
        return (self.end[0] - self.head[0]) / self.length, (self.end[1] - self.head[1]) / self.length


@dataclass(frozen=True, eq=False)
class Model:
    """``ground`` and ``water_line`` are (x, y) rows from left to right. Water above ground is a pond.

    ``kh`` is the horizontal acceleration out of the slope, as a share of gravity. Its force acts at the centroid
    of each slice, or with ``seismic_at_base`` at the middle of the base.
    """

    ground: Array
    materials: tuple[Material, ...]
    regions: tuple[Region, ...]
    water_line: Array | None = None
    water_unit_weight: float = WATER_UNIT_WEIGHT
    kh: float = 0.0
    seismic_at_base: bool = False
    crack: Crack | None = None
    surcharges: tuple[Surcharge, ...] = ()
    anchors: tuple[Anchor, ...] = ()


@dataclass(frozen=True)
class Circle:
    """A slip circle: its centre and radius, in metres."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class Window:
    """Ranges of x in which a surface may leave the ground (exit) and enter it (entry)."""

    exit: tuple[float, float] | None = None
    entry: tuple[float, float] | None = None


@dataclass(frozen=True)
class SearchLimits:
    """Bounds on a search. A surface must lie in one of the windows, and within exit and entry.

    Depth is the greatest vertical distance from the ground to the surface; the least defaults to a
    hundredth of the relief. Thickness is the area of the mass over its length from exit to entry.
    """

    exit: tuple[float, float] | None = None
    entry: tuple[float, float] | None = None
    windows: tuple[Window, ...] = (Window(),)
    min_depth: float | None = None
    max_depth: float | None = None
    min_thickness: float = 0.0
    #: A search of circles in one material stops early where its first surfaces are all above this FS.
    exact_below: float | None = None

    def __post_init__(self) -> None:
        require_range("min_depth", self.min_depth or 0.0, 0)
        if self.max_depth is not None:
            require_range("max_depth", self.max_depth, self.min_depth or 0.0, above=True)
