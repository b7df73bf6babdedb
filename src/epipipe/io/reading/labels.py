"""What the words in a file mean: titles of columns, totals and names of towns."""

import re
import unicodedata

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.io.reading.cells import is_gap, is_number
from epipipe.io.reading.grid import EMPTY, ENOUGH_ROWS, Grid
from epipipe.models.towns import name_key, numbered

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
