"""``highwall solve``: one section file."""

from __future__ import annotations

import argparse
import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.errors import InputError
from ...engine.files import refuse_overwriting, write_csv
from ...engine.section_file.export import export_section
from ...engine.section_file.file import SectionFile, read_section_file
from ...engine.section_file.problem import SectionProblem
from ...engine.section_file.result_content import slice_heading, slice_table
from ...engine.slices.analysis import SEARCHES, SEED, SLICES
from ...engine.slices.inverse import PARAMETERS
from ...engine.slices.model import Method
from ...engine.slices.result import Result
from .flags import AddCommand


def register(add: AddCommand) -> None:
    solve = add("solve")
    solve.epilog = (
        "Coordinates and strengths are in the file's units. "
        "Write --circle=-5,20,30 with '=' when a value starts with a minus."
    )
    solve.add_argument("section", metavar="SECTION.json")
    solve.add_argument(
        "--method", choices=[method.value for method in Method], default="spencer", help="Default spencer."
    )
    surface = solve.add_mutually_exclusive_group(required=True)
    surface.add_argument("--circle", metavar="XC,YC,R")
    surface.add_argument("--polyline", metavar='"X,Y X,Y ..."')
    surface.add_argument("--search", choices=SEARCHES)
    solve.add_argument("--slices", type=int, default=SLICES, metavar="N", help=f"Default {SLICES}.")
    for end in ("exit", "entry"):
        solve.add_argument(
            f"--{end}", metavar="X0,X1", help=f"The range of x in which a searched surface has its {end}."
        )
    for limit in ("min", "max"):
        solve.add_argument(
            f"--{limit}-depth",
            type=float,
            metavar="DEPTH",
            help="A bound on a searched surface's greatest vertical depth.",
        )
    solve.add_argument("--seed", type=int, default=SEED, help=f"Of the search. Default {SEED}.")
    solve.add_argument("--yield-acceleration", action="store_true", help="Also find the kh at which FS is 1.")
    solve.add_argument("--back-analyse", type=float, metavar="FS", help="Also find the strength that gives this FS.")
    solve.add_argument("--material", help="The material to back-analyse, where there are several.")
    solve.add_argument(
        "--vary",
        choices=[*PARAMETERS, "curve"],
        help="What to back-analyse; curve gives pairs of c and phi. Default cohesion, or sigma_ci.",
    )
    solve.add_argument("--json", action="store_true", help="Print one JSON object, slices included.")
    solve.add_argument("--figure", metavar="FILE", help="Save a figure as .png, .pdf or .svg.")
    solve.add_argument("--slice-table", metavar="FILE.csv", help="Save the slices.")
    solve.add_argument("--export", metavar="FILE", help="Save the section and its surface as .dxf or .csv.")
    solve.set_defaults(job=_solve)


def _numbers(flag: str, text: str, count: int | None) -> list[float]:
    try:
        values = [float(part) for part in re.split(r"[\s,;]+", text.strip())]
    except ValueError:
        values = []
    if not values or not np.isfinite(values).all() or (len(values) != count if count else len(values) % 2):
        raise InputError(f"--{flag} is {text[:60]!r}; give {count or 'pairs of'} numbers, parted by commas.")
    return values


def _bounded(section: SectionFile, options: argparse.Namespace) -> SectionFile:
    length, limits = section.units.length, {}
    for end in ("exit", "entry"):
        if getattr(options, end):
            limits[end] = tuple(sorted(value * length for value in _numbers(end, getattr(options, end), 2)))
    depths = {
        name: getattr(options, name) * length
        for name in ("min_depth", "max_depth")
        if getattr(options, name) is not None
    }
    return replace(section, limits=replace(section.limits, **limits, **depths))  # type: ignore[arg-type]


def _solve(options: argparse.Namespace) -> None:
    section = _bounded(read_section_file(options.section), options)
    for output in filter(None, (options.figure, options.slice_table, options.export)):
        refuse_overwriting(output, [options.section])
    circle = options.circle and _numbers("circle", options.circle, 3)
    polyline = options.polyline and np.reshape(_numbers("polyline", options.polyline, None), (-1, 2)).tolist()
    problem = SectionProblem(section, options.method, circle, polyline, options.search, options.slices, options.seed)
    result = problem.solve()
    content = problem.content(result)
    if options.yield_acceleration:
        content["yield_acceleration"] = problem.yield_acceleration()
    if options.back_analyse is not None:
        content["back_analysis"] = problem.back_analysis(options.back_analyse, options.material, options.vary)
    _save(section, result, options)
    print(json.dumps(content) if options.json else "\n".join(_lines(section, content)))


def _save(section: SectionFile, result: Result, options: argparse.Namespace) -> None:
    if options.slice_table:
        rows = slice_table(result.slices, section.units)
        write_csv(
            options.slice_table,
            [slice_heading(name, section.units) for name in rows[0]] if rows else [],
            [list(row.values()) for row in rows],
        )
    if options.export:
        export_section(section, options.export, result.surface)
    if options.figure:
        from ...engine.figures.canvas import save_figure
        from ...engine.figures.section import solved_figure

        save_figure(solved_figure(section, result), options.figure)


def _lines(section: SectionFile, content: dict[str, Any]) -> list[str]:
    units, method = section.units, Method(content["method"]).title
    lines = [
        section.name,
        f"{method}: no FS, since {content['reason']}"
        if content["fos"] is None
        else f"{method}: FS {content['fos']:.3f}",
    ]
    if content["surface"]:
        lines.append(
            "Exit at {:.2f}, {:.2f}; entry at {:.2f}, {:.2f}".format(*content["surface"][0], *content["surface"][-1])
            + f" ({units.length_name})"
        )
    details = {
        "side_force_angle": "Side forces at {:.1f} degrees",
        "critical_acceleration": "Critical acceleration {:.3f} g",
        "crack_depth": "Tension crack {:.2f} " + units.length_name + " deep",
    }
    lines += [text.format(content[key]) for key, text in details.items() if content[key]]
    lines += ["Circle at {:.2f}, {:.2f} with radius {:.2f}".format(*content["circle"])] if content["circle"] else []
    if content["surfaces_tried"] > 1:
        rejected = "; ".join(f"{reason}: {count}" for reason, count in content["rejected"].items())
        lines.append(
            f"{content['surfaces_tried']:,} surfaces tried in {content['seconds']:.2f} s. "
            f"Rejected: {rejected or 'none'}"
        )
    if "yield_acceleration" in content:
        found = content["yield_acceleration"]
        lines.append(
            "No yield acceleration was found up to 2 g" if found is None else f"Yield acceleration {found:.3f} g"
        )
    back = content.get("back_analysis")
    if back and "curve" in back:
        lines += [
            f"FS {back['target']:g} at friction_angle {p['friction_angle']:.1f}, "
            f"cohesion {p['cohesion']:.4g} {units.stress_name}"
            for p in back["curve"]
        ]
    elif back:
        unit = "degrees" if back["parameter"] == "friction_angle" else units.stress_name
        lines.append(
            f"No value of {back['parameter']} alone brings FS to {back['target']:g}"
            if back["value"] is None
            else f"FS {back['target']:g} at {back['parameter']} {back['value']:.5g} {unit}"
        )
    return lines + [f"Warning: {warning}" for warning in content["warnings"]]
