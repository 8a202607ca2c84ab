"""The rock that a log or a lab describes, and the columns that name it."""

from __future__ import annotations

import re

from ..units import is_unit
from .table import Column, Table, plain

ROCK_COLUMNS = {
    "material": Column(
        "rock rocktype lithology rockname litho lith materialname materialtype gestein gesteinsart lithologie roca "
        "tipoderoca litologia rocha tipoderocha roche typederoche roccia tipodiroccia litotipo materiau materiale"
    ),
    "formation": Column(
        "geology stratum strata rockunit geologicalunit geologicunit geotechnicalunit lithologicalunit lithcode "
        "lithocode rockcode formacion formacao formazione"
    ),
    "description": Column("rockdescription sampledescription descripcion descricao descrizione beschreibung"),
    "unit": Column("units uom einheit unidad unidades unidade unite unita"),
}
_ROCK = re.compile(
    r"(lime|sand|mud|silt|clay|dolo|iron|marl|grit|green)stone|(grano)?diorite|granite|gneiss|schist|shale|slate|marl"
    r"|chalk|coal|basalt|andesite|rhyolite|dacite|gabbro|dolerite|diabase|tuff|breccia|conglomerate|dolomite|marble"
    r"|quartzite|phyllite|gr[ae]ywacke|chert|gypsum|anhydrite|porphyry|tonalite|monzonite|syenite|norite|peridotite"
    r"|serpentinite|amphibolite|hornfels|pegmatite|argillite|psammite|pelite|ignimbrite|trachyte|skarn"
    r"|(kalk|sand|ton|schluff)stein|granit|gneis|schiefer|mergel|caliza|arenisca|lutita|granito|andesita|basalto|marga"
    r"|pizarra|esquisto|calcario|arenito|gnaisse|xisto|calcaire|gres|marne|schiste|calcare|arenaria|marna"
)
#: What follows these words is a lesser part of the stratum.
_LESSER = re.compile(r"\b(with|containing|recovered as)\b|[.;(]\s", re.IGNORECASE)
#: Capitals in a log that name no ground.
_REMARKS = {"possible", "probable", "weathered", "fresh", "driller", "drillers", "description", "and", "rqd", "tcr"}


def known_rocks(text: str) -> list[str]:
    """The common rocks that the text names, in order."""
    return list(dict.fromkeys(word for word in map(plain, re.findall(r"[^\W\d_]+", text)) if _ROCK.fullmatch(word)))


def rock_name(description: str) -> str:
    """The main rock of a description, or empty text. Logs write it in capitals.

    >>> rock_name("Weak grey MUDSTONE with thin LIMESTONE bands"), rock_name("Firm CLAY of shale"), rock_name("Core")
    ('Mudstone', 'Clay', '')
    >>> rock_name("Interbedded sandstone and shale")
    'Sandstone and shale'
    """
    for text in (_LESSER.split(description, maxsplit=1)[0], description):
        capitals = [] if text.isupper() else [word for word in re.findall(r"[^\W\d_]{4,}", text) if word.isupper()]
        capitals = [word.lower() for word in capitals if word.lower() not in _REMARKS]
        names = known_rocks(" ".join(capitals)) or ([" ".join(capitals)] if capitals else known_rocks(text))
        if names:
            return " and ".join(names).capitalize()
    return ""


def unit_is_geological(table: Table) -> bool:
    """Whether the column headed "unit" names ground, rather than units of measure."""
    return not any(is_unit(text) and len(text) > 2 for text in table.texts("unit"))


def rocks_of(table: Table) -> list[str]:
    """Each row's rock, from the first of ``ROCK_COLUMNS`` that names any."""
    described = [" and ".join(known_rocks(rock_name(text))).capitalize() for text in table.texts("description")]
    units = table.texts("unit") if unit_is_geological(table) else []
    for names in (table.texts("material"), table.texts("formation"), units, described):
        if any(map(plain, names)):
            return [name if plain(name) else "" for name in names]
    return table.texts("material")
