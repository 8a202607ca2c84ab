"""How the dock names and orders checks."""

from __future__ import annotations

from ..engine.checks.modes import MODES
from ..engine.results.layer import Row
from ..processing.labels import tr

#: Those with no answer share a place.
_RANKS = {"fail": 0, "not_converged": 1, "not_assessed": 1, "incomplete": 1, "pass": 2, "no_mechanism": 3}


def rank(check: Row) -> tuple[int, float]:
    """Sorts checks, or sections, with the worst first."""
    return _RANKS.get(check["verdict"], 1), (check["fos"] or 0) / (check["required"] or 1)


def check_name(check: Row) -> str:
    """Such as "Wedge, inter-ramp, seismic". The static case goes without saying."""
    words = [MODES[check["mode"]].title, check["scale"].replace("_", "-"), check["load_case"]]
    return ", ".join(tr(each) for each in words if each != "static")


def verdict_title(row: Row) -> str:
    """Of a section or a finding, such as "Fails (marginal)"."""
    titles = {"fail": tr("Fails"), "incomplete": tr("Incomplete"), "pass": tr("Passes")}
    if row["stale"]:
        return tr("Stale")
    return titles.get(row["verdict"], "") + (tr(" (marginal)") if row["marginal"] else "")
