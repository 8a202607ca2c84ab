"""Find the least of a ladder of changes with which a section passes, and prove it by every check.

Most of the checks pass all along. So the ladder is halved on one failing check at a time, and the rest are run only
on the rung where that one passes. If another fails there, the search goes on upwards with that one.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ..checks.assessment import Assessment, each_check
from ..checks.check import Check, governing, open_checks, shown_fos
from ..checks.mode import Mode
from ..checks.remedy import Remedy
from ..errors import InputError
from ..section.section import Section
from ..settings.settings import SCALES

Rung = TypeVar("Rung")
#: A mode, a scale and a load case.
Key = tuple[Mode, str, str]
#: Round numbers, each at most a tenth more than the last.
_ROUND = (*range(10, 22), *range(22, 40, 2), 40, 43, 46, *range(50, 70, 4), *range(70, 100, 5))


def round_numbers(low: float, high: float) -> list[float]:
    """Those above ``low``, up to ``high``.

    >>> round_numbers(85, 120)
    [90.0, 95.0, 100.0, 110.0, 120.0]
    """
    numbers = (round(each * 10.0**power, 3) for power in range(-2, 5) for each in _ROUND)
    return [each for each in numbers if low < each <= high]


def key_of(check: Check) -> Key:
    return check.mode, check.scale, check.load_case


def _hardest_first(check: Check) -> tuple[int, float]:
    """The largest scale has the largest blocks and the strictest criteria, so it most often needs the most."""
    return -SCALES.index(check.scale), check.shortfall


@dataclass(frozen=True, eq=False)
class Proof(Generic[Rung]):
    """A change, and the section's checks with it applied."""

    rung: Rung
    after: Assessment

    def remedy(self, kind: str, words: str, value: float, unit: str, applies_to: str, **more: Any) -> Remedy:
        """``words`` say what to do, and what then comes of it is added."""
        worst, verdict = governing(self.after.checks), self.after.verdict
        fos = worst.finding.fos if worst else None
        outcome = "It then passes" if verdict == "pass" else "Nothing then fails, but it still lacks data"
        if worst is not None and fos is not None:
            outcome += f" (nearest its limit: FS {shown_fos(fos, worst.required)}, {worst.required:.2f} required)"
        return Remedy(kind, f"{words} {outcome}.", value, unit, applies_to, fos, verdict, **more)


@dataclass(eq=False)
class _Trial:
    """One rung's section, and its checks so far. It is None where the change cannot be made."""

    section: Section | None
    checks: dict[Key, list[Check]] = field(default_factory=dict)


class Search(Generic[Rung]):
    """``rungs`` run from the least change to the greatest. ``obstacle`` says what last stood in the way."""

    def __init__(
        self,
        failed: Assessment,
        rungs: Sequence[Rung],
        apply: Callable[[Rung], Section],
        checkpoint: Callable[[], None],
        order: Sequence[Key] = (),
    ) -> None:
        """The checks that failed are tried in the ``order`` given, or else from the worst."""
        self._failed, self._rungs, self._apply, self._checkpoint = failed, rungs, apply, checkpoint
        failing = sorted((each for each in failed.checks if each.verdict == "fail"), key=_hardest_first)
        #: The check that last moved the search up a rung is put first.
        self.tightest_first = list(dict.fromkeys([*order, *map(key_of, failing)]))
        # A change may not hide a failure by leaving its check unanswered.
        self._was_open = {each.mode for each in open_checks(failed.checks)}
        self._trials: dict[int, _Trial] = {}
        self.obstacle = ""

    def failed_before(self, key: Key) -> bool:
        return key in self.tightest_first

    def least(
        self,
        *,
        top_first: bool = False,
        is_likely: bool = False,
        spare: int = 0,
        among: Callable[[Key], bool] | None = None,
    ) -> Proof[Rung] | None:
        """None if no rung passes. The proof is of ``spare`` rungs beyond the least, and by the checks ``among``.

        ``top_first`` suits a change that never does harm: a check that fails on the last rung then ends the search.
        ``is_likely`` has the first rung tried first.
        """
        wanted, at, end = among or (lambda _: True), 0, len(self._rungs)
        culprits = [*filter(wanted, self.tightest_first)]
        # A change to one thing may help one mode and not another, so the worst check of each mode is tried.
        of_each_mode = {key[0]: key for key in reversed(culprits)}.values()
        if top_first and (not end or any(self._objection(end - 1, {key}.__contains__) for key in of_each_mode)):
            return None
        for key in culprits:
            at, last = self._first_passing(at, key, is_likely=key is not culprits[0] or is_likely), at
            if at > last:
                self.tightest_first.sort(key=key.__ne__)
        at += spare if at < end - spare else 0
        while at < end:
            objection = self._objection(at, wanted)
            if objection is None:
                trial = self._trials[at]
                checks = [check for found in trial.checks.values() for check in found]
                return Proof(self._rungs[at], Assessment(self._failed.cut, trial.section, checks))
            at = self._first_passing(at + 1, objection[0], is_likely=True)
        return None

    def _first_passing(self, low: int, key: Key | None, *, is_likely: bool) -> int:
        """From ``low`` on, by halves; beyond the last rung if there is none. With no key, the next is taken."""
        high = len(self._rungs)
        while key is not None and low < high:
            middle = low if is_likely else (low + high) // 2
            low, high = (middle + 1, high) if self._objection(middle, {key}.__contains__) else (low, middle)
            is_likely = False
        return low

    def _objection(self, number: int, wanted: Callable[[Key], bool]) -> tuple[Key | None] | None:
        """The first of the checks wanted that does not pass on a rung; with no key where the change cannot be made."""
        trial = self._trial(number)
        if trial.section is None:
            return (None,)
        known: Collection[Key] = set(trial.checks)
        for check in each_check(
            trial.section,
            self._checkpoint,
            SCALES[::-1],
            wants_reach=False,
            is_wanted=lambda *key: wanted(key) and key not in known,
        ):
            trial.checks.setdefault(key_of(check), []).append(check)
        for key, checks in trial.checks.items():
            unanswered = [] if key[0] in self._was_open else open_checks(checks)
            against = [*(each for each in checks if each.verdict == "fail"), *unanswered]
            if against and wanted(key):
                self.obstacle = against[0].summary
                return (key,)
        return None

    def _trial(self, number: int) -> _Trial:
        if number not in self._trials:
            self._checkpoint()
            try:
                self._trials[number] = _Trial(self._apply(self._rungs[number]))
            except InputError as error:
                self._trials[number], self.obstacle = _Trial(None), str(error)
        return self._trials[number]
