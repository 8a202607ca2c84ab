"""What the map and the report are made from: the results, the DEM and the title block."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import PurePath

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from ..errors import InputError
from ..report.findings import findings_of
from ..report.terrain_sheet import Projection
from ..report.wording import tally
from ..results import schema
from ..results.damage import reading
from ..results.layer import Row
from ..results.rows import Tables, system_of
from ..results.setback_line import standoff_rows
from ..settings.settings import Settings
from ..site.site import spacing_in_metres
from ..site.stored_inputs import restored_inputs
from ..terrain.grid import Grid, Raster
from ..units import FOOT, unit_size
from .measures import Measures
from .plain import Editor, state_of

#: A section's model is large, and is read when its sheet is drawn. The others are not printed.
_UNREAD = (
    schema.MODELS,
    schema.SLIP_SURFACES,
    schema.FINDINGS,
    schema.KINEMATICS,
    schema.DIRECTIONS,
    schema.ROCK_STOPS,
    schema.RUNOUT_PATHS,
)
#: All that a map or a report reads.
LAYERS = tuple(layer for layer in schema.LAYERS if layer not in _UNREAD)
#: The fields that hold users' own names, by layer.
_NAMED = {
    "sections": ("name", "domain"),
    "joint_sets": ("group_name", "set_name"),
    "fault_traces": ("name",),
    "attachments": ("name",),
    "hazards": ("road",),
    "fences": ("fence",),
    "runout_reach": ("name",),
}
#: Millimetres, long side first.
PAPERS = {
    "letter": (279.4, 215.9),
    "tabloid": (431.8, 279.4),
    "A4": (297.0, 210.0),
    "A3": (420.0, 297.0),
    "A2": (594.0, 420.0),
    "A1": (841.0, 594.0),
}
TITLE_FIELDS = {
    "site": "Site",
    "location": "Location",
    "permit_number": "Permit number",
    "preparer": "Prepared by",
    "survey_date": "Survey date",
}

# Our own test of whether a DEM is the ground that was checked.
#: Where heights are compared, as shares of a profile's length. Its very ends may lie on the DEM's edge.
_COMPARED_AT = np.linspace(0.02, 0.98, 40)
#: Heights agree within these metres plus these cell widths, since resampling moves a steep face by a cell or so.
_AGREEING_METRES, _AGREEING_CELLS = 1, 2
#: A profile differs where more than this share of its heights do. A few differ on any steep face.
_DIFFERING_SHARE = 0.15


@dataclass(frozen=True)
class PrintOptions:
    """``titles`` has text for each of ``TITLE_FIELDS``, and ``texts`` the engineer's for any of ``own_text.THEMES``.

    ``units`` is feet or metres; None follows the results.
    """

    titles: dict[str, str]
    paper: str | None = None
    units: str | None = None
    texts: dict[str, str] = field(default_factory=dict)


class Exhibit:
    """The ``LAYERS`` of the results file at ``path``, and the ground and units to show them in.

    ``tables`` are as stored. ``shown`` has the same rows in the report's units, and ``words`` does that for a sentence.
    """

    def __init__(self, path: str, tables: Tables, crs: str, dem: Raster, options: PrintOptions) -> None:
        self.path, self.tables = path, tables
        self.sections = self.tables["sections"]
        lines = [row["geometry"] for row in self.sections if row["geometry"] is not None]
        if not lines:
            raise InputError(f"{path}: holds no sections; run the pit first.")
        with reading(path, "stored_inputs"):
            self.stored_settings, self.sheets, self.rasters = restored_inputs(tables["stored_inputs"])
        numbers = {row["run"] for row in self.sections}
        #: The runs that made these sections; ``run`` is that of the freshest.
        self.runs = [run for run in self.tables["runs"] if run["run"] in numbers] or self.tables["runs"][-1:]
        fresh = {row["run"] for row in self.sections if not row["stale"]}
        self.run = next((run for run in reversed(self.runs) if run["run"] in fresh), self.runs[-1])
        self.settings = Settings.of(
            {"joint_rule": "worst", **json.loads(self.run["settings"])}
        )  # the first release's rule
        self.system = system_of(self.run, crs)
        self.grid = Grid(dem, self.system, is_dem=bool(self.settings.crs))
        self.projection = Projection(self.system, *unary_union(lines).centroid.coords[0])
        self.feet = self.run["length_unit"].startswith("ft") if options.units is None else options.units == "feet"
        force = unit_size("force", self.run["force_unit"] or "kN") or 1.0
        self.measures = Measures(self.feet, self.system.length, self.system.height, force)
        self.unit_name = self.measures.name("length")
        self.words = Editor(self.measures, self._names())
        #: Metres in the unit of heights on the map. US survey feet stay as they are.
        self.unit = 1.0
        if self.feet:
            self.unit = self.system.height if self.run["height_unit"].startswith("ft") else FOOT
        #: The most urgent first. They are worked out afresh, since a file of the first release has none.
        self.findings = findings_of(tables, self.system)
        # The first release drew an open stand-off as a line along the wall.
        spacing = spacing_in_metres(self.settings.spacing, self.system)
        self.tables = {**tables, "standoffs": standoff_rows(self.sections, self.system, spacing)}
        #: Of rockfall in 3D, unless the inputs have changed since.
        self.runout_zones = [row for row in tables["runout_zones"] if not row["stale"]]
        self._by_section: dict[tuple[str, bool], dict[str, list[Row]]] = {}
        self.titles, self.texts, self.paper = options.titles, options.texts, options.paper
        self.date = date.today().isoformat()
        #: Empty unless this DEM is not the ground that was checked.
        self.dem_warning = self._dem_warning(tables["profiles"])

    def _names(self) -> set[str]:
        names = {row[name] for layer, named in _NAMED.items() for row in self.tables[layer] for name in named}
        for run in self.runs:
            names.update(each["name"] for each in json.loads(run["materials"]))
            names.update(PurePath(each["source"]).name for each in json.loads(run["inputs"]))
        return set(filter(None, names))

    def _dem_warning(self, profiles: list[Row]) -> str:
        """By heights, since the same survey saved again has another fingerprint."""
        surveyed = {row["name"] for row in self.sections if row["design_angle"] is None}
        differing = [row for row in profiles if row["section"] in surveyed and self._differs(row["geometry"])]
        if not differing:
            return ""
        return f"The DEM shown is not the ground that was checked, under {len(differing)} of the sections."

    def _differs(self, profile: LineString) -> bool:
        points = np.array([profile.interpolate(share, normalized=True).coords[0] for share in _COMPARED_AT])
        places, heights = points[:, :2], points[:, 2] * self.system.height
        gaps = np.abs(self.grid.heights(places) - heights)
        cell = self.grid.cell_size(self.system.around(*places[0]))
        too_far = gaps > _AGREEING_METRES + _AGREEING_CELLS * cell
        return bool(too_far.mean() > _DIFFERING_SHARE or np.isnan(gaps).all())

    @cached_property
    def shown(self) -> Tables:
        return {layer.name: self.measures.rows(layer, self.tables[layer.name]) for layer in LAYERS}

    def of(self, section: str, layer: str, *, as_stored: bool = False) -> list[Row]:
        """One section's rows of a layer, in the report's units unless they are asked for as stored."""
        key = layer, as_stored
        if key not in self._by_section:
            self._by_section[key] = defaultdict(list)
            for row in (self.tables if as_stored else self.shown)[layer]:
                self._by_section[key][row["name" if layer == "sections" else "section"]].append(row)
        return self._by_section[key][section]

    def members(self, finding: Row) -> list[Row]:
        """A finding's sections, in order along the wall. A name may itself have a comma."""
        found, name = [], ""
        for piece in finding["sections"].split(","):
            name = f"{name},{piece}" if name else piece
            if rows := self.of(name.strip(), "sections") or self.of(name.removeprefix(" "), "sections"):
                found += rows
                name = ""
        return found

    def findings_with(self, state: str) -> list[Row]:
        """Those with a verdict, or those that are "stale"."""
        return [row for row in self.findings if state_of(row) == state]

    @property
    def is_design(self) -> bool:
        """Whether any section is of a designed wall rather than the surveyed one."""
        return any(row["design_angle"] is not None for row in self.sections)

    @property
    def tally(self) -> str:
        """How many sections have each verdict, in words."""
        return self.words(tally(self.sections))
