"""A section's benches, rockfall and design in words and cells, for the dock and the report alike."""

from __future__ import annotations

from collections import Counter

from ..checks.check import shown_fos, shown_share
from ..checks.modes import MODES
from ..results.layer import Row


def number(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"


def verdict_in_words(row: Row) -> str:
    return "stale" if row.get("stale") else str(row["verdict"]).replace("_", " ")


def check_value(check: Row) -> str:
    """Its factor of safety, or for rockfall the share retained; empty where it has neither."""
    if check.get("retained") is not None:
        return shown_share(check["retained"])
    return "" if check["fos"] is None else shown_fos(check["fos"], check["required"])


def check_need(check: Row) -> str:
    return format(check["required"], ".2f" if MODES[check["mode"]].has_fos else ".0%")


def unit_names(run: Row) -> tuple[str, str]:
    return run["length_unit"].replace("ftUS", "ft"), run["height_unit"].replace("ftUS", "ft")


def bench_table(benches: list[Row], catches: list[Row], run: Row) -> tuple[list[str], list[list[str]]]:
    """From the top down: each face, with the bench or the floor that is under it."""
    (length, height), under, rows = unit_names(run), {row["bench"] + 1: row for row in catches}, []
    for face, below in reversed(list(zip(benches, [{}, *benches]))):
        catch = under.get(face["face"], {})
        departures = [each for each in (face["departures"] or "").split(", ") if each and each != "too narrow"]
        departures += ["narrower than Ritchie"] * bool(below.get("narrow"))
        departures += ["narrower than designed"] * ("too narrow" in (below.get("departures") or ""))
        rows.append(
            [
                str(face["face"]),
                number(face["height"]),
                number(face["face_angle"], 0),
                f"{number(below['catch_width'])} / {number(below['ritchie_width'])}" if below else "floor",
                shown_share(catch["retained"]) if below and catch.get("retained") is not None else "–",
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
        f"Bounce ({height})",
        "Energy (kJ)",
    ]
    return ["Face", *header, "Remarks"], rows


def design_in_words(section: Row, run: Row) -> str:
    if section["design_angle"] is None:
        return ""
    length, height = unit_names(run)
    limits = f" The face is limited by {section['face_limit']}, and the width by {section['width_limit']}." * bool(
        section["face_limit"]
    )
    crest = {None: "", 1: " Its crest keeps the permit setback.", 0: " Its crest breaches the permit setback."}
    return (
        f"This wall is a design: {section['design_height']:g} {height} benches at {section['design_angle']:.3g}°, "
        f"{section['design_width']:.3g} {length} wide, from {section['cut_volume']:,.0f} "
        f"cubic {length} of rock in one spacing."
        f"{limits}{crest[section['inside_setback']]}"
    )


def rockfall_in_words(section: Row, hazards: list[Row], run: Row) -> str:
    length, parts = unit_names(run)[0], []
    if section["standoff"] is not None:
        parts.append(
            f"Rockfall stand-off {'over ' * section['standoff_open']}{section['standoff']:.1f} {length} from the toe; "
            f"{section['n_unstopped']} rocks never stopped. The coefficients are uncalibrated."
        )
    return " ".join([*parts, *(f"Hazard: {hazard_in_words(row)}." for row in hazards)])


def hazard_in_words(row: Row) -> str:
    rating = (
        f"at least {row['least_rating']:g}, with no score for {row['missing']}"
        if row["missing"]
        else f"{row['rating']:g} ({row['priority']} priority)"
    )
    return f"{row['road']} rates {rating}" + (
        "" if row.get("annual_risk") is None else f"; annual risk {row['annual_risk']:.2e}"
    )


def tally(sections: list[Row]) -> str:
    """Such as "24 sections: 16 fail, 0 incomplete, 8 pass". A stale section has no verdict to count."""
    counts = Counter("stale" if row["stale"] else row["verdict"] for row in sections)
    shown = ("fail", "incomplete", "pass", *["stale"] * bool(counts["stale"]))
    return f"{len(sections)} section{'s' * (len(sections) != 1)}: " + ", ".join(
        f"{counts[each]} {each}" for each in shown
    )
