"""What the map and the report are made from: the results, the DEM and the title block."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from ...engine.errors import InputError
from ...engine.report.terrain_sheet import Projection
from ...engine.report.wording import tally, unit_names
from ...engine.results import schema
from ...engine.results.damage import reading
from ...engine.results.layer import Row
from ...engine.results.rows import system_of
from ...engine.site.stored_inputs import restored_inputs
from ...engine.terrain.grid import Grid, Raster
from ...engine.units import FOOT
from ..results_file import ResultsFile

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
class Options:
    """``titles`` has text for each of ``TITLE_FIELDS``. ``units`` is feet or metres; None follows the results."""

    titles: dict[str, str]
    paper: str | None = None
    units: str | None = None


class Exhibit:
    """A results file read once, with ``tables`` by layer name, and the ground and units to show it in."""

    def __init__(self, results: ResultsFile, dem: Raster, options: Options) -> None:
        self.path = results.path
        self.tables = {
            layer.name: results.rows(layer)
            for layer in schema.LAYERS
            if layer not in (schema.MODELS, schema.PROFILES, schema.SLIP_SURFACES)
        }
        self.sections = self.tables["sections"]
        lines = [row["geometry"] for row in self.sections if row["geometry"] is not None]
        if not lines:
            raise InputError(f"{results.path}: holds no sections; run the pit first.")
        with reading(results.path, "stored_inputs"):
            restored_inputs(self.tables["stored_inputs"])
        numbers = {row["run"] for row in self.sections}
        #: The runs that made these sections; ``run`` is that of the freshest.
        self.runs = [run for run in self.tables["runs"] if run["run"] in numbers] or self.tables["runs"][-1:]
        fresh = {row["run"] for row in self.sections if not row["stale"]}
        self.run = next((run for run in reversed(self.runs) if run["run"] in fresh), self.runs[-1])
        self.settings = json.loads(self.run["settings"])
        self.system = system_of(self.run, results.crs())
        self.grid = Grid(dem, self.system, is_dem=bool(self.settings["crs"]))
        self.projection = Projection(self.system, *unary_union(lines).centroid.coords[0])
        self.feet = self.run["length_unit"].startswith("ft") if options.units is None else options.units == "feet"
        self.unit_name = "ft" if self.feet else "m"
        #: Metres in the unit of heights on the map. US survey feet stay as they are.
        self.unit = 1.0
        if self.feet:
            self.unit = self.system.height if self.run["height_unit"].startswith("ft") else FOOT
        #: Of the results' lengths and heights.
        self.unit_names = unit_names(self.run)
        self._by_section: dict[str, dict[str, list[Row]]] = {}
        self.titles = options.titles
        self.paper = options.paper
        self.date = date.today().isoformat()
        #: Empty unless this DEM is not the ground that was checked.
        self.dem_warning = self._dem_warning(results.rows(schema.PROFILES))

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

    def of(self, section: str, layer: str) -> list[Row]:
        """One section's rows of a layer."""
        if layer not in self._by_section:
            self._by_section[layer] = defaultdict(list)
            for row in self.tables[layer]:
                self._by_section[layer][row["section"]].append(row)
        return self._by_section[layer][section]

    @property
    def is_design(self) -> bool:
        """Whether any section is of a designed wall rather than the surveyed one."""
        return any(row["design_angle"] is not None for row in self.sections)

    @property
    def tally(self) -> str:
        """How many sections have each verdict, in words."""
        return tally(self.sections)
