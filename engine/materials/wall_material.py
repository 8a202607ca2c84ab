"""A row of the materials table made into a material, with its blanks filled and its sources kept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..arrays import Array
from ..cautions import Caution
from ..rock.envelopes import Envelope
from ..rock.foliation import Foliated, WeakPlane
from ..slices.model import Material
from ..tables.material_sheet import MaterialRow
from ..tables.sample_sheet import Sample
from ..tables.station_sheet import Station
from .evidence import Evidence, Value
from .models import envelope_of, residual_row


@dataclass(frozen=True, eq=False)
class WallMaterial:
    """A material as one wall has it. ``row`` is filled in, and ``values`` says where each number came from."""

    name: str
    row: MaterialRow
    values: dict[str, Value]
    #: Of the wall, in metres, which sets the stresses that a straight line is fitted over.
    height: float
    #: Rows of (sigma3, sigma1), and of (normal stress, shear stress).
    tests: tuple[Array, Array]
    #: By the name of their joint set.
    weak_planes: tuple[tuple[str, WeakPlane], ...] = ()
    #: Whether it is a band too thin to fail within itself.
    is_seam: bool = False

    @classmethod
    def of(
        cls,
        evidence: Evidence,
        row: MaterialRow,
        height: float,
        samples: Sequence[Sample] = (),
        stations: Sequence[Station] = (),
    ) -> WallMaterial:
        """In a wall ``height`` metres high, with the samples and stations that are attached to its section."""
        values = evidence.values(row, samples, stations)
        filled = replace(row, **{name: each.value for name, each in values.items()})  # type: ignore[arg-type]
        return cls(row.name, filled, values, height, evidence.tests(row, samples))

    @property
    def unit_weight(self) -> Value:
        """In kN/m3."""
        return self.values["unit_weight"]

    @property
    def ucs(self) -> Value | None:
        """In kPa, where its model uses one."""
        return self.values.get("ucs") if "ucs" in self.row.needs else None

    @property
    def cautions(self) -> list[Caution]:
        """Of the tests that filled its blanks, and of what was assumed for want of any."""
        return list(dict.fromkeys(each for value in self.values.values() for each in value.cautions))

    @property
    def undisturbed(self) -> WallMaterial:
        """The rock behind a blast-damaged skin."""
        values = {**self.values, "disturbance": Value(0.0, "behind the blast-damaged skin")}
        return replace(self, row=replace(self.row, disturbance=0.0), values=values)

    def at_residual(self, kind: str) -> WallMaterial | str:
        """After its peak, or what it lacks for that."""
        row = residual_row(self.row, kind)
        return row if isinstance(row, str) else replace(self, row=row)

    @property
    def envelope(self) -> Envelope:
        """Its strength, with that of any weak planes."""
        row = self.row
        rock = envelope_of(row, self.height)
        if not self.weak_planes:
            return rock
        tolerance = row.weak_tolerance or Foliated.tolerance
        transition = max(row.weak_transition or Foliated.transition, tolerance)
        return Foliated(rock, tuple(plane for _, plane in self.weak_planes), tolerance, transition)

    @property
    def material(self) -> Material:
        """As the method of slices takes it."""
        return Material(self.name, self.unit_weight.value, self.envelope, self.row.ru or 0.0, self.is_seam)
