"""The columns of a sheet of joints, and the spare ones that are known only by what they hold."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from .headings import Column, cell_text, name_and_unit, plain, spellings
from .notation import number
from .places import ELEVATION_COLUMNS, POSITION_COLUMNS
from .sheet import TOP_ROWS, Sheet
from .table import Table

PAIRS = {"dip_and_direction": "dip-dipdir", "direction_and_dip": "dipdir-dip", "strike_and_dip": "strike-dip"}


def _phrases(firsts: str, links: str, lasts: str) -> str:
    """Every heading of a first word, a linking word or none, and a last word.

    >>> _phrases("sens", "de du", "pendage")
    'senspendage sensdependage sensdupendage'
    """
    return " ".join(f"{a}{b}{c}" for a in firsts.split() for b in ("", *links.split()) for c in lasts.split())


_ROMANCE_DIPS = "buzamiento buz bz echado manteo pendage pend mergulho merg inclinacion immersione"
_HOLES = "hole borehole drillhole bh dh collar survey sondeo sondage forage furo bohrloch"
_PLANES = {
    "dip": f"dipangle dipamount dipmagnitude truedip diptrue {_ROMANCE_DIPS.removesuffix('immersione')} inclinazione "
    "inclinacao inclinaison inclination inc incl finc fallwinkel einfallswinkel einfallwinkel fallen einfallen "
    "helling stupning fall upad katupadu sklon planarorientationdip plgdip plungedip dipplunge dptr "
    + _phrases("angulo angle angolo valeur", "de del do du di", f"{_ROMANCE_DIPS} inclinazione")
    + " "
    + _phrases("joint plane fault discontinuity structure", "", "dip"),
    "dip_direction": "dipdir dd ddir dipdirec dipdirn dipazimuth dipazim dipazi dipaz directionofdip azimuthofdip "
    "truedipdirection truedipazimuth trueazimuth dpaz fazi immersione fallrichtung einfallsrichtung einfallrichtung "
    "fallazimut hellingsrichting fallretning stupningsriktning kierunekupadu azymutupadu smersklonu dbuz "
    "planarorientationdipdirection "
    + _phrases(
        "direccion direction direcao direccao direzione dir sentido sens azimut azimute azimuth az rumo",
        "de del do du di",
        _ROMANCE_DIPS,
    )
    + " "
    + _phrases("joint plane fault discontinuity structure", "", "dipdirection dipdir"),
    "strike": "strikerhr rhrstrike strikeright strikerighthandrule strikeazimuth strikedirection strk rumbo streichen "
    "streichrichtung streichwinkel strekking strok strykning bieg planarorientationstrike trdstrk trendstrike "
    "striketrend",
    "left_hand_strike": "strikelhr lhrstrike strikeleft strikelefthandrule",
    "direction": "direccion direcao direccao direzione",
    "azimuth": "azimut azimute azim azi az bearing richtung rumo",
    "dip_and_direction": "dipdipdirection dipdipdir dipdd dipdirectionpair inclinazioneimmersione",
    "direction_and_dip": "dipdirectiondip dipdirdip dddip immersioneinclinazione fallrichtungfallwinkel",
    "strike_and_dip": "strikedip rumbobuzamiento rumboechado rumbomanteo streichenfallen",
    "orientation": "attitude plane atitude giacitura orientacion raumlage",
    "first_angle": "orient1 orientation1",
    "second_angle": "orient2 orientation2",
}
#: Other ways to give a plane. Beside a dip and its direction, they describe something else, such as striae.
_INDIRECT = {
    "pole_trend": "poleazimuth poleaz poletrd trendofpole trendpole normaltrend tendenciadelpolo azimutdupole",
    "pole_plunge": "poleplg poledip poleinclination plungeofpole plungepole normalplunge plongementdupole",
    "trend": "trd",
    "plunge": "plg plongement",
    "normal_x": "nx",
    "normal_y": "ny",
    "normal_z": "nz",
}
_CORE = {
    "alpha": "alphaangle alfa anguloalfa α",
    "beta": "betaangle angulobeta β",
    "hole_azimuth": "hazi " + _phrases(_HOLES, "", "azimuth azimut azi az trend bearing direction"),
    "hole_dip": _phrases(_HOLES, "", "dip plunge inclination incl inc"),
}
ORIENTATION_COLUMNS = {
    **{name: Column(aliases, "orientation") for name, aliases in {**_PLANES, **_INDIRECT, **_CORE}.items()},
    "dip_side": Column("dipquadrant dipquad quadrant dipsense dipcard dipcardinal dipletter dipoctant cuadrante"),
    "reference_line": Column("refline orientationline oriline orimark orientationmark betareference"),
}
MEASURES = {
    "friction_angle": Column(
        "phi friction jointfrictionangle jointfriction residualfrictionangle phir angleoffriction reibungswinkel "
        "angulodefriccion angulodeatrito angledefrottement angolodiattrito",
        "angle",
        "deg",
        0,
        89,
    ),
    "cohesion": Column("c jointcohesion kohasion coesao coesione", "stress", "kPa", 0),
    "roughness_angle": Column("dilationangle asperityangle", "angle", "deg", 0, 60),
    "jrc": Column("jointroughnesscoefficient", "number", low=0, high=20),
    "jcs": Column("jointcompressivestrength jointwallstrength", "stress", "MPa", 0, 1e6),
    "spacing": Column(
        "jointspacing espaciamiento espaciado espacamento espacement spaziatura kluftabstand", "length", "m", 0
    ),
    "length": Column("persistence tracelength jointlength persistencia persistenza kluftlange", "length", "m", 0),
    "scanline_trend": Column("scanline scanlineazimuth scanlinebearing traversetrend", "angle", "deg", 0, 360),
    "scanline_plunge": Column("traverseplunge", "angle", "deg", -90, 90),
}
JOINT_COLUMNS = {
    **POSITION_COLUMNS,
    **MEASURES,
    **ORIENTATION_COLUMNS,
    "type": Column(
        "planetype featuretype structure structuretype discontinuitytype jointtype defecttype kind tipo typ feature "
        "datatype measurementtype estructura estrutura struttura struktur tipodeestructura tipodediscontinuidad "
        "typedestructure trennflachenart trennflachentyp planarorientationplanarfeaturetype "
        "planarorientationfeaturetype"
    ),
    "count": Column(
        "quantity qty readings numberofreadings numberofjoints noofjoints jointcount occurrences weight cantidad "
        "anzahl quantite quantidade quantita nombredemesures",
        "number",
        low=0,
        high=1e6,
    ),
    "station": Column(
        "site locality localityname location window outcrop estacion estacao stazione aufschluss spotname "
        "hole holeid borehole drillhole bhid"
    ),
    "set": Column("jointset setname setid setno setnumber family familia famille famiglia kluftschar schar"),
    "reviewed": Column("isreviewed"),
    "basic_friction_angle": Column("phib", "angle", "deg", 0, 60),
    "rebound": Column("weatheredrebound schmidt", "number", low=1, high=100),
    "fresh_rebound": Column("reboundfresh", "number", low=1, high=100),
}
#: What programs put before x, y and z, the best first. CloudCompare's Cx is shifted where it also writes Gx.
_CENTRES = ("g", "global", "center", "centre", "centroid", "c")
#: Headings of a dip's direction, or of a fault's sense of slip, whose codes are no higher than this.
_SENSES, _HIGHEST_CODE = ("sens", "sentido", "verso"), 4
_NAMES = spellings(JOINT_COLUMNS)


@lru_cache(maxsize=4096)
def name_of(heading: str) -> str | None:
    """The column of joints that a heading names."""
    return name_and_unit(heading, _NAMES)[0]


def table_of_joints(sheet: Sheet) -> Table:
    """The sheet with its columns matched, some of them by the company that they keep."""
    top = [[cell_text(cell) for cell in row] for row in sheet.cells[: 1 if sheet.geometries else TOP_ROWS]]
    header = max(top, key=lambda row: len({name_of(text) for text in row if text} - {None}), default=[])
    names, words = set(map(name_of, header)), {plain(re.split(r"[(\[]", text)[0]) for text in header}
    columns, extras = dict(JOINT_COLUMNS), dict(ELEVATION_COLUMNS)
    if "dip" in names and names & {"dip_direction", "strike"}:
        columns = {name: column for name, column in columns.items() if name not in _INDIRECT}
    for at, word in enumerate(map(plain, header) if "dip_direction" not in names else ()):
        if word in _SENSES and any(number(row[at]) > _HIGHEST_CODE for row in top if at < len(row)):
            columns["dip_direction"] = Column(word, "orientation")
    centre = next((each for each in _CENTRES if {f"{each}x", f"{each}y"} <= words), None)
    if centre and not names & {"x", "y"}:
        for among, name, axis in ((columns, "x", "x"), (columns, "y", "y"), (extras, "elevation", "z")):
            among[name] = replace(among[name], aliases=f"{among[name].aliases} {centre}{axis}")
    table = Table(sheet, columns, extras)
    if "x" in table and plain(table.heading("x")) == "cx":
        table.notes.append(f"{sheet.source}: Cx and Cy were taken as positions; take off any global shift first.")
    return table


def spare_columns(table: Table) -> Iterator[tuple[int, str, list[str]]]:
    """The position, heading and cells of each filled column that no heading claimed."""
    taken = {table.heading(name) for name in (*JOINT_COLUMNS, *ELEVATION_COLUMNS, "name") if name in table}
    rows = [table.sheet.cells[line - 1] for line in table.lines]
    for at, heading in enumerate(table.headings):
        if heading not in taken:
            texts = [cell_text(row[at]) if at < len(row) else "" for row in rows]
            if any(texts):
                yield at, heading, texts


def note_use(table: Table, heading: str, use: str) -> None:
    """Say what a spare column was read as, and take it off the list of those not used."""
    start = f"{table.source}: these columns were not used: "
    for note in [note for note in table.notes if note.startswith(start)]:
        rest = [each for each in note[len(start) : -1].split(", ") if each != heading]
        at = table.notes.index(note)
        table.notes[at : at + 1] = [f"{start}{', '.join(rest)}."] if rest else []
    note = f"{table.source}: the column {heading!r} was read as {use}."
    if note not in table.notes:
        table.notes.append(note)
