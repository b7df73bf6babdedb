"""Covariates: the rows of a user's tables, and their values for each group and town over time."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.model.model import TIMES_OF_YEAR, Model
from epipipe.system.population import Population

EPOCH, WEEKDAY_OF_THE_EPOCH = datetime(1970, 1, 1), 3
ROUNDING = 1e-9  # of a time
# A table of steps is regular if it has so many rows, and this share of them one interval apart.
ROWS_IF_REGULAR, SHARE_IF_REGULAR = 10, 0.85


class CovariateRows(NamedTuple):
    """One column of a table, as it was read. A part that the table lacks is None."""

    source: str  # how a message names the table
    row: Ints  # the number by which a message names each row
    value: Floats
    time: Floats | None = None  # the model's t, or for dates the days since 1 January 1970
    has_dates: bool = False
    town: Sequence[str] | None = None
    group: Sequence[str] | None = None

    def named(self, position: Any) -> str:
        return f"{self.source}, row {self.row[position]}"


class Origin(NamedTuple):
    """The t and the date of the initial state. A run counts its days from there."""

    time: float = 0.0
    start_date: date | None = None

    @property
    def since_epoch(self) -> float:
        assert self.start_date, "only dates have an epoch"
        start = np.datetime64(self.start_date, "us") - np.datetime64(EPOCH)
        return float(start / np.timedelta64(1, "D"))

    def moment(self, day: float) -> str:
        """As the user would name it."""
        if self.start_date is None:
            return f"time {day + self.time:g}"
        return f"{EPOCH + timedelta(self.since_epoch + day + ROUNDING):%Y-%m-%d}"

    def day_of_week(self, days: Floats) -> Floats:
        """From 0 on a Monday. Without dates, t = 0 is one."""
        first = self.since_epoch + WEEKDAY_OF_THE_EPOCH if self.start_date else self.time
        return np.asarray(np.floor(first + days + ROUNDING) % 7)


class Limit(NamedTuple):
    """Where a table's values begin or end."""

    day: float
    row: str = ""


class Covariate(NamedTuple):
    name: str
    origin: Origin
    is_linear: bool
    knots: Floats  # days since the initial state
    values: Floats  # [knot, group, town], where the last two may have the length 1
    first: Limit
    last: Limit

    def require(self, start: float, end: float) -> None:
        moment = self.origin.moment
        if start < self.first.day - ROUNDING:
            raise InputError(
                f"{self.first.row}: {self.name} begins at {moment(self.first.day)}, but is needed "
                f"from {moment(start)} on; add an earlier row, or start later"
            )
        if end > self.last.day + ROUNDING:
            raise InputError(
                f"{self.last.row}: {self.name} ends at {moment(self.last.day)}, but is needed "
                f"until {moment(end)}. A linear covariate is not continued, so add a later row."
            )

    def at(self, days: Floats, places: Any = slice(None)) -> Floats:
        """[day, place], or with a place for each day [day]. The places run by group and town."""
        values = self.values.reshape(len(self.knots), -1)
        knot = np.maximum(np.searchsorted(self.knots, days + ROUNDING, "right") - 1, 0)
        if not self.is_linear:
            return np.asarray(values[knot, places])
        share = np.interp(days, self.knots, np.arange(len(self.knots))) - knot
        before, after = values[knot, places], values[np.minimum(knot + 1, len(values) - 1), places]
        return np.asarray(before + (share.clip(0) * (after - before).T).T)

    @property
    def at_the_start(self) -> Floats:
        return self.at(np.zeros(1)).reshape(self.values.shape[1:])


def time_of_year(name: str, origin: Origin, end: float) -> Covariate:
    """From 1 on the first of January. Weeks count from the start, and go by their middle day."""
    if not origin.start_date:
        raise InputError(
            f"{name} needs dates. Give a simulation the date of its day 0 as start, or a "
            "calibration data with dates. Without dates, write something like t % 365.25."
        )
    memory.require(40 * int(end), f"the dates of {end:,.0f} days", "reduce the days")
    length, first = TIMES_OF_YEAR[name], math.floor(origin.since_epoch)
    days = np.arange(first, origin.since_epoch + end + 1, length).astype(np.int64)
    dates = (days + length // 2).astype("datetime64[D]")
    values = (dates - dates.astype("datetime64[Y]")).astype(float)[:, None, None] / length + 1
    knots = days - origin.since_epoch
    return Covariate(name, origin, False, knots, values, Limit(-math.inf), Limit(math.inf))


def checked_covariates(
    given: Mapping[str, CovariateRows], model: Model, population: Population, origin: Origin
) -> tuple[dict[str, Covariate], dict[str, Floats]]:
    """Those that change over time, and the constant ones as [group, town]."""
    if missing := [name for name in model.covariates if name not in given]:
        raise InputError(f"the model has the covariate {missing[0]}, but no table gives it")
    timed, constant = {}, {}
    for name, rows in given.items():
        is_linear = model.covariates.get(name) == "linear"
        covariate = _on_one_grid(name, rows, is_linear, population, origin)
        if rows.time is None:
            constant[name] = covariate.values[0]
        else:
            timed[name] = covariate
    return timed, constant


def _on_one_grid(
    name: str, rows: CovariateRows, is_linear: bool, population: Population, origin: Origin
) -> Covariate:
    """Each group and town may have times of its own."""
    if rows.has_dates and not origin.start_date:
        raise InputError(
            f"{rows.source} has dates, but the model's time has none. Give a simulation the date "
            "of its day 0 as start, or a calibration data with dates."
        )
    days = np.zeros(len(rows.row)) if rows.time is None else np.asarray(rows.time, float)
    if rows.time is not None:
        days = np.round(days - (origin.since_epoch if rows.has_dates else origin.time), 9)
    (group, groups), (town, towns) = _groups(rows, population), _towns(rows, population)
    knots, place = np.unique(days), group * len(towns) + town
    size = len(knots) * len(groups) * len(towns)
    memory.require(24 * size, f"the covariate {name}", "give all towns the same times")
    values = np.zeros((len(knots), len(groups) * len(towns)))
    order, known = np.lexsort([days, place]), np.asarray(rows.value, float)
    series = np.split(order, np.searchsorted(place[order], range(1, values.shape[1])))
    for column, labels, own in zip(values.T, product(groups, towns), series, strict=True):
        if not len(own):
            whom = " in ".join(filter(None, labels))
            raise InputError(f"{rows.source} has no row for {whom}; add one with its {name}")
        _check_times(name, rows, own, days[own], is_linear, origin)
        latest = np.maximum(np.searchsorted(days[own], knots, "right") - 1, 0)
        column[:] = np.interp(knots, days[own], known[own]) if is_linear else known[own][latest]
    first = max((own[0] for own in series), key=days.__getitem__)
    last = min((own[-1] for own in series), key=days.__getitem__)
    limits = (
        Limit(days[first], rows.named(first)),
        Limit(days[last] if is_linear else math.inf, rows.named(last)),
    )
    shape = len(knots), len(groups), len(towns)
    return Covariate(name, origin, is_linear, knots, values.reshape(shape), *limits)


def _groups(rows: CovariateRows, population: Population) -> tuple[Ints, Sequence[str]]:
    """The position of each row's group, and how a message names each that needs rows."""
    if rows.group is not None and not population.group_names:
        raise InputError(
            f"{rows.named(0)} has the group {rows.group[0]!r}, but there are no groups; give their "
            "sizes with groups"
        )
    names = [f"the group {one}" for one in population.group_names]
    return _positions(rows, rows.group, population.group, names)


def _towns(rows: CovariateRows, population: Population) -> tuple[Ints, Sequence[str]]:
    is_one_place = not population.town_names and len(set(rows.town or ())) == 1
    names = [f"the town {one}" for one in population.town_names]
    return _positions(rows, None if is_one_place else rows.town, population.town, names)


def _positions(
    rows: CovariateRows, labels: Sequence[str] | None, find: Any, names: Sequence[str]
) -> tuple[Ints, Sequence[str]]:
    if labels is None:
        return np.zeros(len(rows.row), np.int64), [""]
    found: dict[str, int] = {}
    for position, label in enumerate(labels):
        if label not in found:
            found[label] = find(label, rows.named(position))
    return np.array([found[label] for label in labels]), names


def _check_times(
    name: str, rows: CovariateRows, own: Ints, days: Floats, is_linear: bool, origin: Origin
) -> None:
    """Of one group and town. A row that is missing among steps would repeat the one before it."""
    if (is_repeated := (intervals := np.diff(days).round(6)) == 0).any():
        at = int(is_repeated.argmax())
        raise InputError(
            f"{rows.named(own[at + 1])} gives {name} for the same people and time as row "
            f"{rows.row[own[at]]}; delete one, or tell them apart by time, town or group"
        )
    if is_linear or len(days) < ROWS_IF_REGULAR:
        return
    usual = np.median(intervals)
    is_gap = intervals[:-1] > 1.9 * usual  # a last row may come long after the others
    if np.mean(np.abs(intervals / usual - 1) < 0.15) >= SHARE_IF_REGULAR and is_gap.any():
        at = int(is_gap.argmax())
        raise InputError(
            f"{rows.named(own[at + 1])}: {name} has a gap from {origin.moment(days[at])} to "
            f"{origin.moment(days[at + 1])}, though its other rows are {usual:g} apart. Add the "
            "missing rows, with 0 or with the value that still holds."
        )
