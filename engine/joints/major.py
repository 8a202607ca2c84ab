"""Tell major structures from the fabric (Read and Stacey 2009).

A major structure is known one by one, and is checked as it is. The fabric is a small sample of thousands.
"""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ..arrays import Array
from .survey import Survey

#: Words and logging codes, in English, Spanish, Portuguese, French, Italian and German. A shear joint is a joint.
_MAJOR = re.compile(
    r"\b(shear(?! ?joint)|gouge|crush|thrust|mylonit|cataclas|breccia|slickenside|slip|clay ?(band|layer|bed)"
    r"|weak|major|contact|unconform|falla|cizall|falha|cisalh|faille|cisaill|faglia)"
    r"|((?<!de)fault|seam|storung|stoerung|verwerfung|scherzone)|^(flt|ft|fz|sh|shr|sz|cs|cz)\d*$"
)
#: A joint that is longer than a face is high is major at this many times the median length of those round it.
OUTSTANDING = 5
#: Metres: the height of a face, where joints are described with no wall at hand.
USUAL_FACE = 15.0
#: With this many readings, a set of long joints is fabric in its own right, as bedding is.
A_SET = 8


def names_major_structure(kind: str) -> bool:
    """Whether a joint's ``type`` says so.

    >>> [names_major_structure(kind) for kind in ("Fault zone", "clay_seam", "Störung", "SZ", "bedding", "default")]
    [True, True, True, True, False, False]
    """
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", kind.lower()))
    return _MAJOR.search(plain.replace("_", " ").strip()) is not None


def outstanding(survey: Survey, face_height: float, usual_length: float | None = None) -> Array:
    """Which joints are major by their length alone. ``usual_length`` stands for the lengths that are blank."""
    lengths = np.where(np.isnan(survey.length), usual_length or np.nan, survey.length)
    known = np.isfinite(lengths) & ~survey.is_major
    found = np.zeros(len(survey), dtype=bool)
    if not (lengths[known] > face_height).any():
        return found
    for name in set(survey.set_name[known]):
        members = known & (survey.set_name == name)
        round_it = members if name and survey.readings[members].sum() >= A_SET else known
        order = np.argsort(lengths[round_it])
        running = np.cumsum(survey.readings[round_it][order])
        median = lengths[round_it][order][np.searchsorted(running, running[-1] / 2)]
        found |= members & (survey.length > face_height) & (survey.length >= OUTSTANDING * median)
    return found
