"""Which test each row of a sheet is, and its result: as reported, or from its load and size."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..plausibility import ROCK_STRENGTHS, likely_strength_unit
from ..rock import lab_tests
from .rock_questions import asking, is_set_aside
from .stress_units import Stresses, captions
from .table import Table, cell_text, plain, some_rows

#: In the order in which they are tried, since "triaxial compression" and "compressao diametral" are no UCS.
_KINDS = {
    "point_load": "point|^pli?t|^pl$|is50|punktlast|puntual|pontual|ponctuel|franklin",
    "triaxial": "triax|triass|dreiax|^tcs|^tx|^confined",
    "brazilian": "bra[sz]il|bresil|tens(?!ao|ion[ae])|bts|spaltzug|trac[ct]?(ion|ao)|trazione|split"
    "|compres\\w*diametral|diametralcompr",
    "ucs": "ucs|uniax|unconf|compres|einax|druck|monoass|uniass|^rc[su]$|^uc[tm]?$",
}
_SHAPES = {
    "diametral": r"\bdiam|^d\b",
    "axial": r"\b(axial|assial)|^a\b",
    "lump": r"\b(lump|irreg|blo[cq]|handst)|^[bil]\b",
}
#: Words of a column of types that name the specimen or its state, and leave its strength what the heading says.
_HARMLESS = re.compile(
    r"\d|core|cylind|cub|disc|block|lump|grab|bulk|hand|intact|joint|dry|wet|satur|natural|axial|diam|^[bhnp]q$|^.?$"
)
#: kPa. Few rock cells confine beyond 70 MPa, so a series that starts at 50 with no unit is a soil's, in kPa.
_HIGHEST_FIRST_CONFINEMENT = 5e4
#: kPa, above any that a lab measures on rock: in a triaxial cell, and in tension. Our own limits.
_GREATEST = {"sigma1": 2e6, "tensile_strength": 6e4}


@dataclass(frozen=True, eq=False)
class LabResults:
    """In kPa, with NaN where a row has none. Only a test with no confinement has a ``ucs``."""

    ucs: Array
    tensile_strength: Array
    is50: Array
    sigma3: Array
    sigma1: Array


def checked_strengths(table: Table, name: str, values: Array) -> Array:
    """UCS in kPa, refused where it can only be in another unit."""
    for row in np.flatnonzero((values > ROCK_STRENGTHS[1]) | (values == 0))[:1]:
        typed = table.parse(table.raw(name)[row], row, name)
        likely = likely_strength_unit(typed, ("psi", "kPa", "psf", "Pa"))
        mend = (
            f"it looks like {likely}, so head the column '{name} ({likely})'"
            if likely
            else "correct it or leave it blank"
        )
        raise table.error(row, f"{table.heading(name)} is {typed:g}, which is no rock's strength; {mend}.")
    return values


def which_unit(table: Table, name: str) -> InputError:
    return InputError(
        f"{table.source}: {table.heading(name)!r} has no unit, and its values look more like kPa than MPa. "
        f"Give each stress its unit, as in '{name} (kPa)' or '{name} (MPa)'."
    )


def lab_results(table: Table, stresses: Stresses, notes: list[str]) -> LabResults:
    """``table`` has the ``SPECIMEN_COLUMNS``, and perhaps the ``LOAD_COLUMNS``."""
    found = LabResults(*map(stresses.read, ("ucs", "tensile_strength", "is50", "sigma3", "sigma1")))
    blank = np.isnan(found.sigma1)
    found.sigma1[blank] = (found.sigma3 + stresses.read("deviator_stress"))[blank]
    kinds = np.array([_kind(*texts) for texts in zip(table.texts("test"), table.texts("type"))], dtype=object)
    titled = _titled_kinds(table)
    _refuse_unknown_types(table, kinds, found)
    _from_one_column(table, stresses, kinds, titled, found)

    is_confined = found.sigma3 > 0
    is_triaxial = (kinds == "triaxial") | ((kinds == "") & (titled == ["triaxial"]) & ("sigma3" not in table))
    moved = is_confined & np.isfinite(found.ucs) & np.isnan(found.sigma1)
    if moved.any():
        found.sigma1[moved], found.ucs[moved] = found.ucs[moved], np.nan
        notes.append(
            f"{table.source}: {moved.sum()} confined test(s) were read as triaxial, with their strength as sigma1, "
            "and are not in the UCS. If it is sigma1 less sigma3, head it deviator_stress."
        )
    checked_strengths(table, "ucs" if "ucs" in table else "strength", found.ucs)
    for row in np.flatnonzero(is_triaxial & np.isnan(found.sigma3) & np.isfinite(found.ucs))[:1]:
        if kinds[row] or not re.search(r"ucs|uniax|unconf|sig(ma)?c|einax|simple", plain("".join(table.headings))):
            raise table.error(row, "is a triaxial test with no confining pressure; give it under sigma3.")
    reported = np.isfinite(found.ucs)
    whole = _from_loads(table, kinds, titled, found, notes)
    _sort_out_other_tests(table, kinds, found, notes)
    if moved.any() or (is_confined & np.isfinite(whole)).any():  # one series, whose unconfined tests anchor its fit
        anchors = np.isfinite(found.ucs) & np.isnan(found.sigma1) & ~is_confined
        found.sigma3[anchors], found.sigma1[anchors] = 0.0, np.where(reported, found.ucs, whole)[anchors]
    _check_stresses(table, stresses, found)
    unconfined = ((found.sigma3 == 0) | (np.isnan(found.sigma3) & (kinds == "ucs"))) & np.isnan(found.ucs)
    found.ucs[unconfined] = found.sigma1[unconfined]
    for row in np.flatnonzero(is_residual(table) & (np.isfinite(found.sigma1) | np.isfinite(found.ucs)))[:1]:
        raise table.error(row, "is a residual strength; give it in a lab sheet beside its peak, as residual_sigma1.")
    return found


def is_residual(table: Table) -> Array:
    """Whether each row says that it is of the state after the peak."""
    rows = zip(*map(table.texts, ("stage", "test", "type")))
    return np.array([any(re.search("resid|postpeak", plain(text)) for text in row) for row in rows], dtype=bool)


def _kind(*texts: str) -> str:
    return next((kind for text in texts for kind, words in _KINDS.items() if re.search(words, plain(text))), "")


def _titled_kinds(table: Table) -> list[str]:
    """The tests that the titles name. A title may well hold a place's name, so only plain words count."""
    title = plain(" ".join(captions(table)))
    words = {
        "point_load": "pointload|punktlast|cargap[uo]ntual",
        "triaxial": "triax|triass",
        "brazilian": "brazilian|tensile|spaltzug",
        "ucs": "ucs|uniax|unconf|einax",
    }
    return [kind for kind, pattern in words.items() if re.search(pattern, title)]


def _refuse_unknown_types(table: Table, kinds: Array, found: LabResults) -> None:
    """Rows of different types may be of different tests or rocks, and are not pooled unasked."""
    rows = np.flatnonzero(np.isfinite(found.ucs) & np.isnan(found.sigma3))
    for name in ("test", "type"):
        texts = table.texts(name)
        unknown = [texts[row] for row in rows if not kinds[row] and not _HARMLESS.search(plain(texts[row]))]
        is_explained = name == "type" and any(table.texts("material"))
        if unknown and len({plain(texts[row]) for row in rows} - {""}) > 1 and not is_explained:
            mend = f"write ucs, triaxial, brazilian or point load for {unknown[0]!r}; head rock names 'material'"
            raise asking(table, table.heading(name), "the kind of test", mend)


def _from_one_column(table: Table, stresses: Stresses, kinds: Array, titled: list[str], found: LabResults) -> None:
    """A bare "strength" or "result" is that of the row's test."""
    if "strength" not in table or any(name in table for name in ("ucs", "sigma1", "deviator_stress")):
        return
    usual = "ucs" if "sigma3" in table else titled[0] if len(titled) == 1 else ""
    kinds = np.where(kinds == "", usual, kinds)
    values = stresses.read("strength", rows=kinds != "") if any(kinds) else np.full(len(table), np.nan)
    columns = {"ucs": found.ucs, "triaxial": found.ucs, "brazilian": found.tensile_strength, "point_load": found.is50}
    for kind, column in columns.items():
        rows = (kinds == kind) & np.isnan(column)
        column[rows] = values[rows]


def _sort_out_other_tests(table: Table, kinds: Array, found: LabResults, notes: list[str]) -> None:
    """A UCS in the row of another test is an estimate beside that test's result, or else it is that result."""
    has_ucs = np.isfinite(found.ucs)
    for kind, own, name in (
        ("brazilian", found.tensile_strength, "tensile_strength"),
        ("point_load", found.is50, "is50"),
    ):
        for row in np.flatnonzero(has_ucs & (kinds == kind) & np.isnan(own))[:1]:
            heading = table.heading("test" if "test" in table else "type")
            raise table.error(
                row,
                f"is a {kind.replace('_', ' ')} test with its result under {table.heading('ucs')!r}. Move it to a "
                f"column {name}, or head that column 'strength'. If it is a UCS, head {heading!r} 'other {heading}'.",
            )
    estimated = has_ucs & (kinds == "point_load")
    if estimated.any():
        has_measured = (has_ucs & ~estimated).any()
        found.ucs[estimated & has_measured] = np.nan
        rows = some_rows([table.lines[row] for row in np.flatnonzero(estimated)])
        fate = "left out, since others were measured" if has_measured else "used, since none was measured"
        notes.append(f"{table.source}: the UCS of point load tests ({rows}) is an estimate, and was {fate}.")


def _check_stresses(table: Table, stresses: Stresses, found: LabResults) -> None:
    for name, greatest in _GREATEST.items():
        if name in table and not stresses.is_stated(name) and (getattr(found, name) > greatest).any():
            raise which_unit(table, name)
    for row in np.flatnonzero(found.sigma1 <= found.sigma3)[:1]:
        raise table.error(
            row, "sigma1 is not above sigma3; check their units, and that the columns are the right way round."
        )
    confinements = found.sigma3[np.isfinite(found.sigma3 + found.sigma1)]
    if len(confinements) and confinements.min() >= _HIGHEST_FIRST_CONFINEMENT and not stresses.is_stated("sigma3"):
        raise which_unit(table, "sigma3")


def _from_loads(table: Table, kinds: Array, titled: list[str], found: LabResults, notes: list[str]) -> Array:
    """Fill in the rows that have a load and no result, and give each core's load over its area."""
    whole = np.full(len(table), np.nan)
    if "load" not in table:
        return whole
    load, diameter, length = map(table.numbers, ("load", "diameter", "length"))
    is_bare = np.isnan([found.ucs, found.tensile_strength, found.is50, found.sigma1]).all(axis=0)
    rows = np.flatnonzero(np.isfinite(load) & (is_bare | ((kinds == "point_load") & np.isnan(found.is50))))
    if not len(rows):
        return whole
    if not table.has_unit("load"):
        notes.append(f"{table.source}: {table.heading('load')} has no unit and was read as kN.")
    sizes = np.column_stack(
        [diameter, length, *map(table.numbers, ("width", "platen_distance", "equivalent_diameter"))]
    )
    tests, types = table.texts("test"), table.texts("type")
    shapes = [_shape(*texts) for texts in zip(tests, types, table.texts("orientation"), table.texts("direction"))]
    # Only a point load test loads a long core across its axis, or has a distance between platens.
    spans = np.where((length > diameter)[:, None], np.nan, sizes[:, 2:])
    are_points = titled == ["point_load"] or any(
        not kinds[row] and ((shapes[row] == "diametral" and not length[row] < diameter[row]) or any(spans[row] > 0))
        for row in rows
        if np.isfinite(sizes[row, [0, 3, 4]]).any()
    )
    for row in rows:
        kind, is_disc = kinds[row], length[row] < diameter[row]
        if not kind and found.sigma3[row] > 0:
            kind = "triaxial"
        elif not kind and are_points:
            kind = "point_load"
        elif not kind:
            unknown = [text for text in (tests[row], types[row]) if not _HARMLESS.search(plain(text))]
            if unknown or "point_load" in titled or (is_disc and shapes[row] in ("axial", "lump")):
                said = f"test is {unknown[0]!r}" if unknown else "its test is not clear"
                raise table.error(row, f"{said}; under 'test', write ucs, triaxial, brazilian or point load.")
            kind = "brazilian" if is_disc else "ucs"
        if kind == "point_load":
            size = _equivalent_diameter(table, row, shapes[row] or _shape_anywhere(table, row), sizes[row])
            found.is50[row] = lab_tests.point_load_index(load[row], size)
            continue
        is_confined = kind != "brazilian" and found.sigma3[row] > 0
        if kind == "triaxial" and np.isnan(found.sigma3[row]):
            raise table.error(row, "is a triaxial test with no confining pressure; give it under sigma3.")
        if np.isnan(diameter[row]) or (np.isnan(length[row]) and not is_confined):
            raise table.error(row, "has a load but not the specimen's diameter and length; fill them in.")
        if kind == "brazilian":
            found.tensile_strength[row] = lab_tests.brazilian_strength(load[row], diameter[row], length[row])
            continue
        whole[row] = lab_tests.axial_stress(load[row], diameter[row])
        if is_confined:
            found.sigma1[row] = whole[row]
        else:
            found.ucs[row] = lab_tests.uniaxial_strength(load[row], diameter[row], length[row])
        if found.ucs[row] > ROCK_STRENGTHS[1] or whole[row] > _GREATEST["sigma1"]:
            raise table.error(
                row, "its load and size give no rock's strength; put their units in the headings, as in 'load (lbf)'."
            )
    confined = int((np.isfinite(whole) & (found.sigma3 > 0)).sum())
    if confined:
        notes.append(
            f"{table.source}: {confined} confined test(s) were read as triaxial, with sigma1 as load over area."
        )
    return whole


def _shape(*texts: str) -> str:
    """How a point load specimen was loaded, in words or by ISRM's letters."""
    return next((shape for text in texts for shape, words in _SHAPES.items() if re.search(words, text.lower())), "")


def _shape_anywhere(table: Table, row: int) -> str:
    """Labs put it under any heading, so a cell that is only such a word counts."""
    cells = (
        cell_text(cell)
        for heading, cell in zip(table.headings, table.sheet.cells[table.lines[row] - 1])
        if not is_set_aside(heading)
    )
    return _shape(*(cell for cell in cells if re.fullmatch("diametr(ic)?al|axial|lump|irregular(lump)?", plain(cell))))


def _equivalent_diameter(table: Table, row: int, shape: str, sizes: Array) -> float:
    """A column D beside W is the distance between the platens. With no W, an axial test spans the core's length."""
    diameter, length, width, platens, given = (size if size > 0 else 0.0 for size in sizes.tolist())
    if given:
        return float(given)
    if not shape and (width or 0 < (platens or length) < diameter * lab_tests.LEAST_DIAMETRAL_SPAN):
        raise table.error(
            row, "is a point load test that may not be diametral; under 'orientation', write diametral, axial or lump."
        )
    if shape in ("", "diametral"):
        if not (platens or diameter):
            raise table.error(row, "has a load but not the specimen's diameter; fill it in.")
        return float(platens or diameter)
    if width:
        is_core = width == diameter and shape == "axial"
        distance = platens or (is_core and length) or diameter or length
    else:
        width, distance = diameter if shape == "axial" else 0.0, platens or length
    if not (width and distance):
        raise table.error(row, f"a point load test that is {shape} needs its width and platen_distance; fill them in.")
    return lab_tests.equivalent_diameter(width, distance)
