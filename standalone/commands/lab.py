"""``highwall lab``."""

from __future__ import annotations

import argparse
import json

from .flags import AddCommand


def register(add: AddCommand) -> None:
    lab = add("lab", "Read a sheet of lab tests: strengths, their statistics and fitted envelopes, in MPa.")
    lab.add_argument("file", help="A table, a spreadsheet or an AGS4 file.")
    lab.add_argument(
        "--sigma-ci", type=float, metavar="MPA", help="Of the intact pieces, to fit m and s to tests on broken rock."
    )
    lab.add_argument("--json", action="store_true", help="Print one JSON object, with every test.")
    lab.set_defaults(job=_lab)


def _lab(options: argparse.Namespace) -> None:
    from ...engine.materials.lab_summary import fit_in_words, lab_summary
    from ...engine.tables.lab_sheet import read_lab
    from ..files import read_sheet

    summary = lab_summary(read_lab(read_sheet(options.file, "samples")), options.sigma_ci)
    if options.json:
        print(json.dumps(summary))
        return
    for row in summary["statistics"]:
        print(
            f"{row['group_name'] or 'All'}, {row['quantity']}: median {row['median']:.3g} MPa of "
            f"{row['count']} test(s), from {row['least']:.3g} to {row['greatest']:.3g}"
            + f"; {row['structural']} structural" * bool(row["structural"])
            + ("" if row["anisotropy"] is None else f"; anisotropy {row['anisotropy']:.2f}")
        )
    print("\n".join([*map(fit_in_words, summary["fits"]), *(f"Note: {note}" for note in summary["notes"])]))
