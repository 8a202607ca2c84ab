"""Find the compass letters that say to which side of its strike a plane dips."""

from __future__ import annotations

import re

from ..errors import InputError
from . import notation
from .angles import Angles
from .headings import plain
from .joint_columns import note_use, spare_columns
from .table import Table

#: The headings, of columns of compass letters, that give the side of a dip, and those that are about something else.
_OF_A_DIP = re.compile(
    "dip|pend|buz|echad|manteo|merg|fall|immers|quad|card|^(sense?|sentido|verso|side|dir|richtung|)$"
)
_NOT_OF_A_DIP = re.compile(
    "rake|pitch|plunge|trend|stri[ae]|slip|wall|fac(e|ing)|aspect|slope|zone|sector|domain|area|hemis|lat|lon|young"
)


def only_letters(texts: list[str]) -> bool:
    return all(notation.is_compass_point(text) for text in set(texts) if plain(text))


def dip_sides(table: Table, angles: Angles) -> list[str]:
    """The letters that say which way each row dips, from whichever column has them."""
    for name in ("dip_direction", "dip_side", "direction"):
        if any(angles[name]) and (name == "dip_side" or only_letters(angles[name])):
            return [text if plain(text) else "" for text in angles[name]]
    if any(angles["dip_direction"]) or any(text[-1:].isalpha() for text in angles["dip"]):
        return [""] * len(table)
    doubtful = None
    for at, heading, cells in spare_columns(table):
        texts = [text if plain(text) else "" for text in angles.in_english(cells)]
        lettered = [text for text in texts if notation.is_compass_point(text)]
        if 2 * len(lettered) <= sum(map(bool, texts)) or _NOT_OF_A_DIP.search(plain(heading)):
            continue
        if plain(heading) == "sense" and set(lettered) <= {"n", "s"}:  # normal and sinistral
            continue
        if _OF_A_DIP.search(plain(heading)):
            note_use(table, heading or f"{at + 1}", "the side to which each plane dips")
            return texts
        if set(lettered) != {"n"}:  # N alone is more often "no"
            doubtful = doubtful or heading
    if doubtful:
        raise InputError(
            f"{table.source}: do the letters in {doubtful!r} say which way each plane dips? "
            "If so, head that column 'dip side'; if not, head it 'sector' or remove it."
        )
    return [""] * len(table)
