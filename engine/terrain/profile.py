"""Heights along a line, with its holes bridged and its ends trimmed to the survey."""

from __future__ import annotations

import struct
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely import wkb

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..units import length_unit_name
from .coordinates import Locality, MapSystem
from .false_ground import SPIKE_REACH
from .grid import Grid

#: A line that needs more samples than this is most likely in the wrong CRS.
MOST_SAMPLES = 200_000
#: Surveyed samples, below which there is no profile.
_FEWEST_SAMPLES = 4
#: Share of the relief that must lie to one side of a long hole, for the hole to hide none of the wall. Our own limit.
_RELIEF_KEPT = 0.95
#: Noise is read from a low quantile, which corners and rough faces do not reach. For a normal error of
#: deviation s, 35% of the values lie within 0.454 s of zero.
_NOISE_QUANTILE, _NORMAL_DEVIATE = 0.35, 0.454
#: Metres that a sample stands over or under the line on both sides, before the cells round it are searched for a spike.
_LEAST_BLIP = 0.25
#: Metres and cells. So high a step from exactly 0, within one cell, may be a face or the edge of a filled hole.
_DOUBTFUL_STEP, _DOUBTFUL_CELLS = 10.0, 10.0
#: The columns of ``Profile.gaps``.
GAP_START, GAP_END = 0, 1


@dataclass(frozen=True, eq=False)
class Path:
    """A line on the ground: vertices in metres (east, north) and the distance along it to each."""

    locality: Locality
    vertices: Array
    distances: Array

    @classmethod
    def of(cls, line: Array, system: MapSystem) -> Path:
        """The path under a line of map points, less any point that repeats the one before."""
        if len(line) < 2 or not np.isfinite(line).all():
            raise InputError("the line has no length")
        centre = (line.min(axis=0) + line.max(axis=0)) / 2
        locality = system.around(*centre)
        vertices = locality.to_ground(line)
        vertices = vertices[np.append(True, _leg_lengths(vertices) > 1e-6)]
        if len(vertices) < 2:
            raise InputError("the line has no length")
        return cls(locality, vertices, np.append(0.0, np.cumsum(_leg_lengths(vertices))))

    def reversed(self) -> Path:
        """The same line, from its other end."""
        return Path(self.locality, self.vertices[::-1], self.distances[-1] - self.distances[::-1])

    def ground_points(self, distance: Array) -> Array:
        """Metres (east, north) at each distance along the line."""
        return np.stack([np.interp(distance, self.distances, axis) for axis in self.vertices.T], axis=-1)

    def map_points(self, distance: Array) -> Array:
        """Map coordinates at each distance along the line."""
        return self.locality.to_map(self.ground_points(distance))

    def leg(self, distance: Array) -> Array:
        """The number of the straight leg that holds each distance."""
        return np.searchsorted(self.distances[1:-1], distance)

    @property
    def headings(self) -> Array:
        """The unit vector of each leg."""
        return np.diff(self.vertices, axis=0) / np.diff(self.distances)[:, None]

    def between(self, start: float, end: float) -> Array:
        """The distances of two points and of the bends between them."""
        return np.concatenate([[start], self.distances[(self.distances > start) & (self.distances < end)], [end]])


@dataclass(frozen=True, eq=False)
class Profile:
    """Metres along ``path`` and heights, at half the DEM's ``cell``. ``gaps`` are rows of (start, end)."""

    path: Path
    distance: Array
    height: Array
    cell: float
    gaps: Array
    cautions: tuple[Caution, ...] = ()

    @cached_property
    def noise(self) -> float:
        """The standard deviation s of the survey's own error in height, in metres.

        On straight ground the second difference z[-1] - 2 z[0] + z[1] is error alone, with a deviation of s sqrt(6).
        It is taken over samples two cells apart, which share no cell.
        """
        bends = self.height[8:] - 2 * self.height[4:-4] + self.height[:-8]
        if not len(bends):
            return 0.0
        return float(np.quantile(np.abs(bends), _NOISE_QUANTILE)) / (_NORMAL_DEVIATE * 6**0.5)

    def reversed(self) -> Profile:
        """The same profile, from its other end."""
        total = self.path.distances[-1]
        return replace(
            self,
            path=self.path.reversed(),
            distance=total - self.distance[::-1],
            height=self.height[::-1],
            gaps=total - self.gaps[::-1, ::-1],
        )


def _leg_lengths(vertices: Array) -> Array:
    east, north = np.diff(vertices, axis=0).T
    return np.hypot(east, north)


def _spikes(grid: Grid, points: Array, height: Array) -> Array:
    """The height of the spike under each sample, or 0."""
    reach = 2 * (SPIKE_REACH + 1)  # samples are half a cell apart
    padded = np.pad(height, reach, constant_values=np.nan)
    before, after = height - padded[: -2 * reach], height - padded[2 * reach :]
    blips = (np.fmin(before, after) > _LEAST_BLIP) | (np.fmax(before, after) < -_LEAST_BLIP)
    spikes = np.zeros(len(height))
    if blips.any():
        near = np.convolve(np.pad(blips, 1), np.ones(3), "valid") > 0
        spikes[near] = grid.spikes(points[near])
    return spikes


def _step_from_zero(height: Array) -> float:
    """The greatest step from a height of exactly 0 that is all but over within a cell and a half."""
    steps = [0.0]
    for way in (height, height[::-1]):
        near, far = np.abs(way[3:-3][way[:-6] == 0]), np.abs(way[6:][way[:-6] == 0])
        leaves = way[1:-5][way[:-6] == 0] != 0
        steps += near[leaves & (near > 0.9 * far)].tolist()
    return max(steps)


def cut_profile(grid: Grid, line: Array, longest_gap: float) -> Profile:
    """The profile under a line of map points. Holes up to ``longest_gap`` metres are bridged."""
    path = Path.of(line, grid.system)
    cell, total = grid.cell_size(path.locality), path.distances[-1]
    if total / cell * 2 > MOST_SAMPLES:
        raise InputError(f"the line is over {MOST_SAMPLES // 2:,} cells long; check its CRS")
    steps = max(int(np.ceil(total / cell * 2 - 1e-6)), 8)
    distance = np.linspace(0, total, steps + 1)
    points = path.map_points(distance)
    height = grid.heights(points)
    spikes = _spikes(grid, points, height)
    height[spikes != 0] = np.nan
    known = np.flatnonzero(np.isfinite(height))
    if len(known) < _FEWEST_SAMPLES:
        raise InputError(
            "the line lies in a hole in the DEM" if grid.covers(points).any() else "the line lies off the DEM"
        )

    def length(metres: float) -> str:
        return f"{metres / grid.system.length:.0f} {length_unit_name(grid.system.length)}"

    cautions = []
    if spikes.any():
        worst = np.abs(spikes).argmax()
        words = (
            f"A spike in the DEM, {length(abs(spikes[worst]))} {'above' if spikes[worst] > 0 else 'below'} the ground "
            f"round it and {length(distance[worst])} along the line, was left out, with any others like it."
        )
        cautions.append(Caution(Concern.HOLE_IN_THE_DEM, words))
    step = _step_from_zero(height)
    if step > max(_DOUBTFUL_STEP, _DOUBTFUL_CELLS * cell):
        words = (
            f"The DEM steps {length(step)} from exactly 0 within a cell, which was read as a face. "
            "If 0 marks its holes, set that as its nodata value."
        )
        cautions.append(Caution(Concern.HOLE_IN_THE_DEM, words))
    lost = total - (distance[known[-1]] - distance[known[0]])
    if lost > cell:
        cautions.append(
            Caution(Concern.OFF_THE_DEM, f"The line runs {length(lost)} off the DEM and was trimmed to it.")
        )
    widths = np.diff(distance[known])
    long = np.flatnonzero((widths > longest_gap + cell) & (np.diff(known) > 1))
    if len(long):
        # A pond on the floor may be left out; a hole that hides part of the wall may not.
        piece = max(np.split(known, long + 1), key=lambda rows: np.ptp(height[rows]))
        widest = long[widths[long].argmax()]
        hole = (
            f"a hole in the DEM, {length(widths[widest])} long, from {length(distance[known[widest]])} along the line"
        )
        if np.ptp(height[piece]) < _RELIEF_KEPT * np.ptp(height[known]) or len(piece) < _FEWEST_SAMPLES:
            raise InputError(f"{hole}; the longest gap bridged is {length(longest_gap)}")
        cautions.append(Caution(Concern.HOLE_IN_THE_DEM, f"The line was cut short at {hole}."))
        known = piece
    holes = np.flatnonzero(np.diff(known) > 1)
    gaps = np.column_stack([distance[known[holes]], distance[known[holes + 1]]])
    if len(gaps):
        longest = length(max(np.ptp(gaps, axis=1).max(), grid.system.length))
        words = f"{len(gaps)} gap(s) in the DEM were bridged by straight lines, the longest {longest}."
        cautions.append(Caution(Concern.HOLE_IN_THE_DEM, words))
    kept = distance[known[0] : known[-1] + 1]
    return Profile(path, kept, np.interp(kept, distance[known], height[known]), cell, gaps, tuple(cautions))


def simplified(x: Array, y: Array, tolerance: float) -> Array:
    """Those points, as (x, y) rows, that keep a line within ``tolerance`` of itself (Douglas and Peucker 1973).

    >>> simplified(np.array([0.0, 1, 2, 3]), np.array([0.0, 0.01, 0, 5]), 0.1).tolist()
    [[0.0, 0.0], [2.0, 0.0], [3.0, 5.0]]
    """
    points = np.column_stack([x, y]).astype(float)
    if len(points) == 2:
        return points
    # Through the binary form, which Shapely 1.8 reads and writes whole, and not a point at a time.
    line = wkb.loads(struct.pack("<BII", 1, 2, len(points)) + points.astype("<f8").tobytes())
    return np.frombuffer(line.simplify(tolerance, preserve_topology=False).wkb, offset=9).reshape(-1, 2).copy()
