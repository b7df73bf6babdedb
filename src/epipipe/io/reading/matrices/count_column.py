"""Tells a list's count of people from its other columns of numbers."""

import re
from collections.abc import Collection

import numpy as np

from epipipe.arrays import Floats
from epipipe.io.reading import labels
from epipipe.io.reading.cells import is_gap, number
from epipipe.io.reading.matrices.suggestions import Suggestion, UnclearColumnsError
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, distinct, listed

_MEASURE = re.compile(
    r"dist(ance|anz)?|avstand|length|km|kilomet\w+|met(er|re)s?|miles?|duration|min(ute)?s?|share"
    r"|andel|pct|percent(age)?|prop(ortion)?|fraction|prob(ability)?|rate|ratio|cost|price|fare"
    r"|lat(itude)?|lo?ng?|longitude|area|moe|margin|error|se|sd|rank|code|fips|(create)?date"
)
_TRAIT = re.compile(r"age|sex|gender|income|wage|mode|type|purpose|speed|(?!full|part).* time")
_PEOPLE = re.compile(r"people|persons|personer|commuters|workers|pendle\w*")
_VAGUE = re.compile(r"value|weight|amount|trips")


def is_a_label(title: str) -> bool:
    """Such as year or person_id, whose numbers count nobody."""
    is_time = labels.is_time_title(title) and title.isalpha() and len(title) > 1
    return is_time or labels.words_in(title)[-1:] == ["id"]


def is_a_measure(title: str) -> bool:
    """Such as distance_km or travel_time, but not long_distance_commuters."""
    words = labels.words_in(title)
    is_measured = (
        "%" in title or _TRAIT.fullmatch(" ".join(words)) or any(map(_MEASURE.fullmatch, words))
    )
    return bool(is_measured) and not any(map(_PEOPLE.fullmatch, words[-1:]))


def possible_counts(table: Table, homes: list[int], works: list[int]) -> list[int]:
    """The columns of numbers that vary with the pair of towns, the largest first."""
    found = {
        at: values.sum()
        for at, title in enumerate(table.titles)
        if at not in {*homes, *works, *table.filtered}
        and not (is_a_label(title) or is_a_measure(title))
        and (values := _numbers(table, at)) is not None
        and not _numbers_the_rows(table, at)
        and not any(_describes(table, at, side) for side in (homes, works))
    }
    return sorted(found, key=lambda at: -found[at])


def check_count(
    table: Table, count: int, homes: list[int], works: list[int], reading: Reading
) -> None:
    """For a column that no option named. Another may be the people, and this one the records."""
    others = [at for at in possible_counts(table, homes, works) if at != count]
    if rivals := [at for at in others if not _is_a_part(table, at, count)]:
        raise unclear_count(table, [*rivals, count], reading)


def unclear_count(table: Table, columns: Collection[int], reading: Reading) -> UnclearColumnsError:
    are_few = len(columns) < 3
    among = f", of {listed(map(table.title, columns))}" * (not are_few)
    return UnclearColumnsError(
        f"{table.body.source}: it is not clear which column holds the count{among}",
        ["count"],
        reading,
        [Suggestion({"count": table.title(at)}) for at in columns if are_few],
        ending=f". It has {table.list_titles()}" * are_few,
        shown=2,
    )


def _is_a_part(table: Table, at: int, count: int) -> bool:
    """As those who drive are of the commuters, if the titles agree that the count is the whole."""
    words = [word for word in labels.words_in(table.titles[count]) if word != "of"]
    is_plain = all(labels.role(word) == "count" and not _VAGUE.fullmatch(word) for word in words)
    part, whole = _numbers(table, at), _numbers(table, count)
    if part is None or whole is None or np.array_equal(part, whole):
        return True
    is_titled = bool(words) and is_plain and labels.role(table.titles[at]) != "count"
    return is_titled and bool((part <= whole).all())


def _numbers_the_rows(table: Table, at: int) -> bool:
    """As R and pandas do in the first column, which they leave without a title."""
    is_untitled = any(table.titles) and not table.titles[at]
    return at == 0 and (is_untitled or labels.are_counted(table.values(at)))


def _describes(table: Table, at: int, side: list[int]) -> bool:
    """As a town's county or population does. If no town comes twice, the title must show it."""
    cells, towns = table.body.cells, distinct(table.body.cells[:, side])
    is_shown = towns < len(cells) or labels.role(table.titles[at]) in ("home", "work")
    return is_shown and distinct(cells[:, [*side, at]]) == towns


def _numbers(table: Table, at: int) -> Floats | None:
    """Only to compare sizes, so either decimal mark will do. None if they cannot be counts."""
    if labels.are_names(column := table.body.column(at)):
        return None
    values = np.zeros(len(column.texts))
    for used in column.used():
        if not is_gap(text := column.texts[used]):
            values[used] = number(text, ".") or number(text, ",") or 0
    return values[column.cells[:, 0]] if values.any() and values.min() >= 0 else None
