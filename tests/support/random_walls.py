"""Seeded walls that hold one mechanism of known FS, and the same walls made safe."""

import random
from dataclasses import replace
from functools import cache
from math import hypot, inf, radians, tan

import numpy as np
import wall_forms as forms
from scipy import ndimage
from wall_site import Ground, Plane, Wall, scaled_friction

#: A seed's mechanism is ``KINDS[seed % len(KINDS)]``.
KINDS = (
    *("set", "wedge of sets", "typed fault", "long joints", "located fault", "located wedge"),
    *("three planes", "fault and set", "nose", "seam", "rock mass"),
)
BLOCKS = ("wedge of sets", "long joints", "located wedge", "three planes", "fault and set", "nose")
MARGIN, STATIC, SEISMIC, BENCH = 1.25, 1.3, 1.1, 1.1
#: Planes steeper than this are the sides and backs of blocks: no face undercuts them.
STEEP = 77


@cache
def planted(seed):
    """A wall whose mechanism has 0.5 to 0.95 of the FS that it needs."""
    draw, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    # Drawn once, so that the variants that are harder to fit to a wall are no rarer.
    variant, share = draw.randrange(12), draw.uniform(0.5, 0.95)
    while True:
        wall = Wall(seed, kind, _ground(draw, kind), direction=round(draw.uniform(0, 360), 1))
        wall = _MECHANISMS[kind](draw, wall, variant)
        wall = wall and _with_strength(wall, share)
        wall = wall and _surveyed(draw, wall)
        if wall:
            return wall


def sound(seed):
    """The wall of ``planted(seed)``, with its mechanism strong, buried or dipping into the wall."""
    wall, draw = planted(seed), random.Random(f"sound {seed}")
    ground, first = wall.ground, wall.planes[0] if wall.planes else None
    if wall.mass:
        cohesion = forms.standing_cohesion(ground.height + ground.step, wall.mass[1], MARGIN * STATIC)
        return replace(wall, mass=(cohesion, wall.mass[1]), remedy="strong", fos=MARGIN * STATIC)
    remedies = ["strong", "strong", "inward"] if first.dip else ["strong"]
    if wall.kind in ("located fault", "located wedge", "seam") or (wall.kind, first.role) == ("nose", "located"):
        remedies += ["buried"] * 2
    remedy = draw.choice(remedies)
    if remedy == "buried":
        level = -ground.step - wall.seam_thickness - 5 - 0.15 * ground.height
        planes = tuple(replace(each, through=(0.0, each.through[1], level)) for each in wall.planes)
        form = "points" if wall.fault_form == "points" else "table"
        return replace(wall, planes=planes, fault_form=form, remedy=remedy, fos=inf)
    if wall.seam_thickness:
        # A thick seam with no cohesion would be squeezed out of the face, whichever way it dips.
        cohesion = forms.standing_cohesion(ground.height, 35, MARGIN * STATIC) * 1.5
        seam = replace(first, friction=35.0, cohesion=cohesion, turn=180.0 * (remedy == "inward"))
        return replace(wall, planes=(seam,), remedy=remedy, fos=inf)
    if remedy == "strong":
        factor = max(_shortfall(wall, each) for each in wall.planes if each.dip < STEEP)
        strong = replace(wall, planes=tuple(each.scaled(factor) for each in wall.planes), remedy=remedy)
        if strong.planes[0].friction <= 62:
            return replace(strong, fos=closed_form(strong))
    # Two planes that dip inward may still meet in a line that plunges out, at 25 degrees at most.
    friction = 48.0 if len(wall.planes) > 1 else max(first.friction, 32.0)
    planes = tuple(
        replace(each, friction=friction, **({"dip": 25.0, "turn": each.turn + 180} if each.dip < STEEP else {}))
        for each in wall.planes
    )
    form = "points" if wall.fault_form == "points" else "table"
    return replace(wall, planes=planes, fault_form=form, wet_fill=0.0, remedy="inward", fos=inf)


def closed_form(wall):
    """FS of one block that can move, in the wall's own load case. The least FS can only be lower."""
    ground = wall.ground
    if wall.mass:
        return forms.culmann_fos(ground.corners, *wall.mass)
    first = wall.planes[0]
    if wall.kind in BLOCKS:
        return forms.block_fos([(each.dip, each.turn) for each in wall.planes], first.friction, wall.kh)[0]
    crack = None
    if wall.seam_thickness:
        crack = ground.crest + 1
    elif wall.wet_fill:
        outcrop = first.through[0] + (ground.height - first.through[2]) / tan(radians(first.dip))
        crack = ground.crest + (outcrop - ground.crest) / 3
    strength = (first.cohesion, first.friction)
    return forms.plane_fos(ground.corners, first.through[2], first.dip, *strength, crack, wall.wet_fill, wall.kh)


def lowest_fos(tables):
    return min((row["fos"] for row in tables["checks"] if row["fos"] is not None), default=inf)


def miss(wall, tables):
    """What is wrong with the results of a planted or sound wall; empty if nothing is."""
    verdicts = [row["verdict"] for row in tables["sections"]]
    if wall.remedy:
        fault = "a sound wall fails" if "fail" in verdicts else "" if verdicts else "no section"
    elif "fail" not in verdicts:
        fault = "no section fails"
    else:
        fault = "the FS is too high" if lowest_fos(tables) > 1.05 * wall.fos else ""
    summaries = [row["summary"] for row in sorted(tables["sections"], key=lambda row: row["verdict"] != "fail")]
    return fault and f"{fault}; lowest FS {lowest_fos(tables):.3f}; {verdicts}; {' '.join(summaries[:1])}"


def block_columns(wall, step=1.0):
    """Uphill, along and thickness of the columns of the block; None unless it is closed and clear of the floor."""
    ground = wall.ground
    uphill, along = np.meshgrid(
        np.arange(-15 + step / 2, ground.crest + 3 * ground.height, step),
        np.arange(-3.5 * ground.height + step / 2, 3.5 * ground.height, step),
    )
    top, base = ground.heights(uphill, along), np.max([each.heights(uphill, along) for each in wall.planes], axis=0)
    if np.any((top > np.maximum(base, 0.5)) & (base < -0.01)):
        return None
    patches, count = ndimage.label((top > base) & (base >= 0))
    if not count:
        return None
    block = patches == 1 + np.argmax(np.bincount(patches.ravel())[1:])
    if block[[0, -1]].any() or block[:, [0, -1]].any():
        return None
    return uphill[block], along[block], (top - base)[block]


def _shortfall(wall, plane):
    """The factor on a plane's strength that holds it alone, by the margin, in every load case."""
    cases = [(STATIC, {}), (SEISMIC, {"kh": wall.kh}), (STATIC, {"fill": wall.wet_fill})]
    # The added face keeps a slab on a plane that is steeper than the whole wall.
    profiles = [wall.ground.corners, replace(wall.ground, faces=1, angle=89).corners][: 1 + (wall.kind in BLOCKS)]
    return max(
        MARGIN * required / max(forms.worst_plane_fos(each, plane.dip, plane.cohesion, plane.friction, **loads), 1e-6)
        for required, loads in cases
        for each in profiles
    )


def _ground(draw, kind):
    faces = 1 if kind == "nose" else draw.choice([1, 1, 1, 2, 3, 4, 5])
    height = draw.randint(12, 45 if kind in BLOCKS else 60) if faces == 1 else draw.randint(10, 15)
    plan = "nose" if kind == "nose" else draw.choice(["straight"] * 3 + ["concave", "convex"])
    ground = Ground(faces, height, draw.randint(62, 75), draw.randint(5, 8), plan)
    return replace(
        ground,
        radius=draw.uniform(4, 7) * max(ground.height, 35),
        step=draw.choice([0, 0, 0, 0, 3.5]),
        noise=draw.choice([0, 0, 0.03, 0.1]),
    )


def _overall_angle(ground):
    return float(np.degrees(np.arctan2(ground.height, ground.crest)))


def _exit(draw, ground):
    """A height in the lowest face, clear of its toe and crest."""
    return draw.uniform(2, min(0.25 * ground.height, ground.face_height - 3))


def _design_fabric(wall):
    return replace(wall, fabric=(Plane("set", 8.0, 180.0, 40.0, 50.0, length=5.0),))


def _hidden(draw, wall, means):
    return replace(wall, fabric=wall.short_joints(draw.randint(30, 60), means))


def _sliding(draw, wall, variant, role):
    ground = wall.ground
    cohesion = draw.uniform(0.02, 0.08) * forms.UNIT_WEIGHT * ground.height * (variant % 2)
    loads = [{}, {"kh": draw.choice([0.1, 0.15, 0.2])}, {"wet_fill": draw.choice([0.25, 0.5])}][variant % 3]
    dip = draw.uniform(28, min(_overall_angle(ground) - 12, 50))
    through = ground.outcrop(_exit(draw, ground) if role == "located" else 0.0)
    turn = 0.0 if cohesion or loads or role == "located" else draw.uniform(-8, 8)
    if dip < 28 or dip > _overall_angle(ground) - 12 or (role == "located" and ground.plan == "concave"):
        return None
    wall = replace(wall, planes=(Plane(role, dip, turn, 30.0, cohesion, through),), **loads)
    if role == "typed":
        return _hidden(draw, wall, [(22, 0)])
    if role == "located":
        forms_of_fault = ["table", "points", "draped"] + ["trace", "draped trace"] * (ground.plan == "straight")
        wall = replace(wall, fault_form=draw.choice(forms_of_fault))
    return _design_fabric(wall)


def _wedge(draw, wall, roles, contacts, exit_height=0.0):
    """Two planes through one point of the face, whose block slides on ``contacts`` of them."""
    if contacts == 2:
        orientations = [(draw.uniform(42, 62), side * draw.uniform(38, 58)) for side in (1, -1)]
    else:
        orientations = [(draw.uniform(34, 46), draw.uniform(27, 38)), (draw.uniform(80, 87), -draw.uniform(28, 45))]
    through, kh = wall.ground.outcrop(exit_height), draw.choice([0, 0, 0, 0.15])
    planes = tuple(Plane(role, *each, through=through) for role, each in zip(roles, orientations))
    line = np.cross(*(forms.upward_normal(*each) for each in orientations))
    if np.degrees(np.arctan(abs(line[2] / line[0]))) > _overall_angle(wall.ground) - 10:
        return None
    if forms.block_fos(orientations, 30, kh)[1] != contacts:
        return None
    return _design_fabric(replace(wall, planes=planes, kh=kh, fault_form=draw.choice(["table", "points"])))


def _long_joints(draw, wall, variant):
    wall = _wedge(draw, wall, ("long", "long"), 2)
    if wall is None:
        return None
    planes = tuple(replace(each, length=max(200.0, 5.0 * wall.ground.height)) for each in wall.planes)
    return _hidden(draw, replace(wall, planes=planes, fabric=()), [(22, each.turn) for each in planes])


def _located_wedge(draw, wall, variant):
    height = draw.uniform(0.1, 0.45) * wall.ground.height * (variant % 2)
    return _wedge(draw, wall, ("located", "located"), 2, height)


def _three_planes(draw, wall, variant):
    ground = wall.ground
    wall = _wedge(draw, wall, ("located", "located"), 1 + variant % 2, _exit(draw, ground))
    columns = wall and block_columns(wall, ground.height / 25)
    if not columns:
        return None
    if variant % 2:
        place = (ground.crest + 0.6 * (columns[0].max() - ground.crest), 0.0, ground.height)
        third = Plane("located", draw.uniform(80, 88), draw.uniform(-8, 8), through=place)
    else:
        place = (ground.crest, 0.65 * columns[1].min(), ground.height)
        third = Plane("located", draw.uniform(80, 87), draw.uniform(80, 100), through=place)
    return replace(wall, planes=(*wall.planes, third))


def _fault_and_set(draw, wall, variant):
    wall = _wedge(draw, wall, ("located", "set"), 1, _exit(draw, wall.ground))
    return wall and replace(wall, planes=(wall.planes[0], replace(wall.planes[1], length=300.0)))


def _nose(draw, wall, variant):
    through = wall.ground.outcrop(_exit(draw, wall.ground) * (variant % 4 == 1))
    plane = Plane("located" if variant % 2 else "set", draw.uniform(34, 46), 0.0, through=through)
    return _design_fabric(replace(wall, planes=(plane,), kh=draw.choice([0, 0, 0.15])))


def _seam(draw, wall, variant):
    loads = [{"kh": draw.choice([0.15, 0.2, 0.25])}, {"wet_fill": draw.choice([0.5, 0.75])}, {}][variant % 3]
    dip = 0.0 if loads else draw.uniform(12, 25)
    if dip and wall.ground.plan == "concave":
        return None
    floor = Plane("seam", dip, 0.0, through=wall.ground.outcrop(_exit(draw, wall.ground)))
    thickness = round(0.02 * 100 ** draw.random(), 3)
    return _design_fabric(replace(wall, planes=(floor,), seam_thickness=thickness, **loads))


def _rock_mass(draw, wall, variant):
    return _design_fabric(replace(wall, mass=(draw.uniform(0.04, 0.12) * forms.UNIT_WEIGHT * wall.ground.height, 30.0)))


_MECHANISMS = {
    "set": lambda draw, wall, variant: _sliding(draw, wall, variant, "set"),
    "wedge of sets": lambda draw, wall, variant: _wedge(draw, wall, ("set", "set"), 1 + variant % 2),
    "typed fault": lambda draw, wall, variant: _sliding(draw, wall, variant, "typed"),
    "long joints": _long_joints,
    "located fault": lambda draw, wall, variant: _sliding(draw, wall, variant, "located"),
    "located wedge": _located_wedge,
    "three planes": _three_planes,
    "fault and set": _fault_and_set,
    "nose": _nose,
    "seam": _seam,
    "rock mass": _rock_mass,
}


def _with_strength(wall, share):
    """FS is proportional to cohesion and the tangent of friction together, so one factor sets it."""
    low = not wall.planes or wall.planes[0].through[2] <= 0.27 * wall.ground.height
    required, fos = SEISMIC if wall.kh else STATIC if low else BENCH, closed_form(wall)
    if not 0 < fos < inf:
        return None
    factor = share * required / fos
    if not 5 <= scaled_friction(30.0, factor) <= 50:
        return None
    return replace(wall.weaker(factor), fos=share * required, required=required)


def _surveyed(draw, wall):
    """Choose the DEM and the line; None where the mechanism is not a closed block or does not fit."""
    ground = wall.ground
    back, side, along = ground.outcrop(ground.height)[0] + 1.2 * ground.height + 10, 50.0, 0.0
    if wall.kind in BLOCKS:
        step = ground.height / 30
        columns = block_columns(wall, step)
        if not columns or columns[2].sum() * step**2 < max(100, 0.01 * ground.height**3) or columns[2].max() < 3:
            return None
        if ground.heights(*columns[:2]).max() < ground.height:
            return None
        back, side = max(back, columns[0].max() + 15), max(side, np.abs(columns[1]).max() + 15)
        along = float(np.average(columns[1], weights=columns[2]))
        if any(each.role in ("set", "long") for each in wall.planes) and ground.plan != "straight":
            # The wall faces another way further along, where the sets would form another block.
            along = 0.0
    elif any(plane.heights(toe, 0.0) > level - 0.5 for plane in wall.planes for toe, level in ground.corners[2::2]):
        # It would come out on a bench, and so be judged at a smaller scale.
        return None
    elif wall.planes and not wall.seam_thickness:
        back = max(back, ground.height / tan(radians(wall.planes[0].dip)) + 20)
    lines = ["square", "square", "skewed", "skewed", "to the crest", "automatic"]
    line = draw.choice(lines + ["from a bench", "to a bench"] * (ground.faces > 1))
    skew = draw.choice([-1, 1]) * draw.uniform(8, 25) * (line == "skewed")
    side = max(side, abs(along) + 45, abs(along) + back * tan(radians(abs(skew))) + 10)
    cells = [cell for cell in (0.5, 0.75, 1.0) if hypot(back + 40, 2 * side) <= 500 * cell]
    if not cells:
        return None
    survey = {"reach": (float(back), float(side)), "cell": draw.choice(cells), "backwards": draw.random() < 0.3}
    wall = replace(wall, line=line, line_along=along, skew=skew, **survey)
    return wall.mirrored() if draw.random() < 0.5 else wall
