"""Makes an outbreak of the chosen columns: reads their numbers, and checks their shape."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.outbreak import DAY, Outbreak
from epipipe.io.reading.cells import Cells, is_number, read_numbers
from epipipe.io.reading.dates import check_not_dates, is_date, read_dates
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.count_columns import Choice, ask_for_the_kind
from epipipe.io.reading.outbreaks.time_columns import Times
from epipipe.io.reading.outbreaks.titles import meaning

MEANINGS = {
    "prevalence": "prevalence, the number who are infected at each time",
    "incidence": "incidence, the new cases since the previous row",
    "cumulative": "cumulative cases, and fitted through its differences",
}
# A running total ends near its highest value, and falls only now and then, by a correction.
LEAST_END, MOST_FALLS = 0.8, 1 / 3


class Column(NamedTuple):
    title: str
    cells: Cells


class Series(NamedTuple):
    """The numbers of the chosen columns, row by row as in the file."""

    time: Floats
    day_zero: datetime | None
    values: dict[int, Floats]  # by column


def read_series(
    times: Times, columns: dict[int, Column], decimal_mark: str | None, reading: Reading
) -> Series:
    place, first = next(iter(times.cells.items()))
    is_dated = is_date(first, reading.dates)
    if not is_dated:
        check_not_dates(times.cells, reading)
        if not is_number(first):
            raise InputError(
                f"{place}: {first[:40]!r} is not a number, nor a date such as 2020-02-05"
            )
    numeric = [*(one.cells for one in columns.values()), *([] if is_dated else [times.cells])]
    cells = {place: text for one in numeric for place, text in one.items()}
    rows = np.reshape(read_numbers(cells, decimal_mark, reading), (len(numeric), -1))
    values = dict(zip(columns, rows, strict=False))
    if not is_dated:
        return Series(rows[-1], None, values)
    day_zero = min(dates := read_dates(times.cells, reading))
    return Series(np.array([(date - day_zero) / DAY for date in dates]), day_zero, values)


def added_up_by_time(series: Series, observed: str) -> Series:
    """A region without a row has no new cases, but its prevalence or running total is unknown."""
    time, group, rows = np.unique(series.time, return_inverse=True, return_counts=True)
    is_known = (rows == rows.max()) | (observed == "incidence")
    sums = {at: np.bincount(group, values) for at, values in series.values.items()}
    return Series(
        time, series.day_zero, {at: np.where(is_known, x, np.nan) for at, x in sums.items()}
    )


def as_outbreak(
    source: str,
    series: Series,
    times: Times,
    columns: dict[int, Column],
    choice: Choice,
    reading: Reading,
) -> Outbreak:
    order = np.argsort(series.time, kind="stable")
    values = {at: one[order] for at, one in series.values.items()}
    titles = {role: [columns[at].title for at in one] for role, one in choice.columns.items()}
    counts = np.full((3, len(order)), np.nan)
    for role, own in choice.columns.items():
        counts["SIR".index(role)] = np.sum([values[at] for at in own], axis=0)
    observed, unit = choice.observed, "day" if series.day_zero else times.unit
    outbreak = Outbreak(
        series.time[order], counts, series.day_zero, observed, unit, reading=reading
    )

    are_cases = any(meaning(title).quantity == "cases" for title in titles.get("I", []))
    with_R = "R" in titles and (
        observed == "cumulative"
        or (are_cases and never_falls(counts[1]) and "I" not in reading.column)
    )
    if observed == "cumulative":
        _check_running_total(source, "+".join(titles["I"]), counts[1], reading)
    for at in choice.columns.get("R", []) if with_R or len(titles.get("R", [])) > 1 else []:
        if not _is_running_total(values[at]):
            raise InputError(
                f"{source}: {columns[at].title!r} falls, so it is no running total, as R must be; "
                f"choose the columns to fit with {reading.name('column')}"
            )
    if with_R:
        outbreak = _with_prevalence_from_totals(source, outbreak)
    elif observed != "prevalence" and series.day_zero:  # a week's cases are complete at its end
        outbreak = outbreak._replace(day_zero=series.day_zero + times.days_to_end * DAY)
    negative = tuple(
        (place, count)
        for at, one in series.values.items()
        for place, count in zip(
            columns[at].cells if len(one) == len(times.cells) else [source] * len(one),
            one,
            strict=True,
        )
        if count < 0
    )
    warnings = (
        (*choice.warnings, *_about_the_shape(outbreak, reading))
        if not with_R
        else tuple(choice.warnings)
    )
    return outbreak._replace(
        read_as=_read_as(titles, observed, with_R), negative=negative, warnings=warnings
    )


def _check_running_total(source: str, title: str, values: Floats, reading: Reading) -> None:
    if not _is_running_total(values):
        problem = (
            f"{title!r} falls too far or too often to be cumulative, unless a value is mistyped. It"
        )
        raise ask_for_the_kind(source, problem, reading)


def _is_running_total(values: Floats) -> bool:
    values = values[~np.isnan(values)]
    falls = np.count_nonzero(np.diff(values) < 0)
    return len(values) < 2 or bool(
        values[-2:].max() >= LEAST_END * np.sort(values)[-2]
        and falls <= max(1, MOST_FALLS * len(values))
    )


def never_falls(values: Floats) -> bool:
    """But for a few small corrections."""
    values = values[~np.isnan(values)]
    return len(values) > 2 and bool(
        values[-1] >= 0.98 * values.max() and np.mean(np.diff(values) < 0) <= 0.1
    )


def _with_prevalence_from_totals(source: str, outbreak: Outbreak) -> Outbreak:
    S, cases, R = outbreak.counts
    for row in np.flatnonzero(cases < R)[:1]:
        raise InputError(
            f"{source}: {outbreak.when(outbreak.time[row])}, {R[row]:,.0f} have recovered or died, "
            f"out of only {cases[row]:,.0f} cases; all must be running totals"
        )
    return outbreak._replace(counts=np.array([S, cases - R, R]), observed="prevalence")


def _about_the_shape(outbreak: Outbreak, reading: Reading) -> Iterator[str]:
    values = outbreak.counts[1][~np.isnan(outbreak.counts[1])]
    if outbreak.observed != "cumulative" and len(values) >= 10 and never_falls(values):
        rises = np.diff(values) / np.maximum(
            np.diff(outbreak.time[~np.isnan(outbreak.counts[1])]), 1e-9
        )
        if rises[-len(rises) // 5 :].mean() < 0.25 * np.quantile(rises, 0.9):
            remedy = reading.option("observed", "cumulative")
            yield (
                "The counts rise and level off without falling, as cumulative cases do. If that is "
                f"what they are, give {remedy}."
            )


def _read_as(titles: dict[str, list[str]], observed: str, with_R: bool) -> str:
    def added(own: Sequence[str]) -> str:
        return " + ".join(map(repr, dict.fromkeys(own)))

    others = [f"{role} is {added(titles[role])}" for role in "SR" if role in titles]
    if with_R:
        removed = "".join(f" − {title!r}" for title in titles["R"])
        return f"The prevalence I is {added(titles['I'])}{removed}, and {', and '.join(others)}."
    main = [f"{added(titles['I'])} was read as {MEANINGS[observed]}."] if "I" in titles else []
    return " ".join(main + [f"{', and '.join(others)}."] * bool(others))
