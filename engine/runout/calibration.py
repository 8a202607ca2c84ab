"""Fit the surfaces to the places where real blocks stopped.

A stop is measured from the nearest release point: by its distance, and by how far it lies to the side of the blocks'
mean way. Sets of coefficients are tried, a few hundred rocks each, and rated by the statistic of Anderson and Darling
(1952) for each measure. It weighs the tails, so a fit cannot shrink the spread until real blocks lie outside it.
Coefficients that the blocks say little about stay near where they were.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, batches
from ..errors import InputError
from ..rockfall import noise
from ..rockfall.contact import Contacts, Cover, Surface
from ..rockfall.flights import HELD, RESTS, fall
from ..sampling import EvenDraws
from ..section.rockfall import block_mass
from ..site.site import Site
from .drop import BATCH
from .sources import sources_of, starts_of, terrain_of

#: Fewer blocks than this say next to nothing of a spread.
FEWEST_BLOCKS = 10
#: The coefficients that are fitted, and the most by which each is multiplied or divided. For the tangential restitution
#: it is the loss, 1 - Rt, that is. These spans take in the published values for rock, talus and soil.
FITTED = {"normal": 1.7, "tangential": 3.0, "friction_angle": 1.45, "roughness": 2.0, "sideways": 2.0}
_GREATEST = {"normal": 1.0, "tangential": 1.0, "friction_angle": 80.0, "roughness": 30.0, "sideways": 60.0}
#: For each round: the sets of coefficients, the rocks of each, and the share of each span over which they lie, round
#: the best so far.
_ROUNDS = ((150, 200, 1.0), (60, 330, 0.35), (40, 500, 0.2), (20, 1000, 0.1))
#: The sets that are rated again at the end, and the rocks of each.
_FINALISTS, _FINAL_ROCKS = 5, 2000
#: A set that is rated within this of the best cannot be told from it: the 95% point of chi-squared for one value.
_AS_GOOD = 3.84
#: What a rating gains where a coefficient is at the end of its span.
_PULL = 1.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """``surfaces`` take the place of the site's. ``ranges`` holds for each coefficient of the benches' surface its
    value before, its fitted value, the least and greatest that fit as well, and the share of its span that those cover.
    """

    surfaces: list[tuple[BaseGeometry, Cover]]
    ranges: dict[str, tuple[float, float, float, float, float]]


def measured(stops: Array, releases: Array, way: Array | None = None) -> tuple[Array, Array]:
    """Each stop's distance from the nearest release and its offset to the left of ``way``, as rows; and that way.

    There is one way for each release, by default the mean of these stops'. All are ground metres.
    """
    nearest = np.concatenate(
        [np.linalg.norm(part[:, None] - releases, axis=2).argmin(axis=1) for part in batches(stops, 1000)]
    )
    offsets = stops - releases[nearest]
    if way is None:
        way = np.column_stack([np.bincount(nearest, each, len(releases)) for each in offsets.T])
        way /= np.maximum(np.linalg.norm(way, axis=1, keepdims=True), 1e-9)
    aside = way[nearest, 0] * offsets[:, 1] - way[nearest, 1] * offsets[:, 0]
    return np.array([np.hypot(*offsets.T), aside]), way


def kolmogorov_smirnov(first: Array, second: Array) -> float:
    """The greatest gap between two samples' distributions.

    >>> kolmogorov_smirnov(np.array([1.0, 2, 3, 4]), np.array([3.5, 9]))
    0.75
    """
    both = np.concatenate([first, second])
    shares = [np.searchsorted(np.sort(each), both, side="right") / len(each) for each in (first, second)]
    return float(np.abs(shares[0] - shares[1]).max())


def _anderson_darling(observed: Array, computed: Array) -> float:
    """A^2 = -n - sum (2i - 1) / n (ln F(x_i) + ln(1 - F(x_n+1-i))), for n sorted values and the computed shares F."""
    shares = (np.searchsorted(np.sort(computed), np.sort(observed)) + 0.5) / (len(computed) + 1)
    count = len(shares)
    return float(-count - (2 * np.arange(count) + 1) @ (np.log(shares) + np.log1p(-shares[::-1])) / count)


def _rating(observed: Array, computed: Array) -> float:
    """Lower is better, and each of its four parts is 1 or 2 by chance alone.

    The greatest gap in distance counts too, since that is what a bench holds or lets by; and so does the ratio of the
    deviations to the side, since Anderson and Darling's statistic is slow to see a spread that is too wide.
    """
    gap = kolmogorov_smirnov(observed[0], computed[0])
    widening = np.log(max(computed[1].std(), 0.1) / max(observed[1].std(), 0.1))
    return float(sum(map(_anderson_darling, observed, computed)) + observed.shape[1] * 2 * (gap**2 + widening**2))


def _adjusted(surface: Surface, places: Array) -> Surface:
    """``places`` run from -1 to 1 across each coefficient's span. Values are rounded as a table will hold them."""
    old, new = Contacts(*np.array(surface.numbers))._asdict(), {}
    for (name, span), place in zip(FITTED.items(), places):
        value = 1 - (1 - old[name]) * span**-place if name == "tangential" else old[name] * span**place
        new[name] = round(float(np.clip(value, 0, _GREATEST[name])), 3 if _GREATEST[name] == 1 else 1)
    return replace(surface, **new)  # type: ignore[arg-type]


def check_stops(site: Site, stops: Array, names: list[str], source: str) -> None:
    if not len(site.releases):
        raise InputError(f"{source}: observed stops need the release points that the blocks fell from; give those too.")
    off = ~site.grid.covers(stops)
    if off.all():
        raise InputError(f"{source}: every stop is off the DEM. Check its CRS, and that x and y are not swapped.")
    if off.any():
        raise InputError(
            f"{source}: {', '.join(np.array(names)[off][:10])}: off the DEM. Correct the place, or extend the DEM: to "
            "leave out the furthest blocks would fit a run-out that is too short."
        )
    if len(stops) < FEWEST_BLOCKS:
        raise InputError(f"{source}: has {len(stops)} stop(s), and a fit needs at least {FEWEST_BLOCKS}.")


def calibrate(site: Site, stops: Array, checkpoint: Callable[[], None]) -> Calibration:
    """``stops`` are on the map, and have passed ``check_stops``. Every surface is changed in the same proportion."""
    terrain, releases = terrain_of(site), site.centre.to_ground(site.releases[:, :2])
    points = np.hstack([group.points for group in sources_of(site, terrain, 1, checkpoint).groups()])
    observed, way = measured(site.centre.to_ground(stops), releases)

    def rated(sets: Array, count: int) -> Array:
        """Every set has the same rocks, so that they differ by their coefficients alone."""
        keys, ratings = noise.keys_of(site.settings.seed, np.arange(count)), []
        starts = starts_of(terrain, points[:, np.arange(count) % points.shape[1]], keys, site.settings.release_speed)
        for some in batches(sets, BATCH // count):
            table = np.array([[_adjusted(each, places).numbers for each in terrain.surfaces] for places in some])
            fallen = fall(
                terrain,
                np.tile(starts, len(some)),
                np.tile(keys, len(some)),
                block_mass(site),
                contacts=lambda kinds, rocks, table=table: Contacts(*table[rocks // count, kinds].T),  # type: ignore[misc]
                keeps_steps=False,
                checkpoint=checkpoint,
            )
            computed = measured(terrain.lattice.to_ground(*fallen.ends[:2]), releases, way)[0]
            computed[0, ~np.isin(fallen.fates, (RESTS, HELD))] = np.inf
            ratings += [_rating(observed, each) for each in np.split(computed, len(some), axis=1)]
        return np.array(ratings)

    def best(sets: Array, ratings: Array, count: int) -> Array:
        return sets[np.argsort(ratings + _PULL * (sets**2).sum(axis=1), kind="stable")[:count]]

    sets, ratings, centres = np.empty((0, len(FITTED))), np.empty(0), np.zeros((1, len(FITTED)))
    for number, (count, rocks, share) in enumerate(_ROUNDS):
        draws = EvenDraws(count, site.settings.seed, number * len(FITTED))
        offsets = share * (2 * np.column_stack([draws.uniform() for _ in FITTED]) - 1)
        offsets[: len(centres)] = 0.0
        tried = np.clip(centres[np.arange(count) % len(centres)] + offsets, -1, 1)
        own = rated(tried, rocks)
        sets, ratings, centres = np.vstack([sets, tried]), np.append(ratings, own), best(tried, own, _FINALISTS)
    fitted = best(centres, rated(centres, _FINAL_ROCKS), 1)[0]

    as_good = np.vstack([fitted, sets[ratings <= ratings.min() + _AS_GOOD]])
    ends, bench = (0 * fitted, fitted, as_good.min(axis=0), as_good.max(axis=0)), terrain.surfaces[0]
    values = [Contacts(*np.array(_adjusted(bench, each).numbers))._asdict() for each in ends]
    ranges = {
        name: (*(float(each[name]) for each in values), float(np.ptp(as_good[:, n])) / 2)
        for n, name in enumerate(FITTED)
    }
    everywhere, note = Polygon(site.grid.outline), f"{len(stops)} blocks"
    covers = [
        *site.surfaces,
        *((everywhere, Cover(terrain.surfaces[n], kind)) for n, kind in enumerate(("bench", "face"))),
    ]
    surfaces = [
        (area, Cover(replace(_adjusted(cover.surface, fitted), calibration=note), cover.ground))
        for area, cover in covers
    ]
    return Calibration(surfaces, ranges)  # type: ignore[arg-type]
