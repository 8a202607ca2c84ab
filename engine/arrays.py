"""The array types used in annotations, and small helpers for batches."""

from typing import Union

from numpy import array_split, concatenate, diff, flatnonzero, maximum, minimum
from numpy import ndarray as Array

__all__ = ["Array", "Values", "batches", "clamp", "runs"]

#: One number for a whole batch, or one for each member of it.
Values = Union[float, Array]


def clamp(values: Array, low: Values, high: Values) -> Array:
    """For inner loops, where NumPy 1's clip spends ten times as long on checking its arguments."""
    return minimum(maximum(values, low), high)


def batches(rows: Array, most: int) -> list[Array]:
    """``rows`` in as few nearly equal parts as hold at most ``most`` each; none where there are no rows."""
    if len(rows) <= most:
        return [rows] if len(rows) else []
    return list(array_split(rows, -(-len(rows) // most)))


def runs(mask: Array) -> list[list[int]]:
    """The start and the end of each run of true values, as in a slice.

    >>> runs([True, False, True, True])
    [[0, 1], [2, 4]]
    """
    return flatnonzero(diff(concatenate([[0], mask, [0]]))).reshape(-1, 2).tolist()
