"""The rows of the result tables, in the user's units and the DEM's CRS."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime, timezone

import numpy as np
from shapely.geometry import LineString, Point, Polygon

from .. import VERSION
from ..arrays import Array
from ..cautions import as_text
from ..checks.assessment import Assessment
from ..checks.check import Check, governing
from ..checks.margins import doubt_of
from ..checks.modes import MODES
from ..rockfall.catchment import Catchment
from ..section.field_data import FieldData
from ..settings.settings import Settings
from ..site.lines import Cut
from ..site.site import Site
from ..site.stored_inputs import stored_inputs
from ..tables.places import parts
from ..terrain.coordinates import Locality, MapSystem, heading
from ..terrain.wall import Wall
from ..units import HEIGHT_UNITS, POUND_FORCE, length_unit_name
from . import schema
from .bench_rows import bench_rows, design_fields, given_line_rows, line_3d, over, rockfall_fields, rockfall_rows
from .block_rows import block_rows, fault_rows
from .layer import Row
from .set_rows import set_rows
from .setback_line import setback_rows, standoff_rows
from .stored_model import stored_content
from .strength_rows import direction_rows, station_rows, strength_rows

Tables = dict[str, list[Row]]


def _force_unit(system: MapSystem) -> tuple[str, float]:
    return ("kip", 1000 * POUND_FORCE) if length_unit_name(system.length).startswith("ft") else ("kN", 1.0)


def cut_row(cut: Cut, site: Site) -> Row:
    """The fields of ``sections`` that come from the terrain alone."""
    row: Row = {
        "geometry": LineString(cut.points) if len(cut.points) > 1 else None,
        "name": cut.name,
        "status": cut.status,
    }
    if cut.wall is not None:
        wall, system, gap = cut.wall, site.system, cut.crest_to_boundary
        row["inside_setback"] = None if gap is None else gap >= site.metres("permit_setback")
        row.update(
            height=wall.height / system.height,
            overall_angle=wall.overall_angle,
            face_direction=wall.direction,
            skew=wall.skew,
            n_faces=len(wall.faces),
            n_gaps=wall.gaps,
        )
        row["crest_x"], row["crest_y"] = wall.map_points(np.array(wall.faces[-1].crest[0]))
        row.update(crest_to_boundary=over(cut.crest_to_boundary, system.length), warnings=as_text(wall.cautions))
    return row


def wall_rows(name: str, wall: Wall, site: Site, fallen: Catchment | None = None) -> Tables:
    """The rows that come from a wall's shape alone."""
    profile = {"geometry": line_3d(wall, wall.ground, site.system), "section": name}
    return {"profiles": [profile], "benches": bench_rows(name, wall, site, fallen)}


def attachment_rows(name: str, data: FieldData, system: MapSystem) -> list[Row]:
    """A row for each station and sample that a section used."""
    return [
        {
            "geometry": each.link and LineString(each.link),
            "section": name,
            "kind": each.kind,
            "name": each.name,
            "count": each.count,
            "attached_by": each.by,
            "distance": over(each.distance, system.length),
            "ucs": each.sample and over(each.sample.ucs, 1e3),
            "unit_weight": each.sample and each.sample.unit_weight,
        }
        for each in data.attachments
    ]


def _check_row(name: str, check: Check, system: MapSystem) -> Row:
    finding, risk, search = check.finding, check.finding.risk, check.finding.slices
    run = system.length if check.mode.per_metre else 1.0
    row: Row = {
        "section": name,
        "scale": check.scale,
        "mode": check.mode.name,
        "load_case": check.load_case,
        "method": finding.method or None,
        "fos": finding.fos,
        "retained": finding.retained,
        "required": check.required,
        "verdict": check.verdict,
        "summary": check.summary,
        "joints": finding.joints or None,
        "detail": finding.reason or None,
        "first_face": finding.faces and finding.faces[0] + 1,
        "last_face": finding.faces and finding.faces[1] + 1,
        "volume": over(finding.volume, system.length**3 / run),
        "crest_loss": over(finding.crest_loss, system.length),
        "support_force": over(finding.support_force, _force_unit(system)[1] / run),
        "warnings": as_text(finding.cautions),
        "worst_fos": finding.worst_fos,
        "allowed_probability": check.allowed_probability if risk else None,
        "expected_blocks": finding.chance and finding.chance.expected_blocks,
        "marginal": doubt_of(check) is not None,
    }
    if search is not None:
        row.update(
            surfaces_tried=search.surfaces_tried,
            rejected="; ".join(f"{reason}: {count}" for reason, count in search.rejected.items()),
        )
    if risk is not None:
        row.update(
            probability=risk.probability,
            probability_low=risk.low,
            probability_high=risk.high,
            mean_fos=risk.mean,
            histogram=json.dumps(risk.histogram) if risk.histogram else None,
        )
        row.update(drivers="; ".join(f"{label} {correlation:+.2f}" for label, correlation in risk.drivers[:4]))
    return row


def governing_fields(found: Assessment) -> Row:
    """The fields of ``sections`` that come from the governing check."""
    worst = governing(found.checks)
    if worst is None:
        return {}
    row = {"mode": worst.mode.name, "scale": worst.scale, "load_case": worst.load_case}
    return {**row, "fos": worst.finding.fos, "required": worst.required}


def _section_row(found: Assessment, site: Site) -> Row:
    row, system = {**cut_row(found.cut, site), **design_fields(found.cut, site)}, site.system
    if found.fallen is not None and found.cut.wall is not None:
        row.update(rockfall_fields(found.cut.wall, found.fallen, system))
    row.update(
        verdict=found.verdict,
        summary=found.summary,
        warnings=as_text(found.cautions),
        origin=found.cut.origin,
        stale=0,
        marginal=bool(found.doubts),
        more_readings=found.more_readings and found.more_readings[0],
        reliability=min((each.chance for each in found.benches if each.chance is not None), default=None),
        needs="\n".join(found.needs) or None,
        run=1,
    )
    row.update(governing_fields(found))
    row.update({f"fos_{name}": found.least_fos("static", mode) for name, mode in MODES.items() if mode.has_fos})
    row.update(fos_residual=found.least_fos("residual"), brittle=found.is_brittle)
    row["probability"] = max(
        (check.finding.risk.probability for check in found.checks if check.finding.risk), default=None
    )
    if found.section is not None:
        data, main = found.section.data, found.section.main
        row.update(setback=over(found.setback, system.length), criteria=found.section.criterion.name)
        row.update(assumptions="; ".join(found.section.assumptions), least_cohesion=found.least_cohesion)
        row.update(structure_distance=over(found.section.structure_distance, system.length))
        row.update(
            domain=data.domain or None, material=main.row.name, n_joints=len(data.joints), n_samples=len(data.samples)
        )
        row.update(unit_weight=main.unit_weight.value, unit_weight_source=main.unit_weight.source)
        row.update(ucs=main.ucs and main.ucs.value / 1e3, ucs_source=main.ucs and main.ucs.source)
        if "gsi" in main.row.needs:
            row.update(gsi=main.values["gsi"].value, gsi_source=main.values["gsi"].source)
    return row


def strip(locality: Locality, ends: Array, direction: float, width: float) -> Polygon:
    """Between two points on the ground, and ``width`` metres along a wall that faces ``direction``."""
    side = heading(direction + 90) * width / 2
    return Polygon(locality.to_map(np.array([ends[0] - side, ends[0] + side, ends[1] + side, ends[1] - side])))


def band(wall: Wall, start: float, end: float, width: float) -> Polygon:
    """Between two x of a wall's profile, and ``width`` metres along it."""
    locality = wall.path.locality
    return strip(locality, locality.to_ground(wall.map_points(np.array([start, end]))), wall.direction, width)


def assessment_rows(found: Assessment, site: Site) -> Tables:
    """The rows of one section, in every table that has a row for it."""
    name, wall, system = found.cut.name, found.cut.wall, site.system
    section = _section_row(found, site)
    tables: Tables = {"sections": [section]}
    if wall is None:
        return tables
    tables.update(wall_rows(name, wall, site, found.fallen))
    for row, each in zip(tables["benches"], found.benches):
        row.update(
            back_break=each.back_break / system.length, spill=each.spill / system.length, reliability=each.chance
        )
    tables["stretches"] = [
        {
            **schema.STRETCHES.taken_from(section),
            "section": name,
            "geometry": band(wall, wall.faces[0].toe[0], wall.faces[-1].crest[0], site.metres("spacing")),
        }
    ]
    if found.section is None:
        return tables
    tables["attachments"] = attachment_rows(name, found.section.data, system)
    tables["checks"] = [_check_row(name, check, system) for check in found.checks]
    worst = governing(found.checks)
    tables["slip_surfaces"] = [
        {
            **schema.SLIP_SURFACES.taken_from(row),
            "governs": int(check is worst),
            "geometry": line_3d(wall, check.finding.surface, system),
        }
        for check, row in zip(found.checks, tables["checks"])
        if len(check.finding.surface)
    ]
    failing = [
        check.finding.surface[:, 0] for check in found.checks if check.verdict == "fail" and len(check.finding.surface)
    ]
    if failing:
        tables["failure_zones"] = [
            {
                "section": name,
                "geometry": band(
                    wall, min(x.min() for x in failing), max(x.max() for x in failing), site.metres("spacing")
                ),
            }
        ]
    tables["remedies"] = [{"section": name, **asdict(each)} for each in found.remedies]
    tables["kinematics"] = [
        {
            "section": name,
            "face": each.face,
            "face_angle": each.angle,
            "face_direction": each.direction,
            **asdict(each.exposure),
        }
        for each in found.exposures
    ]
    tables.update(rockfall_rows(name, found.section.rockfall, found.fallen, system))
    tables["strengths"] = [{"section": name, **row} for row in strength_rows(found.section.materials)]
    tables["weak_directions"] = [{"section": name, **row} for row in direction_rows(found.section, site.settings)]
    content = json.dumps(stored_content(found, found.section, site), check_circular=False)
    tables["section_models"] = [{"section": name, "content": content}]
    return tables


def run_row(site: Site) -> Row:
    """How, when and from what the results were made."""
    criteria = [site.criterion, site.structure_criterion] if site.inputs.structures else [site.criterion]
    return {
        "run": 1,
        "format_version": schema.FORMAT_VERSION,
        "product_version": VERSION,
        "date": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        "length_unit": length_unit_name(site.system.length),
        "height_unit": length_unit_name(site.system.height),
        "force_unit": _force_unit(site.system)[0],
        "settings": json.dumps(site.settings.content()),
        "inputs": json.dumps(site.inputs.fingerprints()),
        "materials": json.dumps(
            [{key: value for key, value in asdict(row).items() if value not in (None, "")} for row in site.materials]
        ),
        "criteria": json.dumps([vars(each) for each in criteria]),
        "notes": "\n".join(site.notes),
    }


def system_of(run: Row, crs: str | None) -> MapSystem:
    """The CRS and units of a results file, from its CRS and a row of its ``runs``."""
    return MapSystem(crs, run["height_unit"] if run["height_unit"] in HEIGHT_UNITS else None)


def run_signature(run: Row) -> str:
    """Equal for two rows of ``runs`` that would give any one line the same checks."""
    inputs = [
        (each["input"], each["fingerprint"])
        for each in json.loads(run["inputs"])
        if each["input"] not in ("sections", "materials")
    ]
    # Blocks, folded seams and bolts count over a section's whole stretch, which is one spacing wide.
    has_stretch = any(name in ("faults", "contacts", "supports") for name, _ in inputs)
    idle = ("remedies", "runout") if has_stretch else ("remedies", "runout", "spacing")
    settings = Settings.of({**json.loads(run["settings"]), **dict.fromkeys(idle)}).content()
    plain = json.dumps([settings, inputs, json.loads(run["materials"]), run["height_unit"], run["length_unit"]])
    return repr(json.loads(plain, parse_int=float, parse_float=lambda text: float(f"{float(text):.9g}")))


def completed(parts: Iterable[Tables]) -> Tables:
    """Every layer of the results, with the rows of all the parts held to its fields."""
    layers = {layer.name: layer for layer in schema.LAYERS}
    tables: Tables = {name: [] for name in layers}
    for part in parts:
        for name, rows in part.items():
            tables[name] += map(layers[name].complete, rows)
    return tables


def result_tables(site: Site, lines: Iterable[Tables]) -> Tables:
    """Every table of a run, from the complete rows of each of its lines."""
    tables: Tables = {}
    tables["joint_sets"] = set_rows(
        site.joints, site.joint_domains, [domain.name for domain in site.domains], site.system
    )
    tables["used_boundary"] = [
        {"geometry": part, "part": n} for n, part in enumerate(parts(site.boundary) if site.boundary else (), 1)
    ]
    tables["used_samples"] = [
        {
            "geometry": each.position and Point(each.position),
            "name": each.name,
            "material": each.material,
            "unit_weight": each.unit_weight,
            "ucs": over(each.ucs, 1e3),
            "tensile_strength": over(each.tensile_strength, 1e3),
        }
        for each in site.samples
    ]
    tables["blocks"] = block_rows(site, _force_unit(site.system)[1])
    tables["fault_traces"] = fault_rows(site)
    tables["bench_lines"] = given_line_rows(site)
    tables["used_stations"] = station_rows(site.evidence.stations)
    tables["stored_inputs"] = stored_inputs(site)
    tables["runs"] = [run_row(site)]
    tables = completed([tables])
    for line in lines:
        for name, rows in line.items():
            tables[name] += rows
    tables["setbacks"] = setback_rows(tables["sections"], tables["used_boundary"], site.system, site.metres("spacing"))
    tables["standoffs"] = standoff_rows(tables["sections"], site.system, site.metres("spacing"))
    return tables
