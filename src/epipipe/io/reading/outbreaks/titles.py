"""What the title of a column of counts says that it holds."""

import re
from typing import NamedTuple

from epipipe.io.reading.labels import words_in

QUANTITIES = {
    "S": r"s|susceptibles?",
    "I": r"i|infected|infectious|infectives?",
    "R": r"r|removed",
    "recovered": r"recovered|recoveries|cured",
    "deaths": r"deaths?|dead|deceased|died|fatal(ities)?",
    "cases": r"cases?|confirm(ed)?|infections|positives?|tilfeller|fälle",
}
KINDS = {
    "prevalence": r"active|current(ly)?|prevalen(ce|t)",
    "incidence": r"new(ly)?|inciden(ce|t)|nye|nya|neue?",
    "cumulative": r"cum|cumul\w*|cumsum|accumulated|kum|kumul\w*|akkumulert|running|ever",
}
# These usually mean the same, but a prevalence may be daily too, or a total over hospitals.
HINTS = {"incidence": r"daily|weekly|monthly", "cumulative": r"totals?|totalt|tot"}
_FILLERS = re.compile(r"number|num|no|n|of|counts?|people|persons|individuals|reported|antall?")
_UNITS = re.compile(r"fraction|share|proportion|per|cent|percent(age)?|thousands?|millions?|in|t")
_EXACT = re.compile(r"[sir]|susceptibles?|infected|infectious|recovered|removed")
_PER = re.compile(
    r"(?:per|pr|/)[ _.]?(?=\d\d|1[ ,.]?[0km]|thousand|million)([\d ,.]*)(k|thousand|m)?",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[(\[].*?[)\]]")


class Meaning(NamedTuple):
    quantity: str | None  # None unless every word outside the brackets is known
    kind: str | None  # "prevalence", "incidence", "cumulative" or "unclear", if a word says so
    is_hint: bool = False  # rather than a word that has no other sense
    unknown: str = ""  # words in the brackets
    kinds: frozenset[str] = frozenset()  # that its words name, whatever else it says


def meaning(title: str) -> Meaning:
    title = re.sub(r"per[ _](day|week|month)|/(day|week)", " daily ", title, flags=re.IGNORECASE)
    title = re.sub(r"to[ _]date|so[ _]far|ytd", " cumulative ", title, flags=re.IGNORECASE)
    title = re.sub(r"(cum|total|new)(?=case|confirm|death)", r"\1 ", title, flags=re.IGNORECASE)
    outside, words = _BRACKETS.sub(" ", title), words_in(title)
    sure, hinted = _found(KINDS, words), _found(HINTS, words)
    kinds, quantities = sure or hinted, _found(QUANTITIES, words_in(outside))
    if len(quantities) > 1:  # "recovered cases" are the recovered
        quantities -= {"cases"}
    if sure and not quantities:
        quantities = {"I" if sure == {"prevalence"} else "cases"}
    unknown = [word for word in words if not _is_known(word)]
    kind = None if not kinds else "unclear" if len(kinds) > 1 or unknown else min(kinds)
    is_plain = all(map(_is_known, words_in(outside))) and not re.search(r"\d", outside)
    quantity = min(quantities) if is_plain and len(quantities) == 1 else None
    rest = " ".join(word for word in unknown if not _UNITS.fullmatch(word))
    return Meaning(quantity, kind, not sure, rest, frozenset(kinds))


def is_title_of(name: str, title: str) -> bool:
    """Whether it is that name with words for a kind, as new_deaths is for deaths."""

    def core(text: str) -> list[str]:
        words = [x for x in words_in(text) if not _found(KINDS, [x]) and not _found(HINTS, [x])]
        return [x for x in words if not _FILLERS.fullmatch(x)] + re.findall(r"\d+", text)

    is_same_kind = not meaning(name).kinds or meaning(name).kinds == meaning(title).kinds
    return bool(core(name)) and core(name) == core(title) and is_same_kind


def people_in(title: str) -> float | None:
    """Among how many people its values count, if it says that they are rates or shares."""
    if found := _PER.search(title):
        factor = {"k": 1e3, "t": 1e3, "m": 1e6}.get((found[2] or " ")[0].lower(), 1)
        return float(re.sub(r"\D", "", found[1]) or 1) * factor
    if re.search(r"%|per.?cent", title, re.IGNORECASE):
        return 100.0
    return 1.0 if {"fraction", "share", "proportion"} & {*words_in(title)} else None


def is_exact(title: str) -> bool:
    """Whether it is a compartment's own letter or name, with at most a unit after it."""
    word = _BRACKETS.sub("", title).strip("# ").lower()
    return bool(_EXACT.fullmatch(word)) and not meaning(title).kind


def _found(patterns: dict[str, str], words: list[str]) -> set[str]:
    return {name for name, one in patterns.items() if any(re.fullmatch(one, x) for x in words)}


def _is_known(word: str) -> bool:
    return bool(
        _FILLERS.fullmatch(word) or any(_found(x, [word]) for x in (QUANTITIES, KINDS, HINTS))
    )
