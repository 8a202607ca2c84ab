"""What a job declares, is given and gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..errors import never_stop
from ..results.layer import Layer, Row
from ..settings.options import Option
from ..settings.settings import Settings
from ..site.inputs import SLOTS, Inputs
from ..site.site import Site


@dataclass(frozen=True, eq=False)
class Request:
    """``inputs`` are opened, by slot. ``options`` are the job's own. ``progress`` takes the work done and its total."""

    inputs: dict[str, Any]
    settings: Settings
    options: dict[str, Any]
    checkpoint: Callable[[], None] = never_stop
    progress: Callable[[int, int], None] = lambda done, total: None

    def site(self, *, needs_strengths: bool = False) -> Site:
        inputs = {slot.name: self.inputs[slot.name] for slot in SLOTS if slot.name in self.inputs}
        return Site(Inputs(**inputs), self.settings, needs_strengths=needs_strengths)

    def each(self, items: list[Any]) -> Iterator[Any]:
        """With progress, and a chance to cancel."""
        for done, item in enumerate(items, 1):
            self.checkpoint()
            yield item
            self.progress(done, len(items))


@dataclass(frozen=True, eq=False)
class Outcome:
    """``tables`` holds rows by layer, and ``lines`` what to tell the user.

    An ``image`` is written before the tables and lines are read, so its windows may add to them.
    """

    tables: dict[str, list[Row]]
    lines: list[str]
    crs: str | None = None
    figure: Callable[[], Any] | None = None
    image: Any = None


@dataclass(frozen=True, eq=False)
class Job:
    """``required`` and ``optional`` name input slots. ``figure`` and ``raster`` describe such an output, if any."""

    command: str
    algorithm: str
    title: str
    group: str
    help: str
    run: Callable[[Request], Outcome]
    layers: tuple[Layer, ...]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()
    figure: str = ""
    raster: str = ""

    def values(self, given: dict[str, Any]) -> dict[str, Any]:
        """The job's own options, checked, with defaults for those that are None."""
        values = {
            each.name: each.default if given.get(each.name) is None else given[each.name] for each in self.options
        }
        for each in self.options:
            each.check(values[each.name])
        return values


def option(name: str, label: str, text: str, low: float = 0, high: float = 1e6, **more: Any) -> Option:
    """An optional number, unless ``more`` gives a default, a kind or choices."""
    values = {
        "default": None,
        "kind": "choice" if "choices" in more else "number",
        "choices": (),
        "basic": True,
        **more,
    }
    return Option(name, label=label, help=text, low=low, high=high, **values)


def shown(value: float | None, form: str = ".4g") -> str:
    return "-" if value is None else format(value, form)
