"""What the SIR model is fitted to: S, I and R, or cases, from the series of a table."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.intervals import Clock, Series
from epipipe.io.labels import is_exact, meaning, people_in
from epipipe.io.options import Reading
from epipipe.io.series import Request, read_series
from epipipe.io.series_counts import (
    ROLES,
    check_kind,
    choose_counts,
    could_be_a_running_total,
    levels_off,
    never_falls,
)

MEANINGS = {
    "prevalence": "prevalence, the number who are infected at each time",
    "incidence": "incidence, the new cases since the previous row",
    "cumulative": "cumulative cases, and fitted through its differences",
}


class Outbreak(NamedTuple):
    """What the SIR model is fitted to."""

    time: Floats  # [row], in order, and in days if the times were dates
    counts: Floats  # [compartment, row], with NaN where nothing was observed
    clock: Clock = Clock()
    cases: Series | None = None  # new or cumulative ones, which stand in the place of I
    read_as: str = ""  # a sentence on what the columns were taken for
    per: float | None = None  # people, if a title says that the values are rates or shares
    negative: tuple[tuple[str, float], ...] = ()  # the places and values of such counts
    notes: tuple[str, ...] = ()  # on how a file was read
    warnings: tuple[str, ...] = ()

    @property
    def observed(self) -> str:
        return str(self.cases.kind) if self.cases else "prevalence"


def read_outbreak(data: Any, reading: Reading = Reading()) -> Outbreak:
    """From a file, a DataFrame or a dict of columns."""
    request = Request(ROLES, "cases", partial(choose_counts, reading=reading))
    reports = read_series(data, request, reading)
    found, clock = {one.name: one for one in reports.series}, reports.clock
    with_R = _are_totals_with_R(found, reading)
    warnings = reports.warnings + (_check_R(found, with_R, clock) if "R" in found else [])
    time, I, cases = reports.series[0].time, found.get("I"), None
    counts = np.array([found[x].values if x in found else np.nan * time for x in "SIR"])
    if I and with_R:
        check_kind(I._replace(kind="cumulative"), clock)
        _check_recoveries(I, found["R"], clock)
        counts[1] -= counts[2]
    elif I:
        R = found.get("R")
        has_deaths = bool(R and len(R.titles) > 1 and not (I.values < R.values).any())
        warnings += check_kind(I, clock, is_suspect=has_deaths and not I.is_stated)
        time, cases = (time, None) if I.kind == "prevalence" else (I.ends, I)
    titles = [title for one in found.values() for title in one.titles]
    return Outbreak(
        time,
        counts,
        clock,
        cases,
        _read_as(found, with_R),
        next(filter(None, map(people_in, titles)), None),
        reports.negative,
        tuple(reports.notes),
        tuple(warnings),
    )


def _are_totals_with_R(found: dict[str, Series], reading: Reading) -> bool:
    """Then I is what R leaves of the cases, even if the user asked for prevalence."""
    if "R" not in found or "I" not in found or found["I"].kind == "cumulative":
        return "R" in found and "I" in found
    said = meaning(found["I"].titles[0])
    are_cases = said.quantity == "cases" and said.kind in (None, "cumulative")
    return are_cases and never_falls(found["I"].values) and "I" not in reading.column


def _check_R(found: dict[str, Series], with_R: bool, clock: Clock) -> list[str]:
    """Removes R from `found` if it was chosen by its titles, and one of them counts by the day."""
    reading, R = clock.reading, found["R"]
    for title, values in zip(R.titles, R.columns, strict=True):
        is_alone = len(R.titles) == 1 and (is_exact(title) or "R" in reading.column)
        if could_be_a_running_total(values) or (is_alone and not with_R):
            continue
        if with_R or "R" in reading.column or list(found) == ["R"]:
            raise InputError(
                f"{clock.source}: {title!r} falls, so it is no running total, as R must be; choose "
                f"the columns to fit with {reading.name('column')}, or the period with "
                f"{reading.name('until')}"
            )
        del found["R"]
        return [f"{title!r} falls, so it is no running total, and R is not fitted."]
    return []


def _check_recoveries(cases: Series, R: Series, clock: Clock) -> None:
    """For running totals of the cases, and of those who recovered or died."""
    reading, total, removed = clock.reading, cases.values, R.values
    if (total < removed).any():
        row = int((total < removed).argmax())
        raise InputError(
            f"{clock.source}: {clock.when(R.time[row])}, {removed[row]:,.0f} have recovered or "
            f"died, out of only {total[row]:,.0f} cases; all must be running totals"
        )
    highest = np.nanmax(R.columns, axis=1, initial=0)
    are_too_few = levels_off(R.time, total) and highest.sum() < np.nanmax(total) / 2
    if (are_too_few or not highest[0]) and "R" not in reading.column:
        raise InputError(
            f"{clock.source}: so few have recovered that recoveries seem not to be counted, which "
            "would make R0 too high. To fit the cases alone, give "
            f"{reading.pairs('column', {'cases': '+'.join(cases.titles)})} and "
            f"{reading.option('observed', 'cumulative')}. If all are counted, give "
            f"{reading.pairs('column', {'R': '+'.join(R.titles)})}"
        )


def _read_as(found: dict[str, Series], with_R: bool) -> str:
    def added(own: Sequence[str]) -> str:
        return " + ".join(map(repr, own))

    others = [f"{role} is {added(found[role].titles)}" for role in "SR" if role in found]
    if with_R:
        removed = "".join(f" − {title!r}" for title in found["R"].titles)
        I = added(found["I"].titles)
        return f"The prevalence I is {I}{removed}, and {', and '.join(others)}."
    main = [
        f"{added(one.titles)} was read as {MEANINGS[str(one.kind)]}."
        for one in found.values()
        if one.name == "I"
    ]
    return " ".join([*main, f"{', and '.join(others)}."] if others else main)
