"""What a finding says of a run of sections: what governs, how sure that is, and what to do or to measure next."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..checks.check import shown_share
from ..results.layer import Row
from ..terrain.coordinates import MapSystem
from ..units import unit_in_words
from .walls import short_name

#: The advice on a wall that passes and holds its rocks.
NOTHING_NEEDED = "Nothing is needed but the usual inspections. Check it again after the next survey."
#: For each kind of remedy, whether a greater value is the more demanding.
_MORE_IS_HARDER = {"flatten": False, "support": True, "drain": False, "stand_off": True, "strength": True}
#: Below this share of rocks held, a bench is remarked though it is not checked. It is the usual aim of a design.
_USUAL_RETENTION = 0.9
#: The most sections that a sentence names.
_MOST_NAMED = 6


def needs_of(section: Row) -> list[str]:
    """The first release kept only the first, in its summary."""
    return str(section["needs"] or f"{str(section['summary']).rstrip('.')}.").splitlines()


def sheds_rocks(section: Row) -> bool:
    """Whether one of its benches holds under half of the rocks that land on it."""
    return section["retention"] is not None and section["retention"] < 0.5


def _named(rows: Sequence[Row]) -> str:
    *others, last = (short_name(row["name"]) for row in rows)
    if len(rows) > _MOST_NAMED:
        return f"{len(rows)} of its sections"
    return f"{', '.join(others)} and {last}" if others else last


def cause_of(run: Sequence[Row], worst: Row) -> str:
    summary = f"{str(worst['summary']).rstrip('.')}."
    where = f" at {short_name(worst['name'])}" if len(run) > 1 else ""
    if worst["verdict"] == "pass":
        but = ", but a bench lets most falling rocks by" if sheds_rocks(worst) else ""
        return f"Every check passes{but}. The nearest to its limit{where}: {summary}"
    return f"{summary} It is worst{where}." if where and worst["verdict"] == "fail" else summary


def confidence_in(run: Sequence[Row]) -> str:
    if run[0]["stale"]:
        return "The inputs have changed since it was checked."
    if any(row["assumptions"] is None and row["criteria"] is not None for row in run):
        return "An earlier Highwall gave this verdict, and did not check faults, seams or noses."
    marginal = [row for row in run if row["marginal"]]
    words = "Firm: no likely error of survey or of sampling would turn it."
    if marginal:
        where = "" if len(marginal) == len(run) else f" at {_named(marginal)}"
        readings = max(row["more_readings"] or 0 for row in marginal)
        cause = (
            f"about {readings} more joint readings should settle it" if readings else "an error of survey could turn it"
        )
        words = f"Marginal{where}: {cause}."
    elif run[0]["verdict"] == "incomplete":
        words = "It is neither passed nor failed."
    assumed = dict.fromkeys(each for row in run for each in (row["assumptions"] or "").split("; ") if each)
    return f"{words} It assumes: {'; '.join(assumed)}." if assumed else words


def advice_on(run: Sequence[Row], remedies: Sequence[Sequence[Row]], system: MapSystem) -> str:
    """One step to a line. ``remedies`` holds the rows of each section."""
    verdict, unit = run[0]["verdict"], unit_in_words(system.length)
    if run[0]["stale"]:
        return "Run it again before acting on it."
    steps = []
    if verdict == "fail":
        setback = max(row["setback"] or 0 for row in run)
        behind = f", and keep people and loads {math.ceil(setback)} {unit} behind its crest" if setback >= 0.5 else ""
        steps.append(f"Until it is mended, keep people from under this wall{behind}.")
        if cohesion := max(row["least_cohesion"] or 0 for row in run):
            steps.append(
                f"It stands, though its dry FS is below 1: inspect it for movement, and test its strength. "
                f"A cohesion of {math.ceil(cohesion)} kPa would explain it."
            )
        steps += _remedies(run, remedies, unit)
    needs = [each for row in run if row["needs"] or verdict == "incomplete" for each in needs_of(row)]
    steps += {each.rpartition("; ")[2]: each for each in reversed(needs)}.values()
    steps += _rockfall(run, unit)
    return "\n".join(steps) or NOTHING_NEEDED


def _remedies(run: Sequence[Row], remedies: Sequence[Sequence[Row]], unit: str) -> list[str]:
    """The most demanding of each kind that works at every section."""
    if not all(remedies):
        return ["Work out its remedies, to see what flattening, support, drainage or strength would make it pass."]
    options = []
    for kind, more_is_harder in _MORE_IS_HARDER.items():
        own = [[row for row in rows if row["kind"] == kind and row["value"] is not None] for rows in remedies]
        if not all(own):
            continue
        ways: dict[str, list[Row]] = {}
        for rows in own:
            ways.setdefault(rows[0]["applies_to"], []).append(rows[0])
        hardest = [(max if more_is_harder else min)(rows, key=lambda row: row["value"]) for rows in ways.values()]
        texts = [f"at {short_name(row['section'])}: " * (len(run) > 1) + row["summary"] for row in hardest]
        longest = max((rows[0] for rows in own), key=lambda row: row["bolt_length"] or 0)
        if (longest["bolt_length"] or 0) > (hardest[0]["bolt_length"] or 0):
            texts[0] += (
                f" At {short_name(longest['section'])} the bolts must be {longest['bolt_length']:g} {unit} long."
            )
        options.append(" And ".join(texts))
    if not options:
        return ["No one remedy makes all of it pass. Combine them, or see those of each section."]
    lead = "This would mend it." if len(options) == 1 else "Any one of these would mend it."
    if len(run) > 1:
        lead += " Each is given for the section that needs most, and the others have their own."
    return [lead, *(f"{words[:1].upper()}{words[1:]}" for words in options)]


def _rockfall(run: Sequence[Row], unit: str) -> list[str]:
    poor = [row for row in run if row["retention"] is not None and row["retention"] < _USUAL_RETENTION]
    if not poor:
        return []
    worst, standoff = min(poor, key=lambda row: row["retention"]), max(row["standoff"] or 0 for row in run)
    distance = f"{math.ceil(standoff)} {unit}"
    action = f"Clean or widen the benches, and keep {distance} from the toe."
    if any(row["standoff_open"] for row in run):  # the distance is then only where the section ends
        action = (
            f"Clean or widen the benches. Rocks run off the end of a section, so {distance} from the toe is not far "
            "enough: extend the section, or map the rockfall in 3D."
        )
    held = f"only {shown_share(worst['retention'])}" if worst["retention"] >= 0.01 else "next to none"
    return [f"Rockfall: a bench at {short_name(worst['name'])} holds {held} of the rocks that land on it. {action}"]
