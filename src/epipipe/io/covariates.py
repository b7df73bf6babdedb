"""Tables of covariates and of parameters by place. docs/files.md has the rules."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from os.path import expanduser
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.io.grid import EMPTY
from epipipe.io.labels import town_name
from epipipe.io.options import GivenAs, Reading, without_options
from epipipe.io.selection import Table, distinct, listed
from epipipe.io.series_table import given_table, opened_table
from epipipe.io.series_times import is_about_time, read_instants, time_word
from epipipe.system.covariates import CovariateRows
from epipipe.system.matrix import name_key

LABELS = ("town", "group", "location")
_INSTEAD_OF = {
    "add the year": "add the year",
    "title the column week": "write a date in that way, or the model's t",
    "column=": "write dates such as 2020-02-05",
    "dates=": "write dates such as 2020-02-05",
    "weeks=": "write dates such as 2020-02-05",
    "decimal=": "write thousands without a mark, and decimals with a fourth digit",
    "choose it too": "",
}
_GIVE_A_TABLE = {"flag": "--covariates FILE", "keyword": "covariates=", "key": "the key covariates"}
_GIVE_A_LOCATION = {
    "flag": "--location NAME, or beside data with --where location=NAME",
    "keyword": 'location="NAME", or beside data with where={"location": "NAME"}',
    "key": "location: NAME",
}


def read_covariates(
    given: Any,
    covariates: Collection[str],
    parameters: Collection[str],
    location: str | None,
    style: GivenAs = "keyword",
) -> dict[str, CovariateRows]:
    """The columns that are named after a covariate, and in a table without times a parameter.

    `given` is a file, a DataFrame, a dict of columns, or a list of those.
    """
    found: dict[str, CovariateRows] = {}
    names, titles, locations = [*covariates, *parameters], [], dict[str, str]()
    for source, one in _tables(given):
        with without_options(_INSTEAD_OF), _opened(one, source, names) as whole:
            table = _at_location(whole, location)
            _check_one_location(table, locations, style)
            columns = _columns(table, covariates, parameters)
        titles.append(f"{table.body.source} has {table.list_titles()}")
        for name, rows in columns.items():
            if name in found:
                raise InputError(
                    f"{found[name].source} and {rows.source} both have a column {name}; delete one"
                )
            found[name] = rows
    if lacking := [name for name in covariates if name not in found]:
        raise InputError(
            f"no table has a column for the model's covariate {lacking[0]}; "
            + ("; ".join(titles) or f"give one with {_GIVE_A_TABLE[style]}")
        )
    return found


def opened_tables(given: Any, names: Collection[str], source: str = "") -> list[Table]:
    """To be read for one location after another. `source` is what a message calls a DataFrame."""
    tables = []
    for usual, one in _tables(given):
        with without_options(_INSTEAD_OF), _opened(one, source or usual, [*names]) as table:
            tables.append(table)
    return tables


def location_names(table: Table) -> dict[str, str]:
    """By their codes."""
    if not (codes := _labels(table, "location")):
        raise InputError(
            f"{table.body.source} needs a column named location, and a row for each; it has "
            f"{table.list_titles()}"
        )
    at = table.find("location_name")
    shown = codes if at is None else table.body.words(table.body.cells[:, at])
    return {code: name or code for code, name in zip(codes, shown, strict=True)}


def _tables(given: Any) -> Iterator[tuple[str, Any]]:
    """Each with what a message calls it, unless it is a file."""
    if isinstance(given, list | tuple):
        yield from ((f"covariates[{at}]", one) for at, one in enumerate(given))
    elif isinstance(given, Mapping) and given and all(map(_has_own_dates, given.values())):
        yield from ((f"covariates[{name!r}]", {name: one}) for name, one in given.items())
    elif given is not None:
        yield "covariates", given


def _has_own_dates(column: Any) -> bool:
    """As a Series of pandas may."""
    return hasattr(getattr(column, "index", None), "day_of_year")


@contextmanager
def _opened(given: Any, source: str, names: list[str]) -> Iterator[Table]:
    if isinstance(given, Table):
        yield given
        return
    if isinstance(given, str | PathLike):
        reading = Reading(column={name: name for name in (*LABELS, *names)})  # to find the header
        with opened_table(expanduser(given), reading) as (table, _):  # noqa: PTH111 (Path's raises)
            yield table
        return
    if isinstance(given, Mapping):
        if not given:
            raise InputError(f"{source} has no columns")
        rows = max((len(one) for one in given.values() if _is_column(one)), default=1)
        given = {name: one if _is_column(one) else [one] * rows for name, one in given.items()}
    yield given_table(given, Reading(), source)


def _is_column(values: Any) -> bool:
    return np.iterable(values) and not isinstance(values, str)


def _labels(table: Table, title: str) -> list[str] | None:
    if (at := table.find(title)) is None:
        return None
    column = table.body.column(at)
    column.check_calculated()
    if (is_blank := column.cells[:, 0] == EMPTY).any():
        raise InputError(
            f"{table.body.place(int(is_blank.argmax()), at)}: the {title} is missing; name it in "
            "every row"
        )
    names = {text: town_name(text) for text in table.values(at)}
    return [names[text] for text in column.words(column.cells[:, 0])]


def _at_location(table: Table, location: str | None) -> Table:
    if not len(table.body.cells):
        raise InputError(f"{table.body.source} has no rows of data")
    if location is None or not _labels(table, "location"):
        return table
    return table.chosen_rows(Reading(where={"location": (location,)}))


def _check_one_location(table: Table, seen: dict[str, str], style: GivenAs) -> None:
    """`seen` gathers those of all tables."""
    own = {name_key(name): name for name in dict.fromkeys(_labels(table, "location") or ())}
    seen |= own
    if len(seen) > 1:
        have = "has" if len(own) == len(seen) else "and the tables before it have"
        raise InputError(
            f"{table.body.source} {have} the locations {listed(seen.values(), 4)}; choose one "
            f"with {_GIVE_A_LOCATION[style]}"
        )


def _columns(
    table: Table, covariates: Collection[str], parameters: Collection[str]
) -> dict[str, CovariateRows]:
    body, when = table.body, _time_column(table, [*covariates, *parameters])
    named = _named_columns(table, covariates, parameters, when is not None)
    used = [*named.values()] if when is None else [when, *named.values()]
    rows = CovariateRows(
        body.source,
        body.row_numbers.astype(np.int64),
        np.empty(0),
        town=_labels(table, "town"),
        group=_labels(table, "group"),
    )
    if when is None:
        _check_needs_no_time(table, used)
    else:
        time, has_dates = read_instants(table, used, Reading())
        rows = rows._replace(time=time, has_dates=has_dates)
        used = used[has_dates:]  # numbers are read together, as one may show the decimal mark
    values = dict(zip(used, table.numbers(used, Reading(), "a number"), strict=True))
    for name, at in named.items():
        if (is_gap := np.isnan(values[at])).any():
            raise InputError(
                f"{body.place(int(is_gap.argmax()), at)}: {name} has no value here; fill in the gap"
                + ", or give each covariate a table with its own times" * (when is not None)
            )
    return {name: rows._replace(value=values[at]) for name, at in named.items()}


def _time_column(table: Table, names: Collection[str]) -> int | None:
    """A day beside a month or a week may start again, so it is no time."""
    words = ["" if title in names else time_word(title) for title in table.titles]
    for word in ("date", "time", *["day"] * {"week", "month", "year"}.isdisjoint(words)):
        if words.count(word) > 1:
            raise InputError(f"{table.body.source} has two columns of the {word}; delete one")
        if word in words:
            return words.index(word)
    return None


def _named_columns(
    table: Table, covariates: Collection[str], parameters: Collection[str], has_times: bool
) -> dict[str, int]:
    """Letter case counts for a parameter, as a column n need not be the model's N."""
    source, named = table.body.source, dict[str, int]()
    names = [*covariates, *parameters]
    for name in names:
        own = [at for at in table.titled(name) if table.titles[at] not in {*names} - {name}]
        if not own or (has_times and name not in (*covariates, *table.titles)):
            continue
        if len(own) > 1:
            raise InputError(f"{source} has {len(own)} columns titled {name}; keep one")
        if name not in covariates and has_times:
            raise InputError(
                f"{source} has times, but its column {name} is a parameter, which is constant; "
                "declare it under covariates in the model, or give it a table without times"
            )
        if name not in (*covariates, *table.titles):
            raise InputError(
                f"{source} has a column {table.titles[own[0]]}, and the model a parameter {name}; "
                "spell them alike if they are the same, and otherwise rename the column"
            )
        named[name] = own[0]
    if not named:
        wanted = f"a covariate of the model ({', '.join(covariates) or 'it declares none'})"
        raise InputError(
            f"{source} has no column that is named after {wanted}"
            + " or after a parameter" * (not has_times)
            + f"; it has {table.list_titles()}"
        )
    return named


def _check_needs_no_time(table: Table, used: Collection[int]) -> None:
    """Rows that repeat a place most likely have their times under another title."""
    places = [at for title in ("town", "group") for at in table.titled(title)]
    others = [title for at, title in enumerate(table.titles) if at not in used]
    do_repeat = distinct(table.body.cells[:, places]) < len(table.body.cells)
    if do_repeat and (not places or any(map(is_about_time, others))):
        raise InputError(
            f"{table.body.source} needs a column named time, date, town or group to tell its rows "
            f"apart; it has {table.list_titles()}"
        )
