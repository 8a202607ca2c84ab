"""A LandXML surface: its triangles, or where it has none its points and lines. Northing comes before easting."""

from __future__ import annotations

import math
from array import array
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..tables.sheet import Sheet
from ..units import FOOT, HEIGHT_UNITS, US_SURVEY_FOOT
from .linework import sheet_of_runs
from .polygons import mesh_of
from .reading import damaged, opened, refuse_far
from .scan import Mesh
from .stated_crs import beside, in_unit, known, not_understood

_UNITS = {
    **{"millimeter": 0.001, "centimeter": 0.01, "meter": 1.0, "kilometer": 1000.0},
    **{"inch": FOOT / 12, "foot": FOOT, "feet": FOOT, "internationalfoot": FOOT, "ussurveyfoot": US_SURVEY_FOOT},
}
_WITH_TEXT = ("P", "F", "CgPoint", "PntList3D", "PntList2D")


@dataclass
class _Surface:
    """``ids`` gives the row in ``numbers`` of each point. ``corners`` holds ids, and ``runs`` the source data."""

    name: str
    ids: dict[int, int] = field(default_factory=dict)
    numbers: array = field(default_factory=lambda: array("d"))
    corners: array = field(default_factory=lambda: array("q"))
    sizes: array = field(default_factory=lambda: array("q"))
    runs: list[Array] = field(default_factory=list)
    has_faces: bool = False
    has_flat_lines: bool = False


class _Content:
    """What matters in a file, gathered as it is parsed."""

    def __init__(self, path: str) -> None:
        self.surfaces: list[_Surface] = []
        self.loose = _Surface("")
        self.units: dict[str, str] = {}
        self.system: dict[str, str] = {}
        self._path = path
        self._open: list[tuple[str, dict[str, str]]] = [("", {})]
        self._text: list[str] = []
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._text.append, self._refuse_doctype
        with opened(path) as file:
            try:
                parser.ParseFile(file)
            except InputError:
                raise
            except expat.ExpatError as error:
                raise damaged(path, f"it is cut short, or is not XML: {error}") from error
            except (ValueError, LookupError, OverflowError) as error:
                raise damaged(path, f"line {parser.CurrentLineNumber:,} cannot be understood") from error

    def _refuse_doctype(self, *_: object) -> None:
        """Entities can be declared only there."""
        raise InputError(f"{self._path}: has a DOCTYPE, which LandXML does not use; remove it.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        self._open.append((name, attributes))
        self._text.clear()
        if name == "Surface":
            self.surfaces.append(_Surface(attributes.get("name", "")))
        elif name in ("Metric", "Imperial"):
            self.units = attributes
        elif name == "CoordinateSystem":
            self.system = attributes

    def _end(self, _: str) -> None:
        name, attributes = self._open.pop()
        if name not in _WITH_TEXT:
            return
        words, (parent, above) = "".join(self._text).split(), self._open[-1]
        if (parent, name) == ("Pnts", "P"):
            surface = self.surfaces[-1]
            north, east, height = map(float, words)
            if surface.ids.setdefault(int(attributes["id"]), len(surface.numbers)) != len(surface.numbers):
                raise damaged(self._path, f"two of its points have the id {attributes['id']}")
            surface.numbers.extend((north, east, height))
        elif (parent, name) == ("Faces", "F"):
            surface = self.surfaces[-1]
            surface.has_faces = True
            if attributes.get("i", "0").strip() not in ("1", "true"):  # invisible: in a hole, or outside the boundary
                surface.corners.extend(map(int, words))
                surface.sizes.append(len(words))
        elif name == "CgPoint" and len(words) == 3:
            self.loose.runs.append(np.array([words], dtype=float))
        elif parent == "Contour" and name == "PntList2D" and words:
            plan = np.array(words, dtype=float).reshape(-1, 2)
            self.surfaces[-1].runs.append(np.column_stack([plan, np.full(len(plan), float(above["elev"]))]))
        elif parent in ("Breakline", "DataPoints") and name == "PntList2D" and self.surfaces:
            self.surfaces[-1].has_flat_lines = True
        elif parent in ("Breakline", "DataPoints") and name == "PntList3D" and words and self.surfaces:
            run = np.array(words, dtype=float).reshape(-1, 3)
            self.surfaces[-1].runs.extend([run] if parent == "Breakline" else run[:, None])


def read_landxml(path: str, name: str | None = None) -> Mesh | Sheet:
    """``name`` chooses among several surfaces, which are seldom parts of one: more often the ground and a design."""
    content = _Content(path)
    surface = _chosen(path, content, name)
    unit, height_unit = _units(path, content.units)
    # Results are given in metres or feet, so any other unit becomes metres.
    scale = np.array([size if size and size not in HEIGHT_UNITS.values() else 1 for size in (unit, unit, height_unit)])
    unit, height_unit = unit and unit / scale[0], height_unit and height_unit / scale[2]
    texts = (content.system.get("ogcWktCode", ""), f"EPSG:{content.system.get('epsgCode', '').split(':')[-1]}")
    crs = next(filter(None, map(known, texts)), None)

    def placed(rows: Array) -> Array:
        refuse_far(path, rows)
        return rows[:, [1, 0, 2]] * scale

    points = placed(np.array(surface.numbers).reshape(-1, 3))
    if surface.has_faces:
        stated = in_unit(path, crs, unit, height_unit)
        is_named = any(content.system.get(key) for key in ("ogcWktCode", "epsgCode", "horizontalCoordinateSystemName"))
        stated = stated._replace(notes=not_understood(path)) if is_named and not crs else stated
        corners = np.array([surface.ids.get(each, -3) for each in surface.corners], dtype=np.int64) // 3
        return mesh_of(path, points, corners, np.array(surface.sizes), **stated._asdict())
    if surface.has_flat_lines:
        raise InputError(f"{path}: has no triangles, and lines with no heights; export it with its points and faces.")
    crs = in_unit(path, crs or beside(path)[0], unit, height_unit).crs
    return sheet_of_runs(path, [*points[:, None], *map(placed, surface.runs)], crs, height_unit)


def _chosen(path: str, content: _Content, name: str | None) -> _Surface:
    surfaces = [each for each in content.surfaces if each.numbers or each.runs or each.has_faces] or [content.loose]
    chosen = [each for each in surfaces if name in (None, each.name)]
    if len(chosen) != 1:
        names = ", ".join(repr(each.name) for each in surfaces)[:300]
        raise InputError(f"{path}: has the surfaces {names}; name one, as in {path}|layername={surfaces[0].name}.")
    return chosen[0]


def _units(path: str, units: dict[str, str]) -> tuple[float | None, float | None]:
    """The metres in the unit of the plan, and in that of height."""
    words = [units.get("linearUnit"), units.get("elevationUnit") or units.get("linearUnit")]
    for word in filter(None, words):
        if word.lower() not in _UNITS:
            raise InputError(f"{path}: is in the unit {word[:30]!r}, which is not read; export it in metres or feet.")
    unit, height_unit = (_UNITS[word.lower()] if word else None for word in words)
    # The unit of height has one word for both feet.
    return unit, unit if unit and height_unit and math.isclose(unit, height_unit, rel_tol=1e-4) else height_unit
