"""What an engineer should know beside a result. Code tests a caution's kind; only people read its words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto


class Concern(Enum):
    """The kinds of caution, from the survey to the result."""

    # The line and the DEM
    OFF_THE_DEM = auto()
    HOLE_IN_THE_DEM = auto()
    SPARSE_DEM = auto()
    COARSE_DEM = auto()
    SKEWED_LINE = auto()
    TURNED_FACE = auto()
    STEEP_PART = auto()
    ENDS_ON_A_FACE = auto()
    BENCH_LINES_MISS = auto()
    OVERHANG = auto()

    # The inputs
    UNKNOWN_KEY = auto()
    DOUBTFUL_UNIT = auto()
    POOR_FIT = auto()
    ASSUMED_VALUE = auto()
    DATA_FROM_ELSEWHERE = auto()
    DATA_LEFT_OUT = auto()
    LOOSE_GROUND = auto()
    OUTSIDE_THE_METHOD = auto()

    # The search and the solver
    SECTION_TOO_SHORT = auto()
    AT_A_SEARCH_LIMIT = auto()
    CRACK_NOT_AS_GIVEN = auto()
    TENSION = auto()
    POOR_SOLUTION = auto()
    STAND_IN = auto()

    # The result
    NOT_ASSESSED = auto()
    SCATTER = auto()
    BRITTLE = auto()
    MARGINAL = auto()
    STANDING = auto()
    PASS_NOT_EARNED = auto()
    UNCALIBRATED = auto()
    ROCKS_ESCAPE = auto()


@dataclass(frozen=True)
class Caution:
    kind: Concern
    words: str

    def about(self, subject: str) -> Caution:
        """The same caution, led by what it concerns.

        >>> Caution(Concern.TENSION, "The base is in tension.").about("Rock-mass slip").words
        'Rock-mass slip: The base is in tension.'
        """
        return Caution(self.kind, f"{subject}: {self.words}")


def words_of(cautions: Iterable[Caution]) -> list[str]:
    return [caution.words for caution in cautions]


def as_text(cautions: Iterable[Caution]) -> str:
    """One to a line, as the ``warnings`` fields of the results hold them."""
    return "\n".join(words_of(cautions))
