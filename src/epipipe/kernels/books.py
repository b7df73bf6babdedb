"""The commuter model's record of changes to come.

Someone who falls ill matters to their home town only at night and to their work town only by day,
so each change is booked once for each, at the first step where that town needs it.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.exponential import exponential
from epipipe.kernels.jit import allocating, helper, inlined
from epipipe.kernels.seiiar import Rates
from epipipe.kernels.streams import Stream, uniform

NIGHT, DAY = 0, 1
SYMPTOMATIC, ASYMPTOMATIC = 0, 1
BATCH = 1024  # people are booked many at a time, in short loops whose waits for memory overlap


class Timetable(NamedTuple):
    """When a change that holds from step t on is first needed. The last t means never."""

    shift: Ints  # [t]: NIGHT or DAY
    at_home: Ints  # [t]: the first night step from t on
    at_work: Ints  # [t]: the first day step from t on
    day: Ints  # [t]: the first row of the output from t on


class Books(NamedTuple):
    when: Timetable
    calendar: Ints  # [step, town, kind]: change in the infectious who are then in the town
    infections: Ints  # [day, town], among residents
    recoveries: Ints  # [day, town], among residents
    scratch: Ints  # room for the courses of a batch of people


def make_timetable(days: int, steps_per_day: int) -> Timetable:
    """Steps 0 … days × steps_per_day, and one more for all that happens later. Night is first."""
    never, half = days * steps_per_day + 1, steps_per_day // 2
    step = np.arange(never + 1)
    shift = step // half % 2
    next_shift = np.minimum((step // half + 1) * half, never)
    columns = (
        shift,
        np.where(shift == NIGHT, step, next_shift),
        np.where(shift == DAY, step, next_shift),
        -(-step // steps_per_day),
    )
    return Timetable(*(column.astype(np.uint32) for column in columns))


@allocating
def open_books(when: Timetable, towns: int) -> Books:
    by_day = (when.day[-1] + 1, towns)
    calendar = np.zeros((len(when.shift), towns, 2), np.int32)
    return Books(
        when,
        calendar,
        np.zeros(by_day, np.int32),
        np.zeros(by_day, np.int32),
        np.zeros((3, BATCH), np.uint32),
    )


@inlined
def book_immune(books: Books, home: int, people: int) -> None:
    """As if they had been ill and had recovered before the start."""
    books.infections[0, home] += people
    books.recoveries[0, home] += people


@inlined
def book_infectious(books: Books, home: int, work: int, step: int, kind: int, change: int) -> None:
    books.calendar[books.when.at_home[step], home, kind] += change
    books.calendar[books.when.at_work[step], work, kind] += change


@helper
def book_illnesses(
    books: Books, stream: Stream, home: Ints, work: Ints, exposure: int, rates: Rates
) -> None:
    """Draw and book the course of up to BATCH people who are exposed from step `exposure` on."""
    never = len(books.calendar) - 1
    onset, recovery, kind = books.scratch[0], books.scratch[1], books.scratch[2]
    for person in range(len(home)):
        onset[person] = _end_of_stage(stream, exposure, rates.latent_steps, never)
        recovery[person] = _end_of_stage(stream, onset[person], rates.infectious_steps, never)
        kind[person] = SYMPTOMATIC if uniform(stream) < rates.f_s.p else ASYMPTOMATIC
    _enter(books.calendar, books.when.at_home, onset, home, kind, 1)
    _enter(books.calendar, books.when.at_work, onset, work, kind, 1)
    _enter(books.calendar, books.when.at_home, recovery, home, kind, -1)
    _enter(books.calendar, books.when.at_work, recovery, work, kind, -1)
    today = books.infections[books.when.day[exposure]]
    for person in range(len(home)):
        today[home[person]] += 1
        books.recoveries[books.when.day[recovery[person]], home[person]] += 1


@inlined
def _enter(calendar: Ints, row: Ints, step: Ints, town: Ints, kind: Ints, change: int) -> None:
    for person in range(len(town)):
        calendar[row[step[person]], town[person], kind[person]] += change


@inlined
def _end_of_stage(stream: Stream, start: int, scale: float, never: int) -> int:
    """Geometric: the stage ends in each step with probability 1 − exp(−1/scale)."""
    return int(min(start + 1 + scale * exponential(stream), never))


@helper
def close_day(books: Books, day: int, residents: Ints, infectious: Ints, out: Ints) -> None:
    """Write out[compartment, day, town], and carry the day's totals over to the next."""
    for town in range(len(residents)):
        ever_infected, R = books.infections[day, town], books.recoveries[day, town]
        I, Ia = infectious[town, SYMPTOMATIC], infectious[town, ASYMPTOMATIC]
        out[0, day, town] = residents[town] - ever_infected
        out[1, day, town] = ever_infected - I - Ia - R
        out[2, day, town], out[3, day, town], out[4, day, town] = I, Ia, R
        books.infections[day + 1, town] += ever_infected
        books.recoveries[day + 1, town] += R
