"""What a job declares, is given and gives back.

A job's inputs, settings and options named ``z_unit`` become the flag ``--z-unit`` and the parameter ``Z_UNIT``.
Its first layer is the parameter ``OUTPUT``, and any other goes by its own name.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from ..errors import never_stop
from ..results.geotiff import Image
from ..results.layer import Layer, Row
from ..settings.options import Option
from ..settings.settings import OPTIONS, Settings
from ..sharing import Mapper
from ..site.inputs import SLOTS, Inputs
from ..site.lines import Cut, cut_line, section_lines
from ..site.meanings import CORRECTABLE, corrected_inputs
from ..site.site import Site

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Request:
    """``inputs`` are opened, by name. ``options`` are the job's own. ``progress`` takes the work done and its total.

    ``map_crs`` is that of the map that the job was started from: empty for a map with none, and None with no map.
    """

    inputs: dict[str, Any]
    settings: Settings
    options: dict[str, Any]
    checkpoint: Callable[[], None] = never_stop
    progress: Callable[[int, int], None] = lambda done, total: None
    map_crs: str | None = None
    #: For a job that has ``shared_as_lines``. It lasts until the outcome's image and figure have been made.
    mapper: Mapper = map

    def site(self, *, needs_strengths: bool = False) -> Site:
        """The inputs, read and checked."""
        inputs = {slot.name: self.inputs[slot.name] for slot in SLOTS if slot.name in self.inputs}
        return Site(Inputs(**inputs), self.settings, needs_strengths=needs_strengths)

    def each(self, items: list[Item]) -> Iterator[Item]:
        """With progress, and a chance to cancel."""
        for done, item in enumerate(items, 1):
            self.checkpoint()
            yield item
            self.progress(done, len(items))

    def shared(self, work: Callable[[Item], Any], items: Iterable[Item]) -> list[Any]:
        """The result for each, from the workers, with progress."""
        tasks, results = list(items), []
        for result in self.mapper(work, tasks):
            results.append(result)
            self.progress(len(results), len(tasks))
        return results

    def cuts(self, site: Site, warn: Callable[[str], None]) -> Iterator[Cut]:
        """The ground under each section line. ``warn`` is told of each that has no wall, and why."""
        for line in self.each(section_lines(site, self.checkpoint)):
            for cut in cut_line(site, line):
                if cut.wall is None:
                    warn(f"{cut.name}: {cut.status}")
                yield cut


@dataclass(frozen=True, eq=False)
class Outcome:
    """``tables`` holds rows by layer, with no field that the layer lacks, and ``lines`` what to tell the user.

    An ``image`` is written before the tables and lines are read, so its windows may add to them.
    ``content`` is what ``--json`` prints, where that is not the tables and the lines. ``cloud`` writes a LAS file.
    """

    tables: dict[str, list[Row]]
    lines: list[str]
    crs: str | None = None
    figure: Callable[[], Figure] | None = None
    image: Image | None = None
    content: dict[str, Any] | None = None
    cloud: Callable[[str], None] | None = None


@dataclass(frozen=True, eq=False)
class Subject:
    """The input that a job is about, which its command takes with no flag, as the positional ``argument``.

    ``name`` is its key among the inputs, and helps to choose among a file's layers. ``parameters`` holds its labels
    in the toolbox, by name. With more than one, the command takes any number of files and the job gets a tuple.

    ``kind`` is ``layer`` for a sheet from a layer or a file, ``file`` for a sheet from a file alone, ``path`` for a
    file that the job opens itself, and ``survey`` for a cloud, a mesh or a sheet, from a layer or a file.
    """

    name: str
    argument: str
    parameters: Mapping[str, str]
    help: str
    kind: Literal["layer", "file", "path", "survey"] = "layer"

    @property
    def is_several(self) -> bool:
        return len(self.parameters) > 1


@dataclass(frozen=True)
class RasterOutput:
    """A job's GeoTIFF. ``colours`` pairs shares, or counts, with the colours in which its first band is loaded.

    A command may be run without it, unless one of the inputs ``needed_by`` is given, for the reason ``needed_since``.
    """

    title: str
    help: str
    colours: tuple[tuple[float, str], ...] = ()
    needed_by: tuple[str, ...] = ()
    needed_since: str = ""


@dataclass(frozen=True)
class JobOption(Option):
    """``placeholder`` stands for the value in a command's help.

    Where ``is_checked_later``, the job refuses a bad value in its own words, and the range only bounds the dialog.
    """

    placeholder: str = ""
    is_checked_later: bool = False


@dataclass(frozen=True, eq=False)
class Job:
    """All that a command and an algorithm are made from.

    ``required`` and ``optional`` name input slots. ``settings`` names settings, or holds them ``reworded``.
    ``figure`` and ``cloud`` are the titles of a figure and of a point cloud, if it makes them.
    ``numbers`` labels the keys of the outcome's content that the algorithm also returns.
    ``first`` names the few inputs and options that a dialog shows after the subject; the rest are advanced.
    ``toolbox_names`` gives the parameter of each option or layer that does not go by its own name there.
    """

    command: str
    algorithm: str
    title: str
    group: str
    help: str
    run: Callable[[Request], Outcome]
    layers: tuple[Layer, ...]
    subject: Subject | None = None
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    settings: tuple[str | Option, ...] = ()
    options: tuple[JobOption, ...] = ()
    first: tuple[str, ...] = ()
    figure: str = ""
    cloud: str = ""
    raster: RasterOutput | None = None
    numbers: Mapping[str, str] = field(default_factory=dict)
    toolbox_names: Mapping[str, str] = field(default_factory=dict)
    #: Given each file that its layers would replace, before the work. It raises InputError to keep one.
    check_output: Callable[[str], None] = lambda path: None
    #: Where workers can share it: the lines of a pit run that it takes as long as, at the least.
    shared_as_lines: int | None = None

    @property
    def raster_name(self) -> str:
        """The raster's flag and parameter. It is the output of a job that has no layers."""
        return "raster" if self.layers else "output"

    def parameter_of(self, item: Option | Layer) -> str:
        """The name in the toolbox of one of its options or layers."""
        if item in self.layers[:1]:
            return "OUTPUT"
        return self.toolbox_names.get(item.name, item.name.upper())

    def shown_settings(self) -> list[Option]:
        """Its settings as it words them, in the order of a pit run's."""
        own = {each.name: each for each in self.settings if isinstance(each, Option)}
        names = {*own, *self.settings}
        if {*self.required, *self.optional, self.subject and self.subject.name} & set(CORRECTABLE):
            names.add("columns")
        return [own.get(each.name, each) for each in OPTIONS if each.name in names]

    def outcome(self, request: Request) -> Outcome:
        """Run it on the inputs as the setting ``columns`` corrects them."""
        inputs, notes = corrected_inputs(request.inputs, request.settings.columns)
        outcome = self.run(replace(request, inputs=inputs, settings=replace(request.settings, columns=None)))
        for told in (outcome.lines, (outcome.content or {}).get("notes")):
            if isinstance(told, list):
                told.extend([note for note in notes if note not in told])
        return outcome

    def values(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The job's own options, checked, with defaults for those that are None."""
        values = {}
        for each in self.options:
            values[each.name] = each.default if given.get(each.name) is None else given[each.name]
            if not each.is_checked_later:
                each.check(values[each.name])
        return values


def option(name: str, label: str, text: str, low: float = 0, high: float = 1e6, **more: Any) -> JobOption:
    """An optional number, unless ``more`` gives a default, a kind or choices."""
    kind = "choice" if "choices" in more else "number"
    values = {"default": None, "kind": kind, "choices": (), **more}
    return JobOption(name, label=label, help=text, low=low, high=high, **values)


def reworded(name: str, **changes: Any) -> Option:
    """A setting with another ``label`` or ``help``, for a job in which it plays another part."""
    return replace(next(each for each in OPTIONS if each.name == name), **changes)


def shown(value: float | None, form: str = ".4g") -> str:
    """A number for a line of text, or a dash for none."""
    return "-" if value is None else format(value, form)
