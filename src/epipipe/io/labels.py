"""What the words in a file mean: titles of columns, totals and names of towns."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.io.cells import is_gap, is_number
from epipipe.io.grid import EMPTY, ENOUGH_ROWS, Grid
from epipipe.system.matrix import name_key, numbered

# In English, the Scandinavian languages, German and Dutch.
ROLES = {
    "home": re.compile(
        r"from|ori(g|gin)?|home|h|source|src|residence|lives?|i|row|fra|bo\w*|bustad\w*|wo[ho]n\w*"
    ),
    "work": re.compile(
        r"to|dest(ination)?|work(place|s)?|w|target|dst|j|col|til|arbe[ijt]\w*|werk\w*"
    ),
    "count": re.compile(
        r"counts?|people|persons|personer|commuters|workers|flows?|trips|value|weight|number|n"
        r"|amount|total|antall?|anzahl|pendle\w*"
    ),
}
_TIME = re.compile(
    r"t|time|(date|(week)?day|week|month|quarter|year|period|season|wave|hour)s?|yr|census|timestamp"
    r"|tid|dato|dag|uke|måned|kvartal|år|aar|zeit|datum|(stich)?tag|woche|monat|jahr|jaar|perioden?"
)
_IN_THOUSANDS = re.compile(
    r"thousand|million|tusen|\btsd\b|(?<!\d)1[ .,]?000\b|(?<!\w)000s?\b", re.IGNORECASE
)
_TOTAL = re.compile(r"((grand|row|column) )?(total[st]?|sum(me)?|all|i alt|(ins)?gesamt):?")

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


def words_in(title: str) -> list[str]:
    """In lower case. Both new_cases and newCases have two."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower())


def role(title: str) -> str | None:
    """What a column of a list holds, if a word in its title says so and none says otherwise."""
    found = {name for name, known in ROLES.items() if any(map(known.fullmatch, words_in(title)))}
    return found.pop() if len(found) == 1 else None


def is_list_header(titles: list[str]) -> bool:
    are_words = all(not is_number(one) or is_year(one) or is_numbered_title(one) for one in titles)
    return are_words and {"home", "work"} <= set(map(role, titles))


def is_numbered_title(text: str) -> bool:
    """pandas titles a nameless column 0, and Statistics Norway a column of counts 03321."""
    return bool(re.fullmatch(r"0\d*", text))


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", text))


def is_time_title(title: str) -> bool:
    return len(words := words_in(title)) <= 2 and any(map(_TIME.fullmatch, words))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label.lower()))


def is_word(text: str) -> bool:
    return not is_number(text) and not is_gap(text)


def are_names(grid: Grid) -> bool:
    """Whether these cells cannot be counts: most are words, or a code begins with 0."""
    grid = grid.part(slice(ENOUGH_ROWS))
    is_code = grid.where(re.compile(r"0\d+").fullmatch)
    return bool(is_code.any() or grid.where(is_word).sum() > grid.cells.size / 2)


def are_alike(grid: Grid, first: Ints, second: Ints) -> bool:
    """Whether two lines of cells could name the same towns."""
    one, other = (grid.words(np.unique(cells)) for cells in (first, second))
    half = max(len(one), len(other), 1) / 2
    if min(len(one), len(other)) < half:
        return False
    return len({*map(name_key, one)} & {*map(name_key, other)} - {""}) >= half


def check_names(grid: Grid) -> None:
    grid.check_calculated()
    if (is_missing := grid.cells == EMPTY).any():
        raise InputError(
            f"{grid.first(is_missing)} should be the name of a town; if cells were merged, repeat "
            "the name in each"
        )
    if (is_several_rows := grid.where(re.compile(r"\d\W*\n|\n.*[,;\t]").search)).any():
        raise InputError(f"{grid.first(is_several_rows)} runs over rows; is a quote left open?")


def town_name(text: str) -> str:
    """On one line. A program that writes all numbers alike makes 12.0 or 1.2e+01 of town 12."""
    if re.fullmatch(r"\d+\.0|\d\.\d+[eE]\+\d\d", text) and float(text).is_integer():
        return str(int(float(text)))
    return " ".join(unicodedata.normalize("NFC", text).split())


def check_counts_people(source: str, title: str) -> None:
    if _IN_THOUSANDS.search(title):
        raise InputError(
            f"{source}: the title {title!r} says that the column does not count single people; "
            "multiply its values, and take the unit out of the title"
        )


def without_marks(name: str) -> str:
    """Equal for words that differ only in their punctuation, which is likely a slip."""
    key = name_key(name)
    return re.sub(r"\W", "", key) if not re.search(r"\d", key) else key


def are_counted(names: list[str]) -> bool:
    """Whether they are 0, 1, 2 … or 1, 2, 3 …, as programs label rows that have no names."""
    return tuple(names) in (numbered(len(names)), numbered(len(names), 1))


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
