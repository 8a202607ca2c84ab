"""The CRS that a survey's file states: as text, as GeoTIFF keys, or in a .prj beside it."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyproj
from pyproj.crs import CoordinateOperation, Datum, ProjectedCRS
from pyproj.database import get_units_map

from ..errors import InputError
from ..terrain.coordinates import parse_crs
from .reading import opened

_USER_DEFINED = 32767
_MODEL, _GEOGRAPHIC, _DATUM, _ANGLE_UNIT, _PROJECTED, _PROJECTION, _METHOD = 1024, 2048, 2050, 2054, 3072, 3074, 3075
_UNIT, _UNIT_SIZE, _VERTICAL, _HEIGHT_UNIT = 3076, 3077, 4096, 4099
#: PROJ's names for GeoTIFF's methods, and the keys that may hold each of its parameters.
_METHODS = {1: "tmerc", 8: "lcc", 9: "lcc", 10: "laea", 11: "aea", 16: "sterea", 18: "cass"}
_PARAMETERS = {
    "lat_1": (3078, 3081),
    "lat_2": (3079,),
    "lon_0": (3084, 3080, 3088),
    "lat_0": (3085, 3081, 3089),
    "x_0": (3086, 3082),
    "y_0": (3087, 3083),
    "k_0": (3092,),
}
_MOST_BYTES = 100_000


class Stated(NamedTuple):
    """The fields of a cloud or mesh that go by these names."""

    crs: str | None = None
    unit: float | None = None
    height_unit: float | None = None
    notes: tuple[str, ...] = ()


def known(text: str) -> str | None:
    """The text, if it is a CRS."""
    try:
        return text if parse_crs(text) else None
    except (InputError, UnicodeError):
        return None


def not_understood(path: str) -> tuple[str, ...]:
    return (f"{path}: states a CRS that could not be understood, and was not used; give its CRS (--crs).",)


def in_unit(path: str, crs: str | None, unit: float | None, height_unit: float | None) -> Stated:
    """Where a file names a CRS in metres and says that it is in feet, or the reverse, the unit holds."""
    parsed = parse_crs(crs)
    plan = parsed.sub_crs_list[0] if parsed is not None and parsed.is_compound else parsed
    plan = plan.source_crs if plan is not None and plan.is_bound else plan
    if plan is None or not unit or not plan.is_projected:
        return Stated(crs, unit, height_unit)
    own = plan.axis_info[0].unit_conversion_factor
    if math.isclose(own, unit, rel_tol=1e-4):  # the two feet are alike, since programs seldom part them
        return Stated(crs, own, height_unit)
    note = f"{path}: its unit of {unit:.7g} m is not that of its CRS, {plan.name}, and was used in place of that."
    return Stated(_with_unit(plan, unit).to_wkt(), unit, height_unit, (note,))


def _with_unit(crs: pyproj.CRS, unit: float) -> pyproj.CRS:
    content = crs.to_json_dict()
    content.pop("id", None)
    content["name"] += f" (unit of {unit:.7g} m)"
    for axis in content["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": "unknown", "conversion_factor": unit}
    return pyproj.CRS.from_json_dict(content)


def beside(path: str) -> tuple[str | None, tuple[str, ...]]:
    """The CRS in a .prj of the same name, and what to say of it."""
    for prj in (Path(path).with_suffix(".prj"), Path(path).with_suffix(".PRJ"), Path(f"{path}.prj")):
        if prj.is_file():
            with opened(str(prj)) as file:
                crs = known(file.read(_MOST_BYTES).decode("utf-8-sig", errors="replace").strip())
            return crs, (f"{path}: its CRS is from {prj.name}.",) if crs else not_understood(str(prj))
    return None, ()


def of_keys(path: str, keys: Mapping[int, Any]) -> Stated:
    """From GeoTIFF keys, whose values are numbers or text."""
    size = keys.get(_UNIT_SIZE)
    unit = _unit(keys.get(_UNIT)) or (size if isinstance(size, float) and 1e-4 < size < 1e4 else None)
    height_unit = _unit(keys.get(_HEIGHT_UNIT))
    vertical = parse_crs(_coded(keys.get(_VERTICAL)))
    if not height_unit and vertical is not None and vertical.is_vertical:
        height_unit = vertical.axis_info[0].unit_conversion_factor
    is_projected = keys.get(_MODEL) == 1 or any(keys.get(key) for key in (_PROJECTED, _PROJECTION, _METHOD))
    crs = _coded(keys.get(_PROJECTED if is_projected else _GEOGRAPHIC))
    if is_projected and not crs:
        with suppress(pyproj.exceptions.CRSError, AttributeError, TypeError, ValueError):
            crs = _cited(keys) or _built(keys, unit or 1.0)
    if not crs and any(keys.get(key) for key in (_PROJECTED, _PROJECTION, _METHOD, _GEOGRAPHIC)):
        return Stated(None, unit, height_unit, not_understood(path))
    return in_unit(path, crs, unit, height_unit)


def _coded(code: object) -> str | None:
    return known(f"EPSG:{code}") if isinstance(code, int) and 0 < code < _USER_DEFINED else None


def _unit(code: object) -> float | None:
    units = get_units_map("EPSG", "linear").values() if code else ()
    return next((each.conv_factor for each in units if each.code == str(code)), None)


def _cited(keys: Mapping[int, Any]) -> str | None:
    """ArcGIS puts the whole of a CRS in a citation."""
    found = (re.search(r"PROJCS\[.*\]", value) for value in keys.values() if isinstance(value, str))
    return next((known(each.group()) for each in found if each), None)


def _built(keys: Mapping[int, Any], unit: float) -> str | None:
    base = parse_crs(_coded(keys.get(_GEOGRAPHIC)))
    if base is None:  # EPSG numbers most datums 2000 above their geographic CRS
        base = parse_crs(_coded(keys.get(_DATUM, 0) - 2000))
        if base is None or base.datum.name != Datum.from_epsg(keys[_DATUM]).name:
            return None
    if keys.get(_PROJECTION, _USER_DEFINED) not in (0, _USER_DEFINED):
        conversion = CoordinateOperation.from_epsg(keys[_PROJECTION])
    elif keys.get(_METHOD) in _METHODS and keys.get(_ANGLE_UNIT, 9102) == 9102:  # in degrees
        values = {name: keys[key] for name, held_by in _PARAMETERS.items() for key in held_by[::-1] if key in keys}
        words = (f"+{name}={float(value) * (unit if name[0] in 'xy' else 1)!r}" for name, value in values.items())
        conversion = pyproj.CRS(f"+proj={_METHODS[keys[_METHOD]]} {' '.join(words)}").coordinate_operation
    else:
        return None
    crs = ProjectedCRS(conversion, name="The survey's own projection", geodetic_crs=base)
    return (crs if unit == 1 else _with_unit(crs, unit)).to_wkt()
