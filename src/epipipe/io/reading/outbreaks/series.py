"""Makes an outbreak of the chosen columns: reads their numbers, and adds them up."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.outbreak import DAY, Outbreak
from epipipe.io.reading.cells import Cells, is_gap, is_number, read_numbers
from epipipe.io.reading.dates import check_not_dates, is_date, read_dates
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks import shape
from epipipe.io.reading.outbreaks.count_columns import Choice, ask_for_the_kind
from epipipe.io.reading.outbreaks.time_columns import Times
from epipipe.io.reading.outbreaks.titles import is_exact, meaning

MEANINGS = {
    "prevalence": "prevalence, the number who are infected at each time",
    "incidence": "incidence, the new cases since the previous row",
    "cumulative": "cumulative cases, and fitted through its differences",
}
Parts = dict[str, list[tuple[str, Floats]]]  # for S, I and R, the titles and values to add up


class Column(NamedTuple):
    title: str
    cells: Cells


class Series(NamedTuple):
    """The numbers of the chosen columns, row by row as in the file."""

    time: Floats
    day_zero: datetime | None
    values: dict[int, Floats]  # by column
    negative: tuple[tuple[str, float], ...]  # the places and values of such counts
    is_a_sum: bool = False  # of several rows for each time


def read_series(
    times: Times, columns: dict[int, Column], decimal_mark: str | None, reading: Reading
) -> Series:
    place, first = next(iter(times.cells.items()))
    is_dated = is_date(first, reading.dates)
    if not is_dated:
        check_not_dates(times.cells, reading)
        if not is_number(first):
            raise InputError(
                f"{place}: {first[:40]!r} is not a number, nor a date such as 2020-02-05; "
                "if it is a week or a month with its year, title the column week or month"
            )
    numeric = [*(one.cells for one in columns.values()), *([] if is_dated else [times.cells])]
    cells = {place: text for one in numeric for place, text in one.items()}
    rows = np.reshape(read_numbers(cells, decimal_mark, reading), (len(numeric), -1))
    values = dict(zip(columns, rows, strict=False))
    if reading.empty:
        for at, column in columns.items():
            values[at][[*map(is_gap, column.cells.values())]] = 0
    negative = tuple(
        (place, count)
        for at, column in columns.items()
        for place, count in zip(column.cells, values[at], strict=True)
        if count < 0
    )
    if not is_dated:
        return Series(rows[-1], None, values, negative)
    day_zero = min(dates := read_dates(times.cells, reading))
    time = np.array([(date - day_zero) / DAY for date in dates])
    return Series(time, day_zero, values, negative)


def added_up_by_time(series: Series, parts: Ints, is_absent_zero: bool) -> Series:
    """`parts` numbers the region, say, of each row.

    A region counts 0 before its first row. If it lacks a later one, the sum is unknown, unless
    `is_absent_zero`.
    """
    time, group, rows = np.unique(series.time, return_inverse=True, return_counts=True)
    first_times = np.full(parts.max() + 1, np.inf)
    np.minimum.at(first_times, parts, series.time)
    have_begun = np.searchsorted(np.sort(first_times), time, side="right")
    unknown = np.where((rows == have_begun) | is_absent_zero, 0, np.nan)
    sums = {
        at: unknown + np.bincount(group, values).astype(float)
        for at, values in series.values.items()
    }
    return series._replace(time=time, values=sums, is_a_sum=True)


def as_outbreak(
    source: str,
    series: Series,
    times: Times,
    columns: dict[int, Column],
    choice: Choice,
    reading: Reading,
) -> Outbreak:
    unit = "day" if series.day_zero else times.unit
    outbreak = Outbreak(
        series.time, np.empty(0), series.day_zero, choice.observed, unit, reading=reading
    )
    rows = rows_in_period(source, outbreak)
    values = {at: one[rows] for at, one in series.values.items()}
    by_role = {
        role: [(columns[at].title, values[at]) for at in own]
        for role, own in choice.columns.items()
    }
    with_R = _are_totals_with_R(by_role, choice.observed, reading)
    warnings = [*choice.warnings, *_check_R(source, by_role, with_R, reading)]
    counts = np.full((3, len(rows)), np.nan)
    for role, parts in by_role.items():
        counts["SIR".index(role)] = np.sum([one for _, one in parts], axis=0)
    titles = {role: [title for title, _ in parts] for role, parts in by_role.items()}
    outbreak = outbreak._replace(time=series.time[rows], counts=counts)
    warnings += [
        *_about_lost_sums(outbreak, by_role, series.is_a_sum),
        *shape.about_a_stray_time(outbreak),
    ]

    if choice.observed != "cumulative" and not with_R:
        warnings += shape.about_a_running_total(outbreak, len(by_role.get("R", [])) > 1, reading)
    elif not shape.could_be_a_running_total(counts[1]):
        problem = "falls too far or too often to be cumulative, unless a value is mistyped. It"
        raise ask_for_the_kind(source, f"{'+'.join(titles['I'])!r} {problem}", reading)
    if with_R:
        alone = reading.pairs("column", {"cases": "+".join(titles["I"])})
        remedy = f"{alone} and {reading.option('observed', 'cumulative')}"
        warnings += shape.about_recoveries(
            outbreak.time, counts[1], [x for _, x in by_role["R"]], remedy
        )
        outbreak = _with_prevalence_from_totals(source, outbreak)
    elif choice.observed != "prevalence" and series.day_zero:
        outbreak = outbreak._replace(day_zero=series.day_zero + times.days_to_end * DAY)
    has_negative = any((one < 0).any() for one in values.values())  # within the period
    return outbreak._replace(
        read_as=_read_as(titles, choice.observed, with_R),
        negative=series.negative if has_negative else (),
        warnings=tuple(warnings),
    )


def rows_in_period(source: str, outbreak: Outbreak) -> Ints:
    """In the order of time. A date without a clock includes its whole day."""
    reading, time = outbreak.reading, outbreak.time
    since = -np.inf if reading.since is None else outbreak.day_of(reading.since, "since")
    until = np.inf if reading.until is None else outbreak.day_of(reading.until, "until")
    is_whole_day = outbreak.day_zero and ":" not in (reading.until or "")
    is_in = (since <= time) & (time < until + 1 if is_whole_day else time <= until)
    if not is_in.any():
        first, last = (outbreak.moment_of(float(one)) for one in (time.min(), time.max()))
        raise InputError(f"{source} has no row in that period; its times go from {first} to {last}")
    order = np.argsort(time, kind="stable")
    return order[is_in[order]]


def _are_totals_with_R(by_role: Parts, observed: str, reading: Reading) -> bool:
    """Then I is what R leaves of the cases, even if the user asked for prevalence."""
    if "R" not in by_role or "I" not in by_role or observed == "cumulative":
        return "R" in by_role and "I" in by_role
    title, values = by_role["I"][0]
    are_cases = meaning(title).quantity == "cases" and meaning(title).kind in (None, "cumulative")
    return are_cases and shape.never_falls(values) and "I" not in reading.column


def _check_R(source: str, by_role: Parts, with_R: bool, reading: Reading) -> Iterator[str]:
    """Removes from `by_role` what was taken for a part of R by its title, but counts by the day."""
    for title, values in list(by_role.get("R", [])):
        is_alone = len(by_role["R"]) == 1 and (is_exact(title) or "R" in reading.column)
        if shape.could_be_a_running_total(values) or (is_alone and not with_R):
            continue
        if with_R or "R" in reading.column or list(by_role) == ["R"]:
            raise InputError(
                f"{source}: {title!r} falls, so it is no running total, as R must be; choose the "
                f"columns to fit with {reading.name('column')}, or the period with "
                f"{reading.name('until')}"
            )
        by_role["R"] = [part for part in by_role["R"] if part[0] != title]
        if meaning(title).quantity == "recovered":  # the dead alone are not R
            del by_role["R"]
        yield f"{title!r} falls, so it is no running total, and was left out of R."
        if "R" not in by_role:
            return


def _about_lost_sums(outbreak: Outbreak, by_role: Parts, is_a_sum: bool) -> Iterator[str]:
    for role, parts in by_role.items():
        is_missing = np.isnan([values for _, values in parts])
        if (is_lost := is_missing.any(axis=0) & (is_a_sum | ~is_missing.all(axis=0))).any():
            yield (
                f"At {is_lost.sum()} of the {is_lost.size} times, the first "
                f"{outbreak.when(outbreak.time[is_lost][0])}, a part of the sum for {role} is "
                "missing, so the sum was left out. If a missing value means 0, give "
                f"{outbreak.reading.option('empty')}."
            )


def _with_prevalence_from_totals(source: str, outbreak: Outbreak) -> Outbreak:
    S, cases, R = outbreak.counts
    for row in np.flatnonzero(cases < R)[:1]:
        raise InputError(
            f"{source}: {outbreak.when(outbreak.time[row])}, {R[row]:,.0f} have recovered or died, "
            f"out of only {cases[row]:,.0f} cases; all must be running totals"
        )
    return outbreak._replace(counts=np.array([S, cases - R, R]), observed="prevalence")


def _read_as(titles: dict[str, list[str]], observed: str, with_R: bool) -> str:
    def added(own: Sequence[str]) -> str:
        return " + ".join(map(repr, dict.fromkeys(own)))

    others = [f"{role} is {added(titles[role])}" for role in "SR" if role in titles]
    if with_R:
        removed = "".join(f" − {title!r}" for title in titles["R"])
        return f"The prevalence I is {added(titles['I'])}{removed}, and {', and '.join(others)}."
    main = [f"{added(titles['I'])} was read as {MEANINGS[observed]}."] if "I" in titles else []
    return " ".join(main + [f"{', and '.join(others)}."] * bool(others))
