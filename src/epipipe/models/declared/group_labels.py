"""Finds the groups among a table's labels, which may be spelt differently."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from epipipe.models.towns import numbered

_PLACEHOLDER = re.compile(r"(?:x|v|var|col|column|row|unnamed:)?[ ._]*(\d+)", re.IGNORECASE)
_ABOUT_AGE = re.compile(r"^[xy](?=[\d._])|ages?d?|groups?|years?|yrs?|old|år|jahre?|(?<=\d) ?y\b")
_FROM_TO = re.compile(r"[\[(]?(\d+)(?:[-_.,;:]+|to|til|bis|t)(\d+)[\])]?")
_FROM = re.compile(
    r"(?:>=?|≥|over|above|ge)?\[?(\d+)"
    r"(?:[-+._]?|[-_.]?plus|(?:and|or)(?:over|er|above|up|more)|[-,;]\+?(?:inf|∞)[\])]?)"
)
_BELOW = re.compile(r"(?:<=?|≤|under|below|lessthan|lt)(\d+)")


class AgeBand(NamedTuple):
    first: int
    last: float | None  # None where only the first age is given


def age_band(label: str) -> AgeBand | None:
    """Such as 5-14, 05 to 14 years, [5,15), R's X5.14, under 5, 65+ or a bare 65."""
    text = _ABOUT_AGE.sub("", _plain(label)).replace(" ", "").strip("_")
    if len(text) > 30:
        return None
    if found := _FROM_TO.fullmatch(text):
        return AgeBand(int(found[1]), int(found[2]))
    if found := _FROM.fullmatch(text):
        return AgeBand(int(found[1]), None if text.isdecimal() else math.inf)
    return AgeBand(0, int(found[1])) if (found := _BELOW.fullmatch(text)) else None


def are_placeholders(labels: Sequence[str]) -> bool:
    """Such as 0, 1, 2 or V1, V2, V3, which programs write where there are no names."""
    numbers = tuple(found[1] for label in labels if (found := _PLACEHOLDER.fullmatch(label)))
    return numbers in (numbered(len(labels)), numbered(len(labels), 1))


def positions(groups: Sequence[str], labels: Sequence[str]) -> list[int | None]:
    """For each group, that of its label. None if it has no label, or none that is its alone."""
    bands = [band for band in map(age_band, [*groups, *labels]) if band]
    oldest = max((band.first for band in bands), default=0)
    known = [(label, _key(label), age_band(label)) for label in labels]
    found: list[int | None] = []
    for group in groups:
        key, band = _key(group), age_band(group)
        fitting = (
            [at for at, one in enumerate(known) if one[0] == group]
            or [at for at, one in enumerate(known) if one[1] == key]
            or [at for at, one in enumerate(known) if _are_same_ages(band, one[2], oldest)]
        )
        found.append(fitting[0] if len(fitting) == 1 else None)
    return [at if found.count(at) == 1 else None for at in found]


def _are_same_ages(one: AgeBand | None, other: AgeBand | None, oldest: int) -> bool:
    """0-4 and 0-5 are one band. The last may differ in its end, as 75-79 and 75+ do."""
    if not one or not other or one.first != other.first:
        return False
    if one.last is None or other.last is None or one.first == oldest:
        return True
    return abs(one.last - other.last) <= 1


def _plain(label: str) -> str:
    text = unicodedata.normalize("NFKC", label).casefold()
    return "".join("-" if one == "−" or unicodedata.category(one) == "Pd" else one for one in text)


def _key(label: str) -> tuple[str, ...]:
    """Without what separates the words, the zeros before a number, and a plural's s."""
    joined = re.sub(r"(?<=[^\W\d])[\s._-]+(?=[^\W\d])", "", _plain(label))
    parts = re.findall(r"\d+|[^\W\d_]+|[+<>≤≥=]", joined)
    return tuple(
        (part.lstrip("0") or "0") if part.isdecimal() else re.sub(r"(?<=...)s$", "", part)
        for part in parts
    ) or (label,)
