"""Tell the statistics and notes under a table from its data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ..units import is_unit
from .headings import Column, plain, spellings, starts_as_number

SUMMARY, NOTE = "a summary", "a note"
_STATISTIC = re.compile(
    r"(overall|sample|arithmetic|geometric|weighted|trimmed|grand|sub)?"
    r"(total|sum|mean|average|avg|ave|median[ae]?|min(imum|imo)?|max(imum|imo)?|massimo|range|count|variance|cov|cv|sd"
    r"|stdevp?|(st|std|standard)(dev(iation)?|err(or)?)|std|coef\w*varia\w*|coef\w*var|variationskoeffizient"
    r"|promedio|media|mittel(wert)?|durchschnitt|moyenne|summe|suma|soma|somma|somme|totale|gesamt|anzahl"
    r"|standardabw\w*|stabw|ecarttype|desv(iacion|io)?(est(andar)?|tipica|padrao)|dev(iazione)?st(andard|d)?"
    r"|valor(medio|minimo|maximo|caracteristico)|valore(medio|minimo|massimo|caratteristico)"
    r"|valeur(moyenne|minimale|maximale|caracteristique)|charakteristischerwert"
    r"|(characteristic|design|adopted|recommended|representative|lowest|highest)(?=value|ucs|strength)"
    r"|(lower|upper|first|third)(quartile|bound|limit)|\d+(th)?(percentile|fractile)|\d+confidence\w*"
    r"|(no?|nr|num|number|numero|nombre)(of|de|di|d)"
    r"(tests|samples|specimens|results|readings|values|ensayos|muestras|ensaios|amostras|essais|prove|campioni))"
    r"s?(value)?(ucs|strength)?(n\d+|of\w+|der\w+)?"
)
#: These may be the names of stations, unless other statistics came first.
_ALSO_PLACES = {"sd", "range", "media", "ave", "cov", "std", "cv", "soma", "somma", "somme"}
#: These are statistics only after others.
_AFTER_OTHERS = {"n", "no", "number", "mode", "s", "sigma", "characteristic", "design"}
_NOTES = (
    r"(foot)?notes?|remarks?|comments?|legend|key|n\.?b\.?|notas?|observa[cçt]\w+|remarques?|osservazioni"
    r"|bemerkung(en)?|anmerkung(en)?|hinweise?"
)
_NOTES_HEADING = re.compile(rf"({_NOTES})\s*:?", re.IGNORECASE)
_NOTE = re.compile(
    rf"({_NOTES}|source|date|method|standard)\s*\d?\s*:|(tested|checked|approved|logged|mapped|prepared) by\b",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LABELS = ("sample", "station", "site")


def _is_prose(label: str) -> bool:
    """Whether it is words, unlike a sample's code.

    >>> [_is_prose(label) for label in ("Loading rate (MPa/s)", "Lower 95% limit", "BH1/3", "A")]
    [True, True, False, False]
    """
    words = re.sub(r"\d+\s*%", "", _BRACKETS.sub("", label))
    return bool(re.search(r"[^\W\d]{3}", words)) and not re.search(r"\d", words)


def _shape(label: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"[\d.,]+", "9", label))


class Footers:
    """Is shown each row under the header in turn. ``at`` has the position of each column that the sheet has."""

    def __init__(self, columns: Mapping[str, Column], at: Mapping[str, int], measured: Sequence[int]) -> None:
        self._columns, self._names, self._at, self._measured = columns, spellings(columns), at, measured
        self._labels = [at[name] for name in _LABELS if name in at]
        self._has_summary = self._in_notes = self._after_gap = self._after_summary = False
        #: The labels of the first rows of data, to which later ones are likened.
        self._first: list[str] = []
        #: Rows in words since the last with a code. They are data after all if another code follows.
        self._trailing: list[tuple[int, str]] = []

    def gap(self) -> None:
        """A blank row or a rule."""
        self._after_gap = True

    def reason(self, texts: list[str], line: int) -> str | None:
        """Why a row that is not blank is no data, if that shows in the row itself and those above it."""
        first = next(filter(None, texts))[:200]
        labels = [texts[at][:200] for at in self._labels if at < len(texts) and texts[at]]
        label = labels[0] if labels else first
        # A material may well be called "average" or "minimum".
        has_model = self._at.get("model", len(texts)) < len(texts) and bool(texts[self._at["model"]])
        if any(self._is_statistic(each, has_model) for each in {first, *labels} if each.strip("-+.,0123456789")):
            self._has_summary = self._after_summary = True
            return SUMMARY
        if not has_model and (self._in_notes or first[0].isalpha()) and self._is_note(texts, first, label):
            return NOTE
        if self._after_gap or self._after_summary:
            self._follow(texts, label, line)
        if len(self._first) < 50 and not self._trailing:
            self._first.append(label)
        return None

    def trailing(self) -> list[tuple[int, str]]:
        """The last rows, taken for data at first, that stand apart and have words where the rest have codes."""
        repeats = Counter(label for _, label in self._trailing)
        reason = SUMMARY if self._after_summary else NOTE
        return [(line, reason) for line, label in self._trailing if repeats[label] == 1]

    def _numbers(self, texts: list[str]) -> int:
        return sum(at < len(texts) and starts_as_number(texts[at].lstrip("<>~NSns ")) for at in self._measured)

    def _is_statistic(self, label: str, has_model: bool) -> bool:
        key = plain(_BRACKETS.sub("", label))
        if has_model:
            return key in ("total", "sum")
        if key in _AFTER_OTHERS:
            return self._after_summary and "station" not in self._columns and min(map(len, self._first), default=0) > 1
        if key in _ALSO_PLACES and "station" in self._columns and not self._has_summary:
            return False
        if _STATISTIC.fullmatch(key):
            return True
        words = re.split(r"[\s,]+", _BRACKETS.sub("", label).strip())[:6]
        for cut in range(1, len(words)):  # as "Mean density", "UCS mean" or "Mean, MPa"
            for one, other in ((words[:cut], words[cut:]), (words[cut:], words[:cut])):
                statistic, rest = plain("".join(one)), " ".join(other)
                name = self._names.get(plain(rest))
                is_measure = is_unit(rest) or (name and self._columns[name].quantity in ("stress", "unit_weight"))
                if len(rest) > 2 and is_measure and _STATISTIC.fullmatch(statistic):
                    return True
        return False

    def _is_note(self, texts: list[str], first: str, label: str) -> bool:
        if _NOTES_HEADING.fullmatch(first) and not self._numbers(texts):
            self._in_notes = self._in_notes or (bool(self._first) and sum(map(bool, texts)) == 1)
            return True
        if _NOTE.match(first) and self._numbers(texts) < 2:
            return True
        if not self._in_notes:
            return False
        is_like_data = _shape(label) in map(_shape, self._first) and self._numbers(texts) > _is_prose(label)
        self._in_notes = not (is_like_data or (self._numbers(texts) > 1 and "sample" not in self._columns))
        return self._in_notes

    def _follow(self, texts: list[str], label: str, line: int) -> None:
        """Only a sheet of tests, in which one number makes a result, can take a footer's figure for one."""
        if "sample" not in self._columns or not self._first:
            self._after_gap = self._after_summary = False
            return
        has_unit = any(is_unit(each[1:-1].split("/")[0]) or "%" in each for each in _BRACKETS.findall(label))
        stands_out = _is_prose(label) and (has_unit or label.endswith(":") or not any(map(_is_prose, self._first)))
        if stands_out and (self._after_summary or self._numbers(texts) == 1):
            self._trailing.append((line, label))
        elif self._numbers(texts):
            self._trailing.clear()
            self._after_gap = self._after_summary = False
