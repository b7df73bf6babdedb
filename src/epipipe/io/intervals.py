"""A series of counts, its clock, and the interval of time that each count of new cases covers."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats
from epipipe.errors import InputError
from epipipe.io.cells import is_date, number, read_dates
from epipipe.io.options import Reading

DAY = timedelta(days=1)

ALIKE = 0.12  # intervals that differ by this share are the same, as months are
LONGER = 1.5  # times the usual interval, from which one is clearly longer
REGULAR = 2 / 3  # of a regular series' intervals are the usual one
MANY_CASES = 30  # a row between two with so many is seldom 0 by chance
CLEAR = 4  # standard errors
MOST_ROWS = 100_000  # that are filled in


class Clock(NamedTuple):
    """Translates between the times of a series and those that its user writes."""

    day_zero: datetime | None = None  # if the times were dates, from which they count the days
    unit: str | None = None
    scale: float = 1.0  # by which the option time_unit has multiplied the table's numbers
    source: str = "data"
    reading: Reading = Reading()

    def time_of(self, moment: Any, name: str = "start") -> float:
        """Of a number or a date, such as the start of a fit."""
        cell = {name: str(moment).strip()}
        if self.day_zero is not None:
            return (read_dates(cell, self.reading)[0] - self.day_zero) / DAY
        value = number(cell[name], ".")
        if value is None or is_date(cell[name]) or "," in cell[name]:
            raise InputError(f"{name} must be a number, as the data's times are; got {moment!r}")
        return value * self.scale

    def written(self, time: float) -> str:
        """As the data would give it: a number or an ISO date."""
        if self.day_zero is None:
            return f"{time / self.scale:.10g}"
        return (self.day_zero + float(time) * DAY).isoformat().removesuffix("T00:00:00")

    def when(self, time: float) -> str:
        """The same for a sentence."""
        return f"{'on' if self.day_zero else 'at time'} {self.written(time)}"

    def as_start(self, time: float) -> str:
        """The option that starts the model then."""
        value = self.written(time)
        keyword = f'start="{value}"' if self.day_zero else f"start={value}"
        spellings = {"flag": f"--start {value}", "keyword": keyword, "key": f"start: {value}"}
        return spellings[self.reading.given_as]


class Series(NamedTuple):
    """The counts of one name for one part of the population, in the order of time."""

    name: str
    titles: tuple[str, ...]  # of the columns that are added up
    kind: str | None  # "prevalence", "incidence", "cumulative", or None for a compartment such as R
    is_stated: bool  # whether an option or a title says that kind
    stands_alone: bool  # whether no other column accounts for its blank rows
    stratum: Mapping[str, str] = {}  # its town, region and group
    time: Floats = np.empty(0)  # as written, where a week goes by its first day
    ends: Floats = np.empty(0)  # up to which new cases are counted
    columns: Floats = np.empty((0, 0))  # [title, row], with NaN for a blank cell
    beginning: float = np.nan  # of what the first row covers, if the table shows that
    often_falls: bool = False  # in the whole table

    @property
    def values(self) -> Floats:
        return np.asarray(self.columns.sum(axis=0))

    @property
    def label(self) -> str:
        """For a message."""
        stratum = ", ".join(filter(None, self.stratum.values()))
        return repr("+".join(self.titles)) + (f" in {stratum}" if stratum else "")


class NewCases(NamedTuple):
    edges: Floats  # a count covers the time from one to the next
    counts: Floats  # NaN where it is not known
    notes: list[str]
    warnings: list[str]


def usual_interval(times: Floats) -> float | None:
    """The lower median of the steps between these times, if there are two or more."""
    steps = np.diff(np.unique(times))
    return float(np.quantile(steps, 0.5, method="lower")) if len(steps) else None


def regular_interval(times: Floats) -> float | None:
    """That of a series which is regular but for absent rows. They may be many, if most are 0."""
    steps = np.diff(times).round(9)
    if len(steps) < 2:
        return None
    usual = float(np.quantile(steps, 0.5, method="lower"))
    lengths, counts = np.unique(steps, return_counts=True)
    is_shortest_commonest = counts[0] > counts[1:].max(initial=1)
    if np.isclose(steps, usual, rtol=ALIKE).mean() >= REGULAR:
        return usual
    return float(lengths[0]) if is_shortest_commonest and _are_on_a_grid(times) else None


def _are_on_a_grid(times: Floats) -> bool:
    multiples = (steps := np.diff(times)) / steps.min(initial=np.inf)
    return len(steps) > 0 and bool(np.allclose(multiples, np.rint(multiples), atol=0.02))


def day_of_month(times: Floats | float, clock: Clock) -> Floats:
    days = np.datetime64(clock.day_zero, "D") + np.floor(times).astype("timedelta64[D]")
    return np.asarray((days - days.astype("datetime64[M]")).astype(float) + 1)


def earlier(times: Floats, interval: float, clock: Clock) -> Floats:
    """One interval before each of these times. Months differ in their length."""
    if clock.day_zero and 28 <= interval <= 31 and (day_of_month(times + 1, clock) == 1).all():
        return times - day_of_month(times, clock)
    return times - interval


def last_days(first_days: Floats, length: float, clock: Clock) -> Floats:
    """Of the intervals that begin on these days. `length` serves if there is only one."""
    regular, usual = regular_interval(first_days), usual_interval(first_days) or length
    following = first_days + (7 if length == 7 and usual % 7 == 0 and not regular else usual)
    if usual >= 28 and (day_of_month(first_days, clock) == 1).all():
        following = following + 5 - day_of_month(following + 4, clock)
    elif regular:
        following = np.minimum(first_days + regular, np.append(first_days[1:], np.inf))
    elif length != 7:
        following[:-1] = first_days[1:]
    return following - (usual >= 1)


def new_cases(
    series: Series, start: float | None, is_start_given: bool, may_be_negative: bool, clock: Clock
) -> NewCases:
    """Of new or cumulative cases. Without a start, the first row covers one usual interval."""
    gaps, is_total = clock.reading.gaps, series.kind == "cumulative"
    if is_total:  # the first total is only what the second is compared with
        is_known = ~np.isnan(series.values)
        found = NewCases(series.ends[is_known], np.diff(series.values[is_known]), [], [])
        gaps = "zero" if gaps == "zero" else "reported-later"  # a total misses no cases
    else:
        found = _with_beginning(series, start, is_start_given, clock)
    if is_total or not may_be_negative:
        _leave_out_corrections(found, series.label, clock)
    found = _without_false_zeros(found, gaps, series.label, clock)
    if is_total or start is None:
        return found
    return found._replace(edges=np.maximum(found.edges, start))


def _with_beginning(
    series: Series, start: float | None, is_start_given: bool, clock: Clock
) -> NewCases:
    series, gaps, notes = _without_blank_rows(series, clock)
    time, values, beginning = series.ends, series.values.copy(), series.beginning
    regular = regular_interval(time if np.isnan(beginning) else np.append(beginning, time))
    usual = regular or usual_interval(time)
    if np.isnan(beginning) and usual:
        beginning = earlier(time, usual, clock)[0]
        if start is not None and _covers_all_since(start, series, regular, gaps, clock):
            beginning = start
    elif np.isnan(beginning):
        beginning = start if start is not None and start < time[0] else time[0] - 1
    if start is not None and beginning < start - _jitter(time, usual) and values[0] > 0:
        # A start that the user gives says that there were no cases before it.
        if clock.day_zero and not is_start_given:
            notes.append(f"The first count of {series.label} began before the start; it is unused.")
            values[0] = np.nan
        elif time[0] <= start or (regular and not is_start_given):
            otherwise = f", or {clock.as_start(start)} if it does not" if time[0] > start else ""
            raise InputError(
                f"{clock.source}: the first count of {series.label}, {clock.when(time[0])}, would "
                f"cover less time than the others, as the model starts {clock.when(start)}. Give "
                f"{clock.as_start(beginning)} if it covers as much{otherwise}"
            )
    found = NewCases(np.append(beginning, time), values, notes, [])
    return _with_absent_rows(found, regular, gaps, series.label, clock)


def _jitter(times: Floats, usual: float | None) -> float:
    """How far those intervals that count as the usual one differ from it."""
    differences = np.abs(np.diff(times) - (usual or 0))
    return float(differences[differences <= ALIKE * (usual or 0)].max(initial=0)) + 1e-6


def _without_blank_rows(series: Series, clock: Clock) -> tuple[Series, str | None, list[str]]:
    """Leaves out the blank rows whose cases are in the next count. Also says what gaps remain."""
    time, is_known, gaps = series.ends, ~np.isnan(series.values), clock.reading.gaps
    if is_known.all() or is_known.sum() < 2:
        return series, gaps, []
    known, first = time[is_known], int(is_known.argmax())
    own = float(usual_interval(known) or 0)
    is_usual = np.isclose(np.diff(known, prepend=time[0] - np.diff(time)[0]), own, rtol=ALIKE)
    is_apart = not (is_known[1:] & is_known[:-1]).any()
    # Weekly deaths beside daily cases, say.
    is_coarser = is_apart and is_usual.sum() >= max(2, (len(known) - 1) / 2)
    if is_coarser and (gaps == "reported-later" or not series.stands_alone):
        beginning = earlier(known, own, clock)[0] if first else np.nan
        series = series._replace(ends=known, columns=series.columns[:, is_known])
        note = f"{series.name} regularly skips rows, so each value covers them too."
        return series._replace(beginning=beginning), "missing", [note]
    if gaps == "reported-later":
        is_kept = is_known | (np.arange(len(time)) < first)
        return series._replace(ends=time[is_kept], columns=series.columns[:, is_kept]), gaps, []
    lengths = np.diff(time, prepend=np.nan)[is_known][1:]
    rates, factors = series.values[is_known][1:] / lengths, np.diff(known) / lengths
    if not gaps and (
        is_coarser or (_are_on_a_grid(time) and _seem_scaled(known[1:], rates, lengths, factors))
    ):
        example = clock.when(known[1:][factors.argmax()])
        problem = f"{series.label} has blank rows, and the count {example} may hold their cases"
        raise _ask_about_gaps(problem, clock, zero="empty")
    return series, gaps, []


def _covers_all_since(
    start: float, series: Series, regular: float | None, gaps: str | None, clock: Clock
) -> bool:
    """Whether the time between the start and the first row belongs to the series."""
    time, steps = series.ends, np.diff(series.ends)
    length, beginning = time[0] - start, earlier(time, regular or steps.max(), clock)[0]
    if np.isnan(series.values[0]) or length <= 0:
        return False
    if not regular and length <= LONGER * steps.max():
        return True
    if regular and beginning - start <= _jitter(time, regular):
        return bool(beginning > start)
    if gaps:
        return gaps != "missing"
    raise _ask_about_gaps(
        f"the first count of {series.label}, {clock.when(time[0])}, comes more than one interval "
        f"after the start {clock.when(start)}. {clock.as_start(beginning)} would start the model "
        "with the data, or else the time before it is a gap",
        clock,
    )


def _with_absent_rows(
    found: NewCases, regular: float | None, gaps: str | None, label: str, clock: Clock
) -> NewCases:
    edges, counts, lengths = found.edges, found.counts, np.diff(found.edges)
    is_on_a_grid = _are_on_a_grid(edges[1:])
    if gaps == "reported-later" or len(counts) < 2:
        return found
    unit = regular or (np.diff(edges[1:]).min() if is_on_a_grid else usual_interval(edges[1:])) or 1
    is_long = (lengths > LONGER * unit) & ~np.isnan(counts)
    if gaps and regular:  # the first row, after an earlier start
        is_long[0] |= bool(earlier(edges[1:], unit, clock)[0] > edges[0] + ALIKE * unit)
    if not is_long.any():
        return found
    if not gaps:
        factors = np.where(is_long, unit / lengths, 1)
        if regular or (
            is_on_a_grid and _seem_scaled(edges[1:], counts / lengths, lengths, factors)
        ):
            row = int(is_long.argmax())
            between = f"between {clock.written(edges[row])} and {clock.written(edges[row + 1])}"
            raise _ask_about_gaps(f"{label} has no rows {between}", clock)
        return found
    if lengths[is_long].sum() > MOST_ROWS * unit:
        raise InputError(f"{clock.source}: the gaps of {label} are too long to be filled")
    added = []
    for row in np.flatnonzero(is_long).tolist():
        time = edges[row + 1 : row + 2]
        while (time := earlier(time, unit, clock))[0] > edges[row] + ALIKE * unit:
            added.append(time[0])
    order = np.argsort(np.append(edges[1:], added))
    filling = np.full(len(added), 0 if gaps == "zero" else np.nan)
    return found._replace(edges=np.union1d(edges, added), counts=np.append(counts, filling)[order])


def _seem_scaled(time: Floats, rates: Floats, lengths: Floats, factors: Floats) -> bool:
    """Whether the rows with a factor other than 1 clearly are their neighbours' rate times it."""
    is_known = rates >= 0
    is_odd, is_plain = is_known & ~np.isclose(factors, 1), is_known & np.isclose(factors, 1)
    if not is_odd.any() or is_plain.sum() < 5:
        return False
    logs = np.log(np.where(is_known, rates, 0) + 0.5 / lengths)
    expected = np.interp(time[is_odd], time[is_plain], logs[is_plain])
    scatter = np.median(np.diff(logs[is_plain], 2) ** 2) / 2  # a variance, which outliers spare
    weights = 1 / (scatter + 1 / (np.exp(expected) * lengths[is_odd]))
    wanted, seen = np.log(factors[is_odd]), logs[is_odd] - expected
    share = (weights * wanted * seen).sum() / (information := (weights * wanted**2).sum())
    return bool(share > max(0.5, CLEAR / np.sqrt(information)))


def _leave_out_corrections(found: NewCases, label: str, clock: Clock) -> None:
    if len(falls := np.flatnonzero(found.counts < 0)):
        when, by = clock.when(found.edges[falls[0] + 1]), -found.counts[falls[0]]
        in_doubt = {row for fall in falls.tolist() for row in _rows_in_doubt(found.counts, fall)}
        found.counts[list(in_doubt)] = np.nan
        others = f" It falls {len(falls)} times in all." if len(falls) > 1 else ""
        found.warnings.append(
            f"The total of {label} falls by {by:.10g} {when}.{others} That was taken for a "
            f"downward correction, and the new cases of {len(in_doubt)} rows around it were left "
            "out."
        )


def _rows_in_doubt(cases: Floats, fall: int) -> list[int]:
    """The total was too high before the fall, or is too low after it.

    So both neighbours are in doubt, and so is all up to a jump that makes good most of the fall.
    """
    rows = [fall]
    for side in (np.arange(fall + 1, len(cases)), np.arange(fall)[::-1]):
        made_good = np.flatnonzero(np.nancumsum(cases[side]) >= -cases[fall])
        is_jump = len(made_good) and cases[side[made_good[0]]] > -cases[fall] / 2
        rows += side[: made_good[0] + 1 if is_jump else 1].tolist()
    return rows


def _without_false_zeros(found: NewCases, gaps: str | None, label: str, clock: Clock) -> NewCases:
    """Many sources write 0, or repeat the total, on days without a report."""
    edges, counts = found.edges, found.counts
    if gaps == "zero" or not regular_interval(edges) or not (is_false := _false_zeros(found)).any():
        return found
    reports = edges[1:][counts > 0]
    is_daily = usual_interval(edges) == 1
    is_weekly = is_daily and len(reports) > 2 and not (np.diff(reports) % 7).any()
    if not gaps and not is_weekly:
        first = clock.when(edges[1:][is_false][0])
        raise _ask_about_gaps(f"{label} is 0 next to rows with many cases, first {first}", clock)
    if gaps == "missing":
        return found._replace(counts=np.where(is_false, np.nan, counts))
    found.notes.append(f"Where {label} has no new cases, they were taken to be in its next report.")
    if is_weekly:
        is_false = (edges[1:] - reports[0]) % 7 != 0
    elif is_false.sum() > len(reports):  # reports are rare, so a 0 is none even among few cases
        is_false = counts == 0
    edges, counts = np.append(edges[0], edges[1:][~is_false]), counts[~is_false]
    if is_weekly and edges[1] - edges[0] < 7:  # the first week began before the table
        counts[0] = np.nan
    found = found._replace(edges=edges, counts=counts)
    return _without_false_zeros(found, gaps, label, clock) if is_weekly else found


def _false_zeros(found: NewCases) -> Bools:
    """Those between or after rows with many cases, and those of a weekday that never has any."""
    counts, weekday = found.counts, np.rint(found.edges[1:]).astype(int) % 7
    rows = np.flatnonzero(counts > 0)
    following = np.searchsorted(rows, np.arange(len(counts)))
    padded = np.concatenate([[0], counts[rows], [0]])
    beside = np.where(counts == 0, np.minimum(padded[following], padded[following + 1]), 0)
    is_false = beside >= MANY_CASES
    expected = np.sqrt(padded[following] * padded[following + 1])
    if is_false.sum() == 1 and expected[is_false].max() < 3 * MANY_CASES:
        is_false[:] = False
    # A sheet that is made for the whole season has zeros in the rows that are still to come.
    if len(rows) > 1 and padded[-2] * min(1, padded[-2] / padded[-3]) >= 3 * MANY_CASES:
        is_false |= (counts == 0) & (following == len(rows))
    is_idle = (counts == 0) & ~np.isin(weekday, weekday[rows])
    is_daily = usual_interval(found.edges) == 1
    if is_daily and len(rows) > 2 and (beside[is_idle] >= 3).sum() > 2:
        is_false |= is_idle & (beside[is_idle].sum() >= MANY_CASES)
    return np.asarray(is_false)


def _ask_about_gaps(problem: str, clock: Clock, zero: str = "gaps") -> InputError:
    """`zero` is the option that says so: empty, for blank cells."""
    option = clock.reading.option
    return InputError(
        f"{clock.source}: {problem}. Give {option(zero, 'zero')} if there were no cases then, "
        f"{option('gaps', 'missing')} if they were never counted, or "
        f"{option('gaps', 'reported-later')} if the next count includes them"
    )
