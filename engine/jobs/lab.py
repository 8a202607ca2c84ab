"""A lab's tests: their strengths, statistics and fitted envelopes."""

from __future__ import annotations

from ..results.layer import Row, layer_of
from ..tables.lab_sheet import read_lab
from .job import Job, Outcome, Request, Subject, option

LAB_TESTS = layer_of("lab_tests", "Tests", None, "a test", """
    sample text The sample
    site text As in the sheet
    material text As in the sheet
    structural integer 1 where it failed on a joint or on foliation
    direction text Of the load to the foliation
    ucs real As reported, or from its load at a length of two diameters (MPa)
    ucs_50mm real The same for a 50 mm core (MPa)
    tensile_strength real Brazilian (MPa)
    is50 real Point load index (MPa)
""")  # fmt: skip

LAB_STATISTICS = layer_of("lab_statistics", "Statistics", None, "a quantity at a site, in a material or overall", """
    group_kind text `all`, `site` or `material`
    group_name text The site or material
    quantity text A field of the tests
    count integer Tests
    median real (MPa)
    mean real (MPa)
    deviation real (MPa)
    least real (MPa)
    greatest real (MPa)
    structural integer Structural failures among them
    median_intact real The median without those (MPa)
    anisotropy real The mean across the foliation over the mean along it
""")  # fmt: skip


def _statistic_in_words(row: Row) -> str:
    words = (
        f"{row['group_name'] or 'All'}, {row['quantity']}: median {row['median']:.3g} MPa of "
        f"{row['count']} test(s), from {row['least']:.3g} to {row['greatest']:.3g}"
    )
    if row["structural"]:
        words += f"; {row['structural']} structural"
    if row["anisotropy"] is not None:
        words += f"; anisotropy {row['anisotropy']:.2f}"
    return words


def _summarise(request: Request) -> Outcome:
    from ..materials.lab_summary import fit_in_words, lab_summary

    summary = lab_summary(read_lab(request.inputs["samples"]), request.options["sigma_ci"])
    lines = [_statistic_in_words(row) for row in summary["statistics"]]
    remarks = [*map(fit_in_words, summary["fits"]), *(f"Note: {note}" for note in summary["notes"])]
    lines += remarks or [""]
    tables = {LAB_TESTS.name: summary["tests"], LAB_STATISTICS.name: summary["statistics"]}
    return Outcome(tables, lines, content=summary)


LAB = Job(
    "lab",
    "labresults",
    "Lab results",
    "Rock",
    "Reads a lab's table, spreadsheet or AGS file. It works out UCS, Brazilian strength and point load index from "
    "loads and sizes, gives statistics by site and material with structural failures marked, and fits envelopes to "
    "triaxial and shear tests. The fits and their warnings are in the log. Stresses are MPa.",
    _summarise,
    (LAB_TESTS, LAB_STATISTICS),
    subject=Subject(
        "samples", "file", {"INPUT": "Lab sheet"}, "A table, a spreadsheet or an AGS4 or AGS3 file.", "file"
    ),
    options=(
        option(
            "sigma_ci",
            "sigma_ci of broken rock's pieces (MPa)",
            "With it, m and s are fitted to tests on broken rock.",
            high=600,
            placeholder="MPA",
            is_checked_later=True,
        ),
    ),
    numbers={"ucs_median": "Median UCS (MPa)", "sigma_ci": "Fitted sigma_ci (MPa)", "mi": "Fitted mi"},
    toolbox_names={"sigma_ci": "PIECES_SIGMA_CI", LAB_STATISTICS.name: "STATISTICS"},
)
