"""Stop and ask about a column of a lab, sample, station or materials sheet that is not read but changes its rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from ..units import unit_size
from .rock_names import known_rocks
from .table import Table, cell_text, plain

_NOTHING = re.compile(r"0*|no|none|na|nan|null|nil|dry|false")
#: A cell of more words than this is a remark, and not the name of a test or a rock.
_MOST_WORDS = 3


@dataclass(frozen=True)
class Question:
    """Asked of a column whose plain heading matches ``heading`` and whose filled cells pass ``cells``.

    It is not asked where any column of ``unless`` is filled, since that column then says the same.
    """

    meaning: str
    mend: str
    heading: str = ""
    cells: Callable[[list[str]], bool] = bool
    unless: tuple[str, ...] = ()
    #: Whether ``cells`` is also shown those that say nothing, such as 0 and "dry".
    sees_nothings: bool = False


def _are_counts(cells: list[str]) -> bool:
    """Whole numbers, not all 1, that do not just number the rows."""
    numbering = [str(row + 1) for row in range(len(cells))]
    return all(map(str.isdecimal, cells)) and set(cells) != {"1"} and cells != numbering


def _are_units(cells: list[str]) -> bool:
    return all(any(unit_size(kind, cell) for kind in ("stress", "force", "unit_weight")) for cell in cells) and any(
        len(cell) > 1 for cell in cells
    )


def _short(cells: list[str]) -> list[str]:
    return [cell for cell in cells if len(cell.split()) <= _MOST_WORDS]


def _are_rocks(cells: list[str]) -> bool:
    return len({rock for cell in _short(cells) for rock in known_rocks(cell)}) > 1


def _are_tests(cells: list[str]) -> bool:
    return any(re.search("triax|bra[sz]il|pointload|^(bts|plt|tcs)$", plain(cell)) for cell in _short(cells))


def _are_stages(cells: list[str]) -> bool:
    return any(re.fullmatch("(residual|postpeak)(strength|shear)?", plain(cell)) for cell in cells)


def _start_from_zero(cells: list[str]) -> bool:
    """No strength or modulus is 0, but the first confinement of a series is."""
    return all(plain(cell).isdecimal() for cell in cells) and any(set(plain(cell)) == {"0"} for cell in cells)


def _are_dry_and_wet(cells: list[str]) -> bool:
    states = ("(oven|air)?dry|trocken|sec[oa]?", "wet|soaked|sat(ur[a-z]*)?|gesattigt")
    return all(any(re.fullmatch(state, plain(cell)) for cell in cells) for state in states)


def _vary(cells: list[str]) -> bool:
    return len(set(cells)) > 1 and not any(re.fullmatch(r"[\d.,]+", cell) for cell in cells)


UNITS = Question("units", "put each unit in its column's heading, as in 'ucs (kPa)'", cells=_are_units)
_ROCKS = ("material", "formation")
OF_ROCKS = (
    UNITS,
    Question("rock names", "head it 'material'", cells=_are_rocks, unless=_ROCKS),
    Question("rock names", "head it 'material'", "lith?olog|rock(type|name|unit)|gestein|stratig", _vary, _ROCKS),
)
CONFINEMENT = Question(
    "a confining pressure",
    "head it 'sigma3' in a lab sheet, with its unit",
    "(?<!un)(?<!no)(?<!nao)(?<!non)confin|sig(ma)?3|(cell|chamber|lateral|radial|minorprincipal)(press|stress)"
    "|^(p[c3]|cp|press(ure|ion|ao|ione)|presion|druck)([km]pa|psi|bar)?$"
    "|manteldruck|seitendruck|zelldruck|pres+\\w*(camara|celda|cell|lateral)",
    unless=("sigma3",),
)
OF_TESTS = (
    *OF_ROCKS,
    CONFINEMENT,
    replace(
        CONFINEMENT,
        heading="^(?!e[km]pa)(?!.*(mod|dev|std|cohes)).*([km]pa|psi)$",
        cells=_start_from_zero,
        sees_nothings=True,
    ),
    Question(
        "dry and saturated tests of one rock",
        "keep the rows of the state that the wall is in",
        cells=_are_dry_and_wet,
        sees_nothings=True,
    ),
    Question("the kind of test", "head it 'test'", cells=_are_tests, unless=("sigma3",)),
    Question("peak and residual tests", "head it 'stage'", cells=_are_stages),
    Question(
        "a count of tests",
        "give each test its own row",
        "^(n|count|quantity|qty|anzahl|cantidad|quantidade)$|^(n|no|nr|num|number|count)(of)?(test|sample|specimen)s"
        "|(test|sample|specimen)s?count|^anzahl|^(n|no|numero|nombre)de?(ensayo|ensaio|essai|muestra|amostra)s",
        _are_counts,
    ),
)
OF_STRESSES = (
    Question(
        "a deviator stress or load",
        "give the stress as 'deviator_stress', or the whole as 'sigma1'",
        "de[sv]+iat|desvia|differential(stress|load)",
        unless=("sigma1", "deviator_stress"),
    ),
    Question(
        "the stress at failure",
        "head it 'sigma1' or 'shear_stress'",
        "^(?!resid)\\w*(sig(ma)?1|(triaxial|peak|axial|fail|max)\\w*(stress|strength))",
        unless=("sigma1", "deviator_stress", "shear_stress", "load"),
    ),
    Question(
        "a pore pressure",
        "take it from the stresses, so that they are effective, and remove the column",
        "pore(water)?press|backpress|porenwasserdruck|pres+\\w*poro",
    ),
    Question(
        "a residual strength",
        "head it 'residual_sigma1' or 'residual_shear_stress'",
        "resid(?!\\w*(strain|displ|angle|fric|cohes|normal))|postpeak(str|shear)|restfestig|restscher",
        unless=("residual_sigma1", "residual_shear_stress"),
    ),
)
OF_MATERIALS = (
    UNITS,
    Question(
        "the depth of blast damage",
        "head it 'blast_depth'",
        "(blast|damage|disturb)\\w*(depth|thick|zone)|(depth|thick)\\w*(blast|damage|disturb)",
        unless=("blast_depth",),
    ),
    Question(
        "the disturbance factor D",
        "head it 'disturbance', with values from 0 to 1",
        "^(?!\\w*(depth|thick))\\w*(blast|(?<!un)disturb|damage|perturb|storung|auflocker|spreng|voladura|tronadura)"
        "|^df$|^dist(fact|$)|^d(fa[ck]t|val|wert|hb|hoek)|(fa[ck]?t+(or|eur|ore)|hb|brown)d$",
        unless=("disturbance",),
    ),
    Question(
        "water",
        "give a pore pressure ratio as 'ru', or a water level in the run's water settings",
        "water(?!content|absor)|pore|piezo|ph?reat|freat|saturat|^(gamma|unitweight)sat|^ru(val|coef|ratio|fact)|^gwl"
        "|wasser(?!gehalt)|nappe|^agua|falda",
        unless=("ru",),
    ),
    Question(
        "a residual strength",
        "head it 'residual_cohesion', 'residual_friction_angle' or 'residual_ucs'",
        "resid|postpeak|softened|^rest(reib|koh|scher|fest)|^(c|phi|gsi|mb?|s|ucs|cohesion|friction(angle)?)r(es)?"
        "(deg|[km]pa)?$",
    ),
    Question(
        "an undrained strength",
        "give it as 'cohesion', with a friction_angle of 0",
        "undrained|^(su|cu)([km]pa|ps[if])?$",
    ),
    Question(
        "a strength of joints",
        "head it 'joint_friction_angle' or 'joint_cohesion'",
        "(joint|discontinuit|bedding|defect|kluft|junta)\\w*(fric|phi|reib)|(fric|phi)\\w*(joint|discontinuit|junta)",
        unless=("joint_friction_angle",),
    ),
    Question(
        "a cohesion of joints",
        "head it 'joint_cohesion'",
        "(joint|discontinuit|bedding|defect|kluft|junta)\\w*[ck]oh|cohes\\w*(joint|discontinuit|junta)",
        unless=("joint_cohesion",),
    ),
    Question(
        "the limits of a layer",
        "head them 'top' and 'bottom' for elevations, or 'top_depth' and 'bottom_depth'",
        "^(from|to)(depth|rl|elev\\w*|level)?(m|ft)?$|^(depth|elev\\w*|rl|level)(from|to|base|bottom)"
        "|^(top|base|bottom)(of|rl|level|elev)",
        unless=("top", "bottom", "top_depth", "bottom_depth", "top_surface", "bottom_surface"),
    ),
)


def is_set_aside(heading: str) -> bool:
    """Whether the user has said that the column has no bearing."""
    return heading.lower().startswith(("other ", "other_"))


def unread_columns(table: Table, columns: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """The heading and the filled cells of each column that is not read, and that the user has not set aside."""
    read = {table.heading(name) for name in columns if name in table}
    rows = [table.sheet.cells[line - 1] for line in table.lines]
    for at, heading in enumerate(table.headings):
        if heading and heading not in read and not is_set_aside(heading):
            cells = [cell_text(row[at]) for row in rows if at < len(row)]
            yield heading, [cell for cell in cells if plain(cell)]


def asking(table: Table, heading: str, meaning: str, mend: str) -> InputError:
    return InputError(
        f"{table.source}: does the column {heading!r} hold {meaning}? If so, {mend}. "
        f"If it has no bearing, head it 'other {heading}'."
    )


def ask_about_unread(table: Table, columns: Collection[str], questions: Sequence[Question]) -> None:
    """``columns`` are those that the reader honours."""
    open_questions = [each for each in questions if not any(any(table.texts(name)) for name in each.unless)]
    for heading, cells in unread_columns(table, columns):
        telling = [cell for cell in cells if not _NOTHING.fullmatch(plain(cell))]
        for question in open_questions if telling else ():
            is_named = re.search(question.heading, plain(heading[:200]))
            if is_named and question.cells(cells if question.sees_nothings else telling):
                raise asking(table, heading, question.meaning, question.mend)
