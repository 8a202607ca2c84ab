"""Planes and lines as unit vectors (east, north, up). Angles are degrees."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Values


def normal(dip: Values, dip_direction: Values) -> Array:
    """The upward normal of each plane, along a new last axis."""
    dip, direction = np.radians(dip), np.radians(dip_direction)
    level, found = np.sin(dip), np.empty((*np.broadcast(dip, direction).shape, 3))
    found[..., 0], found[..., 1], found[..., 2] = level * np.sin(direction), level * np.cos(direction), np.cos(dip)
    return found


def plane_of(normals: Array) -> tuple[Array, Array]:
    """Dip and dip direction of planes with these normals, of either sign."""
    plunge, trend = line_of(normals)
    return 90 - plunge, (trend + 180) % 360


def line(plunge: Values, trend: Values) -> Array:
    """The vector that points down each line."""
    return normal(90 + np.asarray(plunge), trend)


def line_of(vectors: Array) -> tuple[Array, Array]:
    """Plunge and trend of lines along these vectors, of either sign."""
    east, north, up = np.moveaxis(vectors * np.where(vectors[..., 2:] > 0, -1, 1), -1, 0)
    return np.degrees(np.arctan2(-up, np.hypot(east, north))), np.degrees(np.arctan2(east, north)).round(10) % 360


def bearing_gap(first: Values, second: Values) -> Array:
    """The angle between two bearings, from 0 to 180.

    >>> float(bearing_gap(355, 5))
    10.0
    """
    turn = np.asarray(first) - second + 180
    return np.abs(turn - 360 * np.floor(turn / 360) - 180)  # several times as fast as NumPy's remainder


def apparent_dip(dip: Values, dip_direction: Values, bearing: Values) -> Array:
    """The dip seen in a vertical section along a bearing; negative where the plane rises that way."""
    dip, gap = np.radians(dip), np.radians(np.asarray(dip_direction) - bearing)
    return np.degrees(np.arctan2(np.sin(dip) * np.cos(gap), np.cos(dip)))


def scattered(mean: Array, fisher_k: float, first: Array, second: Array) -> Array:
    """Normals with Fisher's (1953) distribution about a mean, from two uniform numbers each."""
    cosine = 1 + np.log(1 - first * (1 - np.exp(-2 * fisher_k))) / fisher_k
    across = np.cross(mean, np.eye(3)[np.abs(mean).argmin()])
    across /= np.linalg.norm(across)
    turn = 2 * np.pi * second[:, None]
    sideways = np.cos(turn) * across + np.sin(turn) * np.cross(mean, across)
    return cosine[:, None] * mean + np.sqrt(np.maximum(1 - cosine**2, 0))[:, None] * sideways
