"""Constructed rock faces as points, in metres east, north and up. Their joints are known exactly."""

import numpy as np

THREE_SETS = [(50, 200, 0.6), (80, 100, 0.9), (35, 20, 1.2)]


def pole(dip, direction):
    dip, direction = np.radians([dip, direction])
    return np.array([np.sin(dip) * np.sin(direction), np.sin(dip) * np.cos(direction), np.cos(dip)])


def angle_between(first, second):
    """Of two planes, each as dip and dip direction."""
    return np.degrees(np.arccos(min(abs(pole(*first) @ pole(*second)), 1)))


def face_axes(face):
    """Along the strike, up the dip, and out of the rock."""
    out = pole(*face)
    along = np.cross([0, 0, 1], out) / np.hypot(*out[:2])
    return along, np.cross(out, along), out


def blocky_face(sets, face=(70, 160), size=(16, 8), step=0.04, noise=0.005, uneven=0.0, ragged=0.3, seed=0):
    """Three sets of (dip, direction, spacing) cut the rock into blocks, and those in front of the face are taken away.

    Each gap differs from its set's spacing by up to the share ``uneven``. The face passes through the origin.
    """
    rng, (along, up, out) = np.random.default_rng(seed), face_axes(face)
    normals = np.array([pole(*each[:2]) for each in sets])
    edges = np.linalg.inv(normals)
    reach = np.abs(normals @ np.column_stack([along, up, out])) @ [size[0] / 2 + 2, size[1] / 2 + 2, 4]
    planes = []
    for (*_, spacing), far in zip(sets, reach):
        gaps = spacing * (1 + uneven * rng.permutation(np.linspace(-1, 1, 2 * int(far / spacing) + 2)))
        planes.append(np.cumsum(gaps) - gaps.sum() / 2 + rng.uniform(0, spacing))
    middles = np.stack(np.meshgrid(*[(each[1:] + each[:-1]) / 2 for each in planes], indexing="ij"), -1) @ edges.T
    is_rock = middles @ out < ragged * np.mean([each[2] for each in sets]) * rng.uniform(-1, 1, middles.shape[:3])
    points = []
    for axis in range(3):
        others = [each for each in range(3) if each != axis]
        low = np.argwhere(np.diff(is_rock, axis=axis))
        low[:, axis] += 1
        start = np.column_stack([planes[each][low[:, each]] for each in range(3)])
        sides = np.column_stack([np.diff(planes[each])[low[:, each]] * (each != axis) for each in range(3)])
        is_near = (np.abs(start @ edges.T @ np.column_stack([along, up])) < np.array(size) / 2 + 3).all(axis=1)
        area = sides[:, others].prod(axis=1) * np.linalg.norm(np.cross(*edges.T[others])) * is_near
        rows = np.repeat(np.arange(len(low)), rng.poisson(area / step**2))
        points.append((start[rows] + rng.random((len(rows), 3)) * sides[rows]) @ edges.T)
    points = np.concatenate(points)
    points = points[(np.abs(points @ along) < size[0] / 2) & (np.abs(points @ up) < size[1] / 2)]
    return points + rng.normal(0, noise, points.shape)


def rough_plane(face, size, step=0.04, relief=0.0, waves=(0.4, 5.0), noise=0.005, seed=0):
    """A plane with smooth bumps of every length between ``waves``, whose slopes have the deviation ``relief``."""
    rng, (along, up, out) = np.random.default_rng(seed), face_axes(face)
    places = (rng.random((int(size[0] * size[1] / step**2), 2)) - 0.5) * size
    bumps = np.zeros(len(places))
    for length in np.geomspace(*waves, 40) if relief else ():
        turn, phase = rng.uniform(0, 2 * np.pi, 2)
        wave = np.sin(2 * np.pi / length * (places @ [np.cos(turn), np.sin(turn)]) + phase)
        bumps += relief * length / (2 * np.pi) * wave / 10**0.5
    return places @ [along, up] + bumps[:, None] * out + rng.normal(0, noise, (len(places), 3))


def muck_pile(slope=(35, 160), size=(12, 6), step=0.04, block=0.6, seed=0):
    """Angular blocks at random on a slope. Points inside another block, or under the slope, are hidden."""
    from scipy.spatial import cKDTree
    from scipy.spatial.transform import Rotation

    rng, (along, up, out) = np.random.default_rng(seed), face_axes(slope)
    count = int(1.5 * size[0] * size[1] / block**2)
    centres = ((rng.random((count, 2)) - 0.5) * size) @ [along, up]
    halves, turns = block * rng.uniform(0.2, 0.7, (count, 3)), Rotation.random(count, random_state=seed).as_matrix()
    parts = [rough_plane(slope, size, step, 0.3, (0.1, 0.5), 0, seed)]
    for centre, half, turn in zip(centres, halves, turns):
        for axis in range(3):
            local = rng.uniform(-1, 1, (int(8 * half.prod() / half[axis] / step**2), 3))
            local[:, axis] = np.sign(local[:, axis])
            points = centre + (local * half) @ turn
            parts.append(points[points @ out > 0])
    points = np.concatenate(parts)
    is_seen = np.ones(len(points), bool)
    for centre, half, turn, near in zip(centres, halves, turns, cKDTree(points).query_ball_point(centres, 1.3 * block)):
        is_seen[near] &= (np.abs((points[near] - centre) @ turn.T) > half - 1e-6).any(axis=1)
    return points[is_seen] + rng.normal(0, 0.005, (is_seen.sum(), 3))


def with_floors(points, face, width=5.0, step=0.04, grade=0.5):
    """Cut off level at the top and the bottom, with a floor in front and a bench behind, which dip by ``grade``."""
    along, _, out = face_axes(face)
    level = np.cross(along, [0, 0, 1])
    low, high = np.quantile(points[:, 2], [0.06, 0.94])
    length, parts = np.ptp(points @ along), [points[(points[:, 2] > low) & (points[:, 2] < high)]]
    for seed, (height, way) in enumerate([(low, 1), (high, -1)]):
        floor = rough_plane((grade, face[1]), (length, width), step, 0.03, seed=seed)
        edge = [0, 0, height] - level * height * out[2] / (level @ out)
        parts.append(floor + edge + way * level * width / 2)
    return np.concatenate(parts)


def write_cloud(path, points, crs):
    """By laspy, to the millimetre."""
    import laspy
    import pyproj

    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = [0.001] * 3, points[0].round()
    if crs:
        header.add_crs(pyproj.CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.write(path)
    return path
