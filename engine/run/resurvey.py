"""Rerun earlier sections on a new DEM, and find what changed."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..results import schema
from ..results.damage import reading
from ..results.rows import Tables, strip
from ..site.inputs import Inputs
from ..site.lines import Line
from ..site.site import Site
from ..site.stored_inputs import restored_inputs, stored_digests
from ..site.stored_rasters import found_again
from ..terrain.coordinates import heading, parse_crs
from ..units import length_unit_name

#: The layers of the earlier results that a new survey reads.
NEEDED = (schema.SECTIONS, schema.INPUTS, schema.RUNS)


class Resurvey:
    """``earlier`` holds rows of the results file at ``path``, which has passed ``check_results``."""

    def __init__(self, earlier: Tables, crs: str | None, path: str = "The earlier results") -> None:
        self._path = path
        self._sections = {row["name"]: row for row in earlier["sections"]}
        if not self._sections:
            raise InputError(f"{path}: its table sections is empty; run the pit again.")
        with reading(path, "stored_inputs"):
            self._settings, self._sheets, self._rasters = restored_inputs(earlier["stored_inputs"])
            self._digests = stored_digests(earlier["stored_inputs"])
        self._crs, self._run = parse_crs(crs), earlier["runs"][-1]

    def rasters(self, replaced: Collection[str]) -> dict[str, Any]:
        """The sources of the earlier water and contact rasters, but for those ``replaced``, for a front end to open."""
        return {
            name: [self._found(name, each) for each in stored]
            if isinstance(stored, list)
            else self._found(name, stored)
            for name, stored in self._rasters.items()
            if name not in replaced
        }

    def _found(self, name: str, source: str) -> str:
        read = [each for each in json.loads(self._run["inputs"]) if (each["input"], each["source"]) == (name, source)]
        digests = [self._digests[source]] if source in self._digests else [each["fingerprint"] for each in read]
        return found_again(source, digests, self._path, name)

    def site(self, given: dict[str, Any], changed_settings: dict[str, Any]) -> Site:
        """``given`` holds the new DEM, the opened rasters and any input that replaces a stored one."""
        site = Site(Inputs(**{**self._sheets, **given}), replace(self._settings, **changed_settings))
        # Bare x and y, levels and lengths were all stored in the earlier DEM's terms.
        shift = site.system.transformer(self._crs and self._crs.to_wkt(), "The earlier results")
        place = site.grid.outline.mean(axis=0)
        if shift is not None and np.hypot(*site.centre.to_ground(np.array(shift.transform(*place)))) > 0.01:
            raise InputError(f"{site.inputs.dem.source}: is not in the CRS of the earlier results; reproject it first.")
        if length_unit_name(site.system.height)[:2] != self._run["height_unit"][:2]:
            raise InputError(
                f"{site.inputs.dem.source}: its heights are not in {self._run['height_unit']} "
                "like the earlier DEM's; convert it, or set its height unit."
            )
        return site

    @property
    def lines(self) -> list[Line]:
        return [
            Line(name, np.array(row["geometry"].coords if row["geometry"] else []).reshape(-1, 2), row["origin"])
            for name, row in self._sections.items()
        ]

    def compare(self, site: Site, tables: Tables) -> None:
        """Fill the ``changes`` layer of the new tables."""
        for new in tables["sections"]:
            old = self._sections.get(new["name"]) or self._sections[new["name"].rsplit(" (", 1)[0]]
            row = {
                "section": new["name"],
                "old_verdict": old["verdict"],
                "verdict": new["verdict"],
                "changed": int(old["verdict"] != new["verdict"]),
                "old_fos": old["fos"],
                "fos": new["fos"],
            }
            crests = [
                np.array([each["crest_x"], each["crest_y"]]) for each in (old, new) if each["crest_x"] is not None
            ]
            if crests:
                locality, direction = (
                    site.system.around(*crests[0]),
                    old["face_direction"] if old["face_direction"] is not None else new["face_direction"],
                )
                uphill = -heading(direction)
                retreat = float(locality.to_ground(crests[-1]) @ uphill)
                row["crest_retreat"] = retreat / site.system.length if len(crests) == 2 else None
                ends = np.array([min(retreat, 0) - 0.1, max(retreat, 0) + 0.1])[:, None] * uphill  # never of no width
                row["geometry"] = strip(locality, ends, direction, site.metres("spacing"))
            tables["changes"].append(schema.CHANGES.complete(row))
