"""Rock mass classifications, from the tables in Hoek (2007). Stresses kPa, lengths metres.

A value on the edge of two classes takes the lower rating.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right

#: Bieniawski (1989), in Hoek's table 4, by the words that a mapper writes.
GROUNDWATER = {"dry": 15, "damp": 10, "wet": 7, "dripping": 4, "flowing": 0}
CONDITIONS = {"very_good": 30, "good": 25, "fair": 20, "poor": 10, "very_poor": 0}
ROUGHNESS = {"very_rough": 6, "rough": 5, "slightly_rough": 3, "smooth": 1, "slickensided": 0}
INFILLING = {"none": 6, "hard_thin": 4, "hard_thick": 2, "soft_thin": 2, "soft_thick": 0}
WEATHERING = {"unweathered": 6, "slightly": 5, "moderately": 3, "highly": 1, "decomposed": 0}
ORIENTATIONS = ("very_favourable", "favourable", "fair", "unfavourable", "very_unfavourable")
#: Hoek's copy of the table leaves the last of the slope's blank; Bieniawski has -60.
ADJUSTMENTS = {"slope": (0, -5, -25, -50, -60), "tunnel": (0, -2, -5, -10, -12), "foundation": (0, -2, -7, -15, -25)}

#: Wickham, Tiedemann and Skinner (1972), in Hoek's tables 1 to 3.
ROCK_CLASSES = {"igneous": (1, 2, 3, 4), "metamorphic": (1, 2, 3, 4), "sedimentary": (2, 3, 4, 4)}
HARDNESS = ("hard", "medium", "soft", "decomposed")
FOLDING = ("massive", "slightly", "moderately", "intensively")
DRIVES = ("with_dip", "against_dip", "along_strike")
INFLOWS = ("none", "slight", "moderate", "heavy")
JOINT_STATES = ("good", "fair", "poor")
_RSR_A = ((30, 22, 15, 9), (27, 20, 13, 8), (24, 18, 12, 7), (19, 15, 10, 6))
# Hoek prints 24 in row 5, column 7 of B, and 22 in row 3, column 2 of C. Each breaks its table's
# order, and is taken as a misprint of 34 and of 11.
_RSR_B = (
    (9, 11, 13, 10, 12, 9, 9, 7), (13, 16, 19, 15, 17, 14, 14, 11), (23, 24, 28, 19, 22, 23, 23, 19),
    (30, 32, 36, 25, 28, 30, 28, 24), (36, 38, 40, 33, 35, 36, 34, 28), (40, 43, 45, 37, 40, 40, 38, 34),
)  # fmt: skip
_RSR_C = ((22, 18, 12, 25, 22, 18), (19, 15, 9, 23, 19, 14), (15, 11, 7, 21, 16, 12), (10, 8, 6, 18, 14, 10))
#: The sum of A and B above which the second half of table C applies.
_RSR_SOUND = 44
_INCH = 0.0254

#: The least dry rating that each edition of RMR can give. There it says nothing of GSI.
_LEAST_RMR76, _LEAST_RMR89 = 18, 23


def _rating(value: float, edges: tuple[float, ...], ratings: tuple[int, ...]) -> int:
    """The rating of the class that holds the value. ``edges`` part the classes, in rising order."""
    place = bisect_left if ratings[0] < ratings[-1] else bisect_right
    return ratings[place(edges, round(value, 9))]


def rqd_of_joint_count(joints_a_cubic_metre: float) -> float:
    """RQD = 115 - 3.3 Jv, in percent, for clay-free rock with Jv from 4.5 to 35 (Palmstrom 1982).

    >>> round(rqd_of_joint_count(10))
    82
    """
    return min(max(115 - 3.3 * joints_a_cubic_metre, 0.0), 100.0)


def strength_rating(ucs: float | None, point_load: float | None) -> int | None:
    """0 to 15 (Bieniawski 1989), by the UCS where there is one. A point load index under 1 MPa gives no rating."""
    if ucs is not None:
        return _rating(ucs / 1e3, (1, 5, 25, 50, 100, 250), (0, 1, 2, 4, 7, 12, 15))
    if point_load is None or point_load < 1e3:
        return None
    return _rating(point_load / 1e3, (2, 4, 10), (4, 7, 12, 15))


def condition_rating(persistence: float, aperture: float, roughness: str, infilling: str, weathering: str) -> int:
    """The condition of the joints, from 0 to 30: part E of the table of Bieniawski (1989)."""
    opening = 6 if aperture == 0 else _rating(aperture * 1e3, (0.1, 1, 5), (5, 4, 1, 0))
    length = _rating(persistence, (1, 3, 10, 20), (6, 4, 2, 1, 0))
    return length + opening + ROUGHNESS[roughness] + INFILLING[infilling] + WEATHERING[weathering]


def dry_rmr(strength: int, rqd: float, spacing: float, condition: float) -> float:
    """RMR for dry rock with no adjustment for orientation, from 23 to 100 (Bieniawski 1989).

    It is the sum of the ratings for strength, RQD (percent), spacing, condition and dry ground. The granite
    tunnel of Hoek (2007) rates 59, with 7 for water where dry ground has 15, and -5 for orientation:

    >>> dry_rmr(strength_rating(None, 8e3), rqd=70, spacing=0.3, condition=22) - 15 + 7 - 5
    59
    """
    return (
        strength
        + _rating(rqd, (25, 50, 75, 90), (3, 8, 13, 17, 20))
        + _rating(spacing, (0.06, 0.2, 0.6, 2), (5, 8, 10, 15, 20))
        + condition
        + GROUNDWATER["dry"]
    )


def rmr_class(rmr: float) -> str:
    """The number and name of the class, each 20 points wide (Bieniawski 1989)."""
    return ("V very poor", "IV poor", "III fair", "II good", "I very good")[bisect_left((20, 40, 60, 80), rmr)]


def q_prime(rqd: float, jn: float, jr: float, ja: float) -> float:
    """Q' = (RQD / Jn) (Jr / Ja), which is Q with Jw and SRF of 1 (Barton, Lien and Lunde 1974).

    RQD is in percent, and under 10 counts as 10. The crusher chamber of Hoek (2007) has an SRF of 15:

    >>> q_prime(90, jn=4, jr=3, ja=1) / 15
    4.5
    """
    return max(rqd, 10) / jn * jr / ja


def best_gsi(
    given: float | None, chart: float | None, rmr76: float | None, rmr89: float | None, q: float | None
) -> tuple[float, str] | None:
    """The first that there is, and how it was found (Hoek, Kaiser and Bawden 1995). ``q`` is Q'.

    At the least rating that it can give, 18 in 1976 and 23 in 1989, RMR says nothing of GSI.

    >>> best_gsi(None, None, None, 59, 4.5), best_gsi(None, None, 18, None, 1.0)
    ((54, 'dry RMR89 less 5'), (44.0, "9 ln Q' + 44"))
    """
    ways = (
        (given, "as mapped"),
        (chart, "the GSI chart"),
        (rmr76 if rmr76 is not None and rmr76 > _LEAST_RMR76 else None, "dry RMR76"),
        (rmr89 - 5 if rmr89 is not None and rmr89 > _LEAST_RMR89 else None, "dry RMR89 less 5"),
        (None if q is None else min(max(9 * math.log(q) + 44, 0.0), 100.0), "9 ln Q' + 44"),
    )
    return next(((gsi, way) for gsi, way in ways if gsi is not None), None)


def rock_structure_rating(
    rock_class: str, hardness: str, folding: str, spacing: float, drive: str, dip: float, inflow: str, joints: str
) -> int:
    """RSR = A + B + C, from 19 to 100 (Wickham, Tiedemann and Skinner 1972). ``dip`` is in degrees.

    A rates the geology, B the joint pattern and C the water. It was made for small tunnels on steel sets,
    and feeds no strength.
    """
    rock_type = ROCK_CLASSES[rock_class][HARDNESS.index(hardness)]
    geology = _RSR_A[rock_type - 1][FOLDING.index(folding)]

    spacing_class = bisect_left((2, 6, 12, 24, 48), round(spacing / _INCH, 6))
    dip_class = bisect_left((20, 50), dip)
    columns = {"with_dip": (0, 1, 2), "against_dip": (0, 3, 4), "along_strike": (5, 6, 7)}[drive]
    pattern = _RSR_B[spacing_class][columns[dip_class]]

    first_column = len(JOINT_STATES) if geology + pattern > _RSR_SOUND else 0
    water = _RSR_C[INFLOWS.index(inflow)][first_column + JOINT_STATES.index(joints)]
    return geology + pattern + water
