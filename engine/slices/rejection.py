"""Why a trial surface has no factor of safety."""

from enum import IntEnum


class Rejection(IntEnum):
    NONE = 0
    NO_MASS = 1
    OUTSIDE_ROCK = 2
    TOO_SHALLOW = 3
    TOO_DEEP = 4
    KINKED = 5
    IN_A_SEAM = 6
    NO_DRIVE = 7
    M_ALPHA = 8
    NO_CONVERGENCE = 9
    FALSE_ROOT = 10

    @property
    def reason(self) -> str:
        return _REASONS[self]


#: The surface could move, but the method gave no answer for it.
UNSOLVED = (Rejection.M_ALPHA, Rejection.NO_CONVERGENCE, Rejection.FALSE_ROOT)

_REASONS = {
    Rejection.NONE: "solved",
    Rejection.NO_MASS: "encloses no mass",
    Rejection.OUTSIDE_ROCK: "leaves the rock",
    Rejection.TOO_SHALLOW: "too shallow",
    Rejection.TOO_DEEP: "too deep",
    Rejection.KINKED: "too kinked or steep to move",
    Rejection.IN_A_SEAM: "left to the search along seams",
    Rejection.NO_DRIVE: "nothing drives it",
    Rejection.M_ALPHA: "m-alpha below 0.2",
    Rejection.NO_CONVERGENCE: "did not converge",
    Rejection.FALSE_ROOT: "only a false root",
}
