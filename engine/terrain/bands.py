"""Which band of a raster holds its heights, and which bands mark its holes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError

_HEIGHT = re.compile(
    r"\b(elev\w*|heights?|alt|altit\w+|altura|z|rl|dem|dtm|dsm|dgm|dom|mnt|mns|mde|mdt|mds|terrain|topo\w*|cota|quota"
    r"|\w*h(o|oe)hen?|hoogte|hojd|wysokosc|высот\w*|отметк\w*)\b|高程|標高"
)
_SHADING = re.compile(r"hill ?shad|shaded|\b(ombrage|schummerung|sombreado|ombreggiatura)\b")
_COLOUR = re.compile(r"\b(red|green|blue|nir|rouge|vert|bleu|rot|grun|blau|rojo|verde|azul)\b")
#: Words that make a band something other than the ground, even beside a word for height.
_OTHER = re.compile(
    r"\b(aspect|count|density|intensity|std\w*|sigma|variance|err\w*|rmse?|uncertainty|accuracy|confidence|quality"
    r"|diff\w*|change|canopy|vegetation|above ground|overhang|mask|class\w*)\b"
)
_MASK = re.compile(r"alpha( band| channel)?|alfa|(data ?|valid )?mask|valid(ity)?|masque|maske|mascara")
#: Of the heights that a gridder of point clouds writes for a cell, those that stand for its middle, best first.
_CENTRAL = ("idw", "mean", "median")


@dataclass(frozen=True)
class Band:
    """What a file says of one band. ``colour`` is GDAL's colour interpretation."""

    name: str
    colour: str
    nodata: float | None = None

    @property
    def words(self) -> str:
        """Its name in lower case, with no accents or punctuation."""
        spaced = unicodedata.normalize("NFKD", re.sub(r"([a-z])([A-Z])", r"\1 \2", self.name)).lower()
        return " ".join(re.findall(r"[^\W\d_]+", "".join(each for each in spaced if not unicodedata.combining(each))))

    @property
    def is_mask(self) -> bool:
        return bool(_MASK.fullmatch(self.words)) or (self.colour.lower() == "alpha" and not _HEIGHT.search(self.words))


@dataclass(frozen=True)
class HeightBand:
    """The band to read and those that mask it, counted from 1."""

    number: int
    masks: tuple[int, ...]
    nodata: float | None
    notes: tuple[str, ...]
    #: The band of overhangs' depths, as a DEM made from a cloud or a mesh may have.
    overhang: int | None = None

    def values(self, read: Callable[[int], Array]) -> Array:
        """``read(number)`` gives a window of one band, with NaN where GDAL masks it.

        GDAL itself heeds only an alpha band of whole numbers, and passes over nodata where there is also a mask.
        """
        values = read(self.number)
        if self.nodata is not None and abs(self.nodata) < np.finfo(np.float32).max:
            values[(values == self.nodata) | (values == float(np.float32(self.nodata)))] = np.nan
        for number in self.masks:
            values[~(read(number) > 0)] = np.nan
        return values


def settled_band(bands: Sequence[Band]) -> int | None:
    """The band of heights, if the names leave no doubt.

    >>> settled_band([Band("hillshade", "gray"), Band("Höhe (m)", "undefined")])
    2
    """
    if len(bands) == 1:
        return None if _SHADING.search(bands[0].words) else 1
    rest = {
        number: band.words
        for number, band in enumerate(bands, 1)
        if not (band.is_mask or any(pattern.search(band.words) for pattern in (_SHADING, _COLOUR, _OTHER)))
    }
    named = [number for number, words in rest.items() if _HEIGHT.search(words)]
    if len(named) == 1:
        return named[0]
    for word in _CENTRAL:
        central = [number for number in named or rest if set(_HEIGHT.sub("", rest[number]).split()) == {word}]
        if len(central) == 1:
            return central[0]
    # The one band left beside a photograph's colours may be infrared.
    plain = [number for number, words in rest.items() if words in ("", "band", "min", "max")]
    is_alone = len(rest) == 1 and (plain or sum(not band.is_mask for band in bands) == 1)
    return next(iter(rest)) if is_alone and not _has_colours(bands) else None


def height_band(source: str, bands: Sequence[Band], asked: str | None = None) -> HeightBand:
    """The band ``asked`` for by its number or name, or else the one that the names settle."""
    number = _asked_band(bands, asked) if asked else settled_band(bands)
    if number is None:
        listed = ", ".join(f"{at} ({band.name or 'no name'})" for at, band in enumerate(bands[:20], 1))
        fault = f"has {len(bands)} band(s){', like a photograph' if _has_colours(bands) else ''}"
        raise InputError(
            f"{source}: {f'has no one band {asked!r}' if asked else fault + ', and none is plainly the heights'}. "
            f"Its bands are {listed}. Give a raster of heights, or choose a band as '{source}|band=NUMBER'; "
            "in QGIS, draw the layer in singleband pseudocolor from that band."
        )
    masks = tuple(at for at, band in enumerate(bands, 1) if band.is_mask and at != number)
    name = bands[number - 1].name
    note = f"{source}: heights are from band {number}{f' ({name})' if name else ''} of {len(bands)}."
    overhang = next((at for at, band in enumerate(bands, 1) if band.words == "overhang" and at != number), None)
    was_chosen = len(bands) - len(masks) - bool(overhang) > 1
    return HeightBand(number, masks, bands[number - 1].nodata, (note,) if was_chosen else (), overhang)


def _asked_band(bands: Sequence[Band], asked: str) -> int | None:
    found = [at for at in range(1, len(bands) + 1) if asked.strip() == str(at)]
    found = found or [at for at, band in enumerate(bands, 1) if band.name.lower() == asked.strip().lower()]
    return found[0] if len(found) == 1 else None


def _has_colours(bands: Sequence[Band]) -> bool:
    return any(_COLOUR.search(f"{band.words} {band.colour.lower()}") for band in bands)
