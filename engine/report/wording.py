"""A section's benches, rockfall and design in words and cells, for the dock and the report alike."""

from __future__ import annotations

from collections import Counter

from ..checks.check import shown_fos, shown_probability, shown_share
from ..checks.modes import MODES
from ..checks.rockfall import CALIBRATED, UNCALIBRATED
from ..results.layer import Row
from ..results.rows import Tables
from .advice import NOTHING_NEEDED


def number(value: float | None, decimals: int = 1) -> str:
    """With a dash for none."""
    return "–" if value is None else f"{value:,.{decimals}f}"


def verdict_in_words(row: Row) -> str:
    """Of a section or a check. A stale section has none."""
    if row.get("stale"):
        return "stale"
    return str(row["verdict"]).replace("_", " ") + (" (marginal)" if row.get("marginal") else "")


def check_value(check: Row) -> str:
    """Its factor of safety, or for rockfall the share retained; empty where it has neither."""
    if check.get("retained") is not None:
        return shown_share(check["retained"])
    return "" if check["fos"] is None else shown_fos(check["fos"], check["required"])


def check_chance(check: Row) -> str:
    """Its probability of failure over the allowed one; empty where no draw fails."""
    probability, allowed = check["probability"], check["allowed_probability"]
    if not probability:
        return ""
    shown = shown_probability(probability, allowed or 0.0) if probability >= 0.005 else "<1%"
    return shown if allowed is None else f"{shown} / {100 * allowed:g}%"


def check_need(check: Row) -> str:
    """The factor of safety, or the share, that it needs."""
    return format(check["required"], ".2f" if MODES[check["mode"]].has_fos else ".0%")


def unit_names(run: Row) -> tuple[str, str]:
    """Of lengths and of heights, as people write them."""
    return run["length_unit"].replace("ftUS", "ft"), run["height_unit"].replace("ftUS", "ft")


def bench_table(benches: list[Row], catches: list[Row], run: Row) -> tuple[list[str], list[list[str]]]:
    """From the top down: each face, with the bench or the floor that is under it."""
    (length, height), under, rows = unit_names(run), {row["bench"] + 1: row for row in catches}, []
    for face, below in reversed(list(zip(benches, [{}, *benches]))):
        catch = under.get(face["face"], {})
        departures = [each for each in (face["departures"] or "").split(", ") if each and each != "too narrow"]
        if below.get("narrow"):
            departures.append("narrower than Ritchie")
        if "too narrow" in (below.get("departures") or ""):
            departures.append("narrower than designed")
        rows.append(
            [
                str(face["face"]),
                number(face["height"]),
                number(face["face_angle"], 0),
                f"{number(below['catch_width'])} / {number(below['ritchie_width'])}" if below else "floor",
                shown_share(catch["retained"]) if below and catch.get("retained") is not None else "–",
                number(face["back_break"]),
                number(face["spill"]),
                shown_share(below["reliability"]) if below and below["reliability"] is not None else "–",
                number(catch.get("bounce_height")),
                number(catch.get("energy"), 0),
                ", ".join(departures),
            ]
        )
    header = [
        f"Height ({height})",
        "Angle (°)",
        f"Catch / Ritchie ({length})",
        "Retained",
        f"Back-break ({length})",
        f"Spill ({length})",
        "Reliability",
        f"Bounce ({height})",
        "Energy (kJ)",
    ]
    return ["Face", *header, "Remarks"], rows


def design_in_words(section: Row, run: Row) -> str:
    """Empty where the wall is the surveyed one."""
    if section["design_angle"] is None:
        return ""
    length, height = unit_names(run)
    limits = ""
    if section["face_limit"]:
        limits = f" The face is limited by {section['face_limit']}, and the width by {section['width_limit']}."
    crest = {None: "", 1: " Its crest keeps the permit setback.", 0: " Its crest breaches the permit setback."}
    return (
        f"This wall is a design: {section['design_height']:g} {height} benches at {section['design_angle']:.3g}°, "
        f"{section['design_width']:.3g} {length} wide, from {section['cut_volume']:,.0f} "
        f"cubic {length} of rock in one spacing."
        f"{limits}{crest[section['inside_setback']]}"
    )


def rockfall_in_words(section: Row, hazards: list[Row], run: Row) -> str:
    """The stand-off, and the rating of each road below."""
    length, parts = unit_names(run)[0], []
    if section["standoff"] is not None:
        over = "over " if section["standoff_open"] else ""
        parts.append(
            f"Rockfall stand-off {over}{section['standoff']:.1f} {length} from the toe; "
            f"{section['n_unstopped']} rocks never stopped. "
            f"The coefficients are {'calibrated' if section['rockfall_calibrated'] else 'uncalibrated'}."
        )
    return " ".join([*parts, *(f"Hazard: {hazard_in_words(row)}." for row in hazards)])


def is_calibrated(sections: list[Row]) -> bool:
    """Whether all the rockfall of some sections rests on real falls."""
    return {bool(row["rockfall_calibrated"]) for row in sections if row["standoff"] is not None} == {True}


def calibration_in_words(sections: list[Row]) -> str:
    return CALIBRATED if is_calibrated(sections) else UNCALIBRATED


def hazard_in_words(row: Row) -> str:
    """A road's rating, or the least that it can be."""
    rating = (
        f"at least {row['least_rating']:g}, with no score for {row['missing']}"
        if row["missing"]
        else f"{row['rating']:g} ({row['priority']} priority)"
    )
    return f"{row['road']} rates {rating}" + (
        "" if row.get("annual_risk") is None else f"; annual risk {row['annual_risk']:.2e}"
    )


def leans_on(section: Row) -> str:
    """The defaults behind a verdict, as a sentence."""
    return f"Assumes: {section['assumptions']}." if section["assumptions"] else ""


def blocks_in_words(blocks: list[Row], stretches: list[Row], run: Row) -> str:
    """How many blocks fail, and how many of those no section reports. Empty where none fails."""
    failing = [row for row in blocks if row["verdict"] == "fail"]
    if not failing:
        return ""
    largest = max(failing, key=lambda row: row["volume"])
    words = (
        f"{len(failing)} block(s) on located structures fail; the largest, on {largest['structures']}, is "
        f"{largest['volume']:,.0f} cubic {unit_names(run)[0]} at FS {shown_fos(largest['fos'], largest['required'])}."
    )
    apart = sum(not any(row["geometry"].intersects(each["geometry"]) for each in stretches) for row in failing)
    return f"{words} {apart} of them lie at no section; see the blocks layer." if apart else words


def run_in_words(tables: Tables) -> str:
    """The tally of a whole run, and its failing blocks."""
    blocks = blocks_in_words(tables["blocks"], tables["stretches"], tables["runs"][0])
    return f"{tally(tables['sections'])}. {blocks}".strip()


def findings_in_words(findings: list[Row]) -> list[str]:
    """Lines for a log: each finding's verdict, and under any that asks for action its cause, confidence and advice."""
    lines = []
    for row in findings:
        lines.append(f"{row['number']}. {row['name']}: {verdict_in_words(row)}")
        if row["advice"] != NOTHING_NEEDED:
            lines += [f"   {text}" for text in (row["cause"], row["confidence"], *row["advice"].splitlines())]
    return lines


def earlier_checks(sections: list[Row]) -> str:
    """A warning for verdicts of the first release, which have criteria and no assumptions."""
    if all(row["assumptions"] is not None or row["criteria"] is None for row in sections):
        return ""
    return (
        "An earlier Highwall, which did not check faults, seams or noses, gave verdicts here. "
        "Run them again before relying on them."
    )


def tally(sections: list[Row]) -> str:
    """Such as "24 sections: 16 fail, 0 incomplete, 8 pass". A stale section has no verdict to count."""
    counts = Counter("stale" if row["stale"] else row["verdict"] for row in sections)
    shown = ["fail", "incomplete", "pass", "stale"] if counts["stale"] else ["fail", "incomplete", "pass"]
    noun = "section" if len(sections) == 1 else "sections"
    marginal = sum(bool(row["marginal"] and not row["stale"]) for row in sections)
    words = f"{len(sections)} {noun}: " + ", ".join(f"{counts[each]} {each}" for each in shown)
    return f"{words}; {marginal} marginal" if marginal else words
