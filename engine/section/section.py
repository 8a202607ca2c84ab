"""Everything that the checks of one section need, with no further use of any file or layer."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import LineString

from ..arrays import Array
from ..cautions import Caution, Concern
from ..materials.wall_material import WallMaterial
from ..settings.criteria import Criterion
from ..settings.settings import LoadCase, Settings
from ..site.site import Site
from ..site.zones import covered_by
from ..slices.along_seam import Seam
from ..slices.model import Anchor, Crack, Model, SearchLimits, Surcharge
from ..terrain.benches import STEEPEST_LOOSE
from ..terrain.coordinates import heading
from ..terrain.noses import Noses
from ..terrain.profile import simplified
from ..terrain.wall import Wall
from . import needs
from .anisotropy import hoek_brown_cautions, with_weak_planes
from .fabric import Fabric
from .family import Family
from .field_data import FieldData, attach
from .geology import Geology, spans_in, surface_under
from .located import Located
from .pit_blocks import PitBlocks, pit_blocks
from .rockfall import Rockfall

#: A bolted area is modelled as about this many rows over the wall's height, which spreads its pressure evenly enough.
_MOST_BOLT_ROWS = 24
#: A mechanism shallower than this many metres, or than this share of the tallest face, is within a survey's error.
_LEAST_DEPTH, _LEAST_DEPTH_SHARE = 2.0, 0.15


@dataclass(frozen=True, eq=False)
class Section:
    """``materials`` match ``model.materials``. The model is the static case."""

    wall: Wall
    data: FieldData
    model: Model
    limits: SearchLimits
    materials: list[WallMaterial]
    main: WallMaterial
    fabric: Fabric
    rockfall: Rockfall
    #: With its own criteria in place.
    settings: Settings
    water_deviation: float
    criterion: Criterion
    #: Metres from the wall to the nearest structure.
    structure_distance: float | None
    cautions: list[Caution]
    noses: Noses
    located: Located
    #: The contacts, seams and faults that run along the wall.
    seams: list[Seam]
    #: What stands between it and a pass, whatever its checks find.
    lacks: list[str]
    #: Whether a small error would change that.
    is_near_a_need: bool
    assumptions: list[str]
    #: Whether the wall stands there, and is not a design.
    is_surveyed: bool

    @property
    def majors(self) -> list[Family]:
        """The major structures that are tried at the worst place."""
        return [*self.fabric.majors, *self.located.unplaced]

    @property
    def dry(self) -> Section:
        """With no water table, pond or pore pressure. It is the section itself where that has none."""
        materials = tuple(replace(each, ru=0.0) for each in self.model.materials)
        if self.model.water_line is None and not any(each.ru for each in self.model.materials):
            return self
        return replace(self, model=replace(self.model, water_line=None, materials=materials))

    def crack(self, case: LoadCase, settings: Settings) -> Crack | None:
        """A wet case needs a crack to fill, whatever the setting."""
        return Crack(fill=case.fill) if settings.tension_crack == "worst" or case.fill else None

    def model_for(self, case: LoadCase, settings: Settings) -> Model:
        """As one load case has it."""
        model = self.at_residual(settings.residual)[0].model if case.name == "residual" else self.model
        return replace(model, kh=case.kh, crack=self.crack(case, settings))

    def at_residual(self, kind: str) -> tuple[Section, str]:
        """With each material after its peak; and if one cannot say what that is, the reason."""
        after = [material.at_residual(kind) for material in self.materials]
        lacking = [
            f"{material.row.name} needs {each}"
            for material, each in zip(self.materials, after)
            if isinstance(each, str)
        ]
        materials = [material if isinstance(each, str) else each for material, each in zip(self.materials, after)]
        model = replace(self.model, materials=tuple(material.material for material in materials))
        reason = f"for its residual strength, {'; '.join(dict.fromkeys(lacking))}" if lacking else ""
        envelopes = {material.row.name: material.envelope for material in materials}
        seams = [
            each if each in self.located.seams else replace(each, envelope=envelopes.get(each.name, each.envelope))
            for each in self.seams
        ]
        return replace(
            self, materials=materials, main=materials[self.materials.index(self.main)], model=model, seams=seams
        ), reason


def prepare(
    site: Site,
    wall: Wall,
    *,
    is_surveyed: bool,
    noses: Noses | None = None,
    blocks: PitBlocks | None = None,
    joints_of: Section | None = None,
) -> Section:
    """Gather from the site all that belongs to one wall. Its noses and blocks come from the DEM unless given.

    ``joints_of`` is a section of the same wall with the same field data, whose fabric and draws are then kept.
    """
    data = joints_of.data if joints_of else attach(site, wall)
    geology = Geology(site, wall, data)
    rows = [each.row for each in (geology.main, *geology.materials)]
    fabric = joints_of.fabric if joints_of else Fabric(data.joints, rows, site.settings, usual_face_height(wall))
    cautions = [*data.cautions, *geology.cautions]
    materials = [
        with_weak_planes(each, fabric, wall, cautions) if each.row.weak_sets else each for each in geology.materials
    ]
    main = materials[geology.materials.index(geology.main)]
    cautions += hoek_brown_cautions(main, fabric, wall)
    if main.row.is_hoek_brown and max(face.angle for face in wall.faces) < STEEPEST_LOOSE:
        cautions.append(
            Caution(
                Concern.LOOSE_GROUND,
                f"No face is steeper than loose rock stands, so this may be a tip or scree, but it was checked as "
                f"{main.row.name}. If it is, give it a domain with its own material.",
            )
        )
    cautions += [text for material in materials for text in material.cautions]
    model = Model(
        ground=wall.ground,
        materials=tuple(material.material for material in materials),
        regions=geology.regions,
        water_line=_water_line(site, wall, cautions),
        surcharges=tuple(
            Surcharge(*span, load.pressure, load.pressure) for load in site.loads for span in spans_in(wall, load.area)
        ),
        anchors=tuple(bolts_on(site, wall, cautions)),
    )
    deviation = site.optional_metres("water_sd") or 0.0
    distance = _structure_distance(site, wall)
    criterion = site.criterion_at(distance, wall.height)
    noses = noses or (Noses.beside(site.grid, wall) if is_surveyed else Noses.none(wall))
    located = Located(site, wall, noses, (blocks or pit_blocks(site)) if is_surveyed else None)
    lacks = needs.lacks(site, wall, geology, fabric, is_surveyed)
    other_way = needs.lacks(site, wall, geology, fabric, is_surveyed, -needs.SLACK if lacks else needs.SLACK)
    is_near_a_need = bool(lacks) != bool(other_way)
    if not located.is_complete:
        lacks.append("the faults cut too many blocks to try them all; give their lengths, or leave out the far ones")
    rockfall = Rockfall.of(site, wall, main.unit_weight.value)
    cautions += rockfall.cautions
    return Section(
        wall=wall,
        data=data,
        model=model,
        limits=_limits(site, wall),
        materials=materials,
        main=main,
        fabric=fabric,
        rockfall=rockfall,
        settings=replace(site.settings, **criterion.values),
        water_deviation=deviation,
        criterion=criterion,
        structure_distance=distance,
        cautions=cautions,
        noses=noses,
        located=located,
        seams=[*geology.seams, *located.seams],
        lacks=lacks,
        is_near_a_need=is_near_a_need,
        assumptions=needs.assumptions(site, fabric, materials, model.water_line is not None),
        is_surveyed=is_surveyed,
    )


def usual_face_height(wall: Wall) -> float:
    """Half of the wall's rise is in faces at least this high, so that a small step counts for little."""
    heights = np.sort([face.height for face in wall.faces])
    return float(heights[np.searchsorted(np.cumsum(heights), heights.sum() / 2)])


def _structure_distance(site: Site, wall: Wall) -> float | None:
    if site.structures is None or site.structures.is_empty:
        return None
    locality = wall.path.locality
    span = wall.toe_and_crest()
    return float(LineString(span).distance(locality.shape_on_ground(site.structures)))


def _limits(site: Site, wall: Wall) -> SearchLimits:
    least, front, back = (site.optional_metres(name) for name in ("min_depth", "exit_limit", "entry_limit"))
    least = min(_LEAST_DEPTH, _LEAST_DEPTH_SHARE * max(face.height for face in wall.faces)) if least is None else least
    start, end = wall.ground[[0, -1], 0].tolist()
    return SearchLimits(
        exit=None if front is None else (wall.faces[0].toe[0] - front, end),
        entry=None if back is None else (start - 1, wall.faces[-1].crest[0] + back),
        min_depth=least,
        max_depth=site.optional_metres("max_depth"),
        min_thickness=least / 4,  # on a steep face a sliver is deep, measured vertically
    )


def _water_line(site: Site, wall: Wall, cautions: list[Caution]) -> Array | None:
    """Groundwater never stands above the ground: only a pond that the user names holds a wall up."""
    settings, ground = site.settings, wall.ground
    depth, ends = site.optional_metres("water_depth"), ground[[0, -1], 0]
    if site.water is not None:
        table = surface_under(wall, site.water, cautions)
    elif settings.water_level is not None:
        table = np.column_stack([ends, np.full(2, settings.water_level * site.system.height)])
    elif depth is not None:
        table = ground - [0, depth]
    elif settings.pond_level is not None:
        table = np.column_stack([ends, np.full(2, settings.pond_level * site.system.height)])
    else:
        return None
    x = np.unique(np.concatenate([ground[:, 0], table[:, 0], np.linspace(*ends, 2000)]))
    level = np.minimum(np.interp(x, *table.T), wall.ground_at(x))
    if settings.pond_level is not None:
        # The pond stands in front of the wall, and not in hollows behind its crest.
        pond = settings.pond_level * site.system.height
        flooded = ~np.maximum.accumulate((wall.ground_at(x) > pond) & (x > wall.faces[0].toe[0]))
        level = np.maximum(level, np.where(flooded, pond, np.minimum(pond, wall.ground_at(x))))
    return simplified(x, level, 1e-6 * wall.height)


def _bolted_share(site: Site, wall: Wall, x: float, width: float) -> float:
    """Of a width of wall round a point of the line."""
    locality = wall.path.locality
    across = np.linspace(-0.5, 0.5, 21)[:, None] * width * heading(wall.direction + 90)
    points = locality.to_map(locality.to_ground(wall.map_points(np.array(x))) + across)
    return float(np.any([covered_by(each.area, points) for each in site.supports], axis=0).mean())


def bolts_on(site: Site, wall: Wall, cautions: list[Caution]) -> list[Anchor]:
    """Rows of bolts that put each area's pressure on the faces inside it.

    A strip that is narrower than half the wall's height, or half the spacing, is spread over that width.
    """
    plunge, bolts = math.radians(site.settings.bolt_plunge), []
    for support in site.supports:
        for start, end in spans_in(wall, support.area):
            for face in wall.faces:
                x = np.linspace(max(start, face.toe[0]), min(end, face.crest[0]), 50)
                heights = np.maximum.accumulate(wall.ground_at(x))
                rise = float(heights[-1] - heights[0])
                if x[-1] <= x[0] or rise <= 0:
                    continue
                rows = math.ceil(_MOST_BOLT_ROWS * rise / max(wall.height, rise))
                middle, spacing = float(x.mean()), site.metres("spacing")
                if _bolted_share(site, wall, middle, 0.9 * spacing) < 1:
                    words = "The support covers only part of this stretch of wall; the rest may not stand."
                    cautions.append(Caution(Concern.OUTSIDE_THE_METHOD, words))
                share = _bolted_share(site, wall, middle, min(spacing, wall.height) / 2)
                force = share * support.pressure * math.hypot(rise, x[-1] - x[0]) / rows
                for head_x in np.interp(heights[0] + rise * (np.arange(rows) + 0.5) / rows, heights, x).tolist():
                    head = (head_x, float(wall.ground_at(np.array(head_x))))
                    tip = (head[0] + support.length * math.cos(plunge), head[1] - support.length * math.sin(plunge))
                    bolts.append(Anchor(head, tip, force, support.passive))
    return bolts
