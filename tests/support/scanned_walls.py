"""Walls of known shape as a scanner would see them: clouds and meshes, with what stands on them."""

import numpy as np

from highwall.engine.jobs.job import Request
from highwall.engine.jobs.survey_dem import GRID
from highwall.engine.scans.scan import Chunk, Cloud, Mesh
from highwall.engine.settings.settings import Settings


def swept(corners, length, density, noise=0.0, seed=0):
    """Points spread evenly over the surface of a profile of (x, z) corners, which runs from y = 0 to ``length``."""
    random, corners = np.random.default_rng(seed), np.array(corners, dtype=float)
    ends = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    along = random.uniform(0, ends[-1], int(ends[-1] * length * density))
    x, z = (np.interp(along, ends, each) for each in corners.T)
    return np.column_stack([x, random.uniform(0, length, len(x)), z]) + random.normal(0, noise, (len(x), 3))


def swept_mesh(corners, length, side=np.inf):
    """The same surface as vertices and triangles, with sides along the profile and the wall of at most ``side``."""
    corners = np.array(corners, dtype=float)
    pieces = [
        np.linspace(a, b, max(int(np.ceil(np.hypot(*(b - a)) / side)), 1), endpoint=False)
        for a, b in zip(corners, corners[1:])
    ]
    profile, y = np.vstack([*pieces, corners[-1]]), np.linspace(0, length, max(int(length / side), 1) + 1)
    vertices = np.array([(x, each, z) for x, z in profile for each in y])
    a = np.arange(len(vertices)).reshape(-1, len(y))[:-1, :-1].ravel()
    b = a + len(y)
    return vertices, np.vstack([np.column_stack([a, b, b + 1]), np.column_stack([a, b + 1, a + 1])])


def with_box(points, corner, size, density=30):
    """A truck: a roof and four sides, that hide the ground under them. Returns the ground and the truck."""
    random, low, size = np.random.default_rng(1), np.array(corner, dtype=float), np.array(size, dtype=float)
    sides = []
    for axis, end in ((2, 1), (0, 0), (0, 1), (1, 0), (1, 1)):
        shares = random.random((int(size.prod() / size[axis] * density), 3))
        shares[:, axis] = end
        sides.append(low + shares * size)
    is_under = ((points[:, :2] > low[:2]) & (points[:, :2] < (low + size)[:2])).all(axis=1)
    return points[~is_under], np.vstack(sides)


def bush(centre, radius, count=600):
    """Foliage scattered through a ball."""
    offsets = np.random.default_rng(2).uniform(-1, 1, (2 * count, 3))
    return centre + radius * offsets[np.linalg.norm(offsets, axis=1) < 1]


def strays(points, share=0.005, reach=30):
    random = np.random.default_rng(3)
    picked = points[random.random(len(points)) < share]
    return picked + np.outer(random.uniform(1, reach, len(picked)) * random.choice([-1, 1], len(picked)), [0, 0, 1])


def turned(points, degrees):
    """Anticlockwise in plan, about the origin."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return points @ np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])


def cloud_of(points, classes=None, source="wall.ply", **more):
    def chunks():
        for start in range(0, len(points), 50_000):
            yield Chunk(points[start : start + 50_000], None if classes is None else classes[start : start + 50_000])

    return Cloud(source, chunks, **more)


def mesh_of(vertices, triangles, source="wall.obj", **more):
    return Mesh(source, vertices, triangles, **more)


class Made:
    """What the job makes of some surveys: each cell's ``x``, ``y``, ``heights`` and ``overhang``, and the ``notes``."""

    def __init__(self, *surveys, crs=None, z_unit=None, checkpoint=lambda: None, **options):
        request = Request({"survey": surveys}, Settings(crs=crs, z_unit=z_unit), GRID.values(options), checkpoint)
        outcome = GRID.outcome(request)
        self.image = image = outcome.image
        bands = np.zeros((2, image.rows, image.columns))
        for row, column, values in image.windows:
            bands[: len(values), row : row + values.shape[1], column : column + values.shape[2]] = values
        self.heights, self.overhang = np.where(bands == image.nodata, np.nan, bands)
        west, cell, _, north, _, _ = image.transform
        self.x, self.y = np.meshgrid(
            west + (np.arange(image.columns) + 0.5) * cell, north - (np.arange(image.rows) + 0.5) * cell
        )
        self.notes = "\n".join(outcome.lines)

    def off(self, corners, degrees=0):
        """Each cell's distance from a swept profile that has been ``turned``, square to its surface."""
        x, _, z = turned(np.stack([self.x, self.y, self.heights], axis=-1), -degrees).transpose(2, 0, 1)
        places, ends = (x + 1j * z)[..., None], np.array([complex(*each) for each in corners])
        shares = np.clip(((places - ends[:-1]) * np.diff(ends).conj()).real / np.abs(np.diff(ends)) ** 2, 0, 1)
        return np.abs(places - ends[:-1] - shares * np.diff(ends)).min(axis=-1)
