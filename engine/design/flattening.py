"""The remedy of cutting a wall back: to flatter faces where a bench fails, and to wider benches where more does."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from shapely.geometry import LineString, Polygon

from ..cautions import Concern
from ..checks.assessment import Assessment
from ..checks.remedy import Remedy
from ..joints.orientation import plane_of
from ..section.family import Family, Readings
from ..section.section import Section, prepare, usual_face_height
from ..site.lines import crest_to_boundary
from ..terrain.benches import ritchie_width
from ..terrain.template import Template
from ..terrain.wall import Wall
from ..units import unit_in_words
from .least_change import Key, Proof, Search, key_of
from .workings import Workings

#: Degrees: the flattest face, or whole wall, that is tried.
_FLATTEST = 15
#: The angle given is this many degrees below the steepest that passes, which is about the error of building it.
_SPARE = 1
#: Metres within which a new toe is said to be where the old one is.
_SAME_TOE = 0.5


def flattening(failed: Assessment, workings: Workings, checkpoint: Callable[[], None]) -> list[Remedy]:
    """The wall is cut to even benches from its own toe, as the setting ``wall`` does with a design."""
    template, count = _even_benches(failed, workings)

    def search(templates: list[Template]) -> Search[Template]:
        return Search(failed, templates, lambda each: _cut_back(workings, each), checkpoint)

    def is_of_a_face(key: Key) -> bool:
        return key[0].has_fos and key[1] == "bench"

    flatter = [replace(template, angle=angle) for angle in range(round(template.angle), _FLATTEST - 1, -1)]
    faces_fail = any(each.verdict == "fail" and is_of_a_face(key_of(each)) for each in failed.checks)
    if count > 1 and faces_fail and (proof := search(flatter).least(spare=_SPARE, among=is_of_a_face)):
        template = proof.rung
    if count > 1:
        wider = _with_wider_benches(workings, template, count)
        benches = search([template, *wider] if faces_fail else wider)
        if proof := benches.least(is_likely=faces_fail, spare=0 if faces_fail else _SPARE):
            return [_remedy(workings, proof, count, of_faces=proof.rung == template)]
    # Wider benches may only part a large block into small ones, which flatter faces then hold.
    faces = search(flatter)
    if proof := faces.least(spare=_SPARE):
        return [_remedy(workings, proof, count, of_faces=True)]
    return [
        Remedy("flatten", f"No flatter wall, down to {_FLATTEST}°, passes. What stands in the way: {faces.obstacle}.")
    ]


def _up_to_a_tenth(metres: float, unit: float) -> float:
    """Rounded up to a tenth of the user's unit, so that it can be typed as it is shown."""
    return math.ceil(10 * metres / unit - 1e-6) / 10 * unit


def _even_benches(failed: Assessment, workings: Workings) -> tuple[Template, int]:
    """The template that is most like the wall, and its number of faces."""
    wall, length = workings.section.wall, workings.site.system.length
    if failed.cut.template is not None:
        return failed.cut.template, len(wall.faces)
    count = max(round(wall.height / usual_face_height(wall)), 1) if len(wall.faces) > 1 else 1
    # One face stays one face, however the ground rises behind it.
    highest = float(workings.blank.ground.ground[:, 1].max()) - workings.blank.floor
    height = _up_to_a_tenth(wall.height / count if count > 1 else max(highest, wall.height), length)
    angle = round(float(np.average([face.angle for face in wall.faces], weights=[face.height for face in wall.faces])))
    spare_run = wall.height * (_cot(wall.overall_angle) - _cot(angle))
    width = max(spare_run / (count - 1), 1.0) if count > 1 else ritchie_width(wall.height)
    return Template(height, min(angle, 89), _up_to_a_tenth(width, length)), count


def _cot(angle: float) -> float:
    return 1 / math.tan(math.radians(angle))


def _overall_angle(template: Template, count: int) -> float:
    """From the lowest toe to the top crest."""
    return math.degrees(math.atan2(count * template.height, count * template.run + (count - 1) * template.width))


def _with_wider_benches(workings: Workings, template: Template, count: int) -> list[Template]:
    """One for each whole degree of the overall angle."""
    angles = range(math.ceil(_overall_angle(template, count)) - 1, _FLATTEST - 1, -1)
    widths = (count * (template.height * _cot(angle) - template.run) / (count - 1) for angle in angles)
    return [replace(template, width=_up_to_a_tenth(width, workings.site.system.length)) for width in widths]


def _cut_back(workings: Workings, template: Template) -> Section:
    """Any bolts are dug away. A nose stays a nose, and each plane of a failed block is tried at the worst place."""
    site, old = workings.site.changed(supports=[]), workings.section
    wall = workings.blank.cut(template, site.metres("min_face_height"))[0]
    levels = [[(face.toe[1] + face.crest[1]) / 2 for face in each.faces] for each in (old.wall, wall)]
    nearest = np.abs(np.subtract.outer(*levels)).argmin(axis=0)
    section = prepare(site, wall, is_surveyed=False, noses=replace(old.noses, tips=old.noses.tips[nearest]))
    if any(each.kind is Concern.OFF_THE_DEM for each in wall.cautions):
        section.lacks.append("the new crest is too near the edge of the DEM; extend the survey")
    unplaced = section.located.unplaced
    for plane in (plane for block in workings.loaded.values() for plane in block.planes if plane.is_located):
        if plane.name not in [each.name for each in unplaced]:
            dip, direction = map(float, plane_of(plane.normal))
            unplaced.append(Family.alone(plane.name, Readings.one(dip, direction, plane.strength, plane.length)))
    return section


def _plan_of(wall: Wall, width: float) -> Polygon:
    """On the map, from its toe to its crest."""
    locality = wall.path.locality
    ends = wall.toe_and_crest()
    return Polygon(locality.to_map(np.array(LineString(ends).buffer(width / 2, cap_style=2).exterior.coords)))


def _remedy(workings: Workings, proof: Proof[Template], count: int, *, of_faces: bool) -> Remedy:
    site, template = workings.site, proof.rung
    wall, area = workings.blank.cut(template, site.metres("min_face_height"))
    length, unit, spacing = site.system.length, unit_in_words(site.system.length), site.metres("spacing")
    value = template.angle if of_faces else round(_overall_angle(template, count))
    height, width = (f"{each / length:.4g} {unit}" for each in (template.height, template.width))
    words = f"Flatten the whole wall to {value:g}°, with {height} faces at {template.angle:g}° and {width} benches."
    if of_faces:
        words = f"Flatten the faces to {value:g}°, {height} high with benches {width} wide."
    if count == 1:
        words = f"Flatten the face to {value:g}°."
    old, toes = (
        workings.section.wall,
        [each.map_points(np.array(each.faces[0].toe[0])) for each in (workings.section.wall, wall)],
    )
    retreat = float(np.linalg.norm(np.diff(old.path.locality.to_ground(np.array(toes)), axis=0)))
    if retreat > _SAME_TOE:
        words += f" Its toe lies {retreat / length:.1f} {unit} behind the present one."
    if workings.section.model.anchors:
        words += " The present bolts are dug away, and none is counted."
    if site.structures is not None and _plan_of(wall, spacing).intersects(site.structures):
        words += " The cut takes in a structure."
    volume, room = area * spacing / length**3, crest_to_boundary(site, wall)
    words += f" It takes {float(f'{volume:.3g}'):,.0f} {unit}3 of rock in {spacing / length:.0f} {unit} of wall"
    if room is None:
        words += "."
    elif room < 0:
        words += f", and the crest would lie {-room / length:.0f} {unit} outside the permit."
    else:
        breach = ", which is less than its setback" if room < site.metres("permit_setback") else ""
        words += f", and leaves the crest {room / length:.0f} {unit} inside the permit{breach}."
    return proof.remedy(
        "flatten",
        words,
        value,
        "degrees",
        "design_angle" if of_faces else "design_width",
        face_angle=template.angle,
        bench_height=round(template.height / length, 6),
        bench_width=round(template.width / length, 6),
        toe_retreat=retreat / length,
        cut_volume=volume,
        crest_to_boundary=None if room is None else room / length,
    )
