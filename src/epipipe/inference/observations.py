"""What a fit compares the model with: prevalence at each time, or the new cases between times."""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.noise import objection
from epipipe.io.outbreak import Outbreak


class Observations(NamedTuple):
    time: Floats  # the first is the start
    counts: Floats  # [compartment, time], with NaN for the gaps
    is_incidence: bool  # then the row of I holds the cases since the previous time
    reported: float  # the share of the infections that the counts include
    warnings: tuple[str, ...] = ()

    def expected(self, states: Floats) -> Floats:
        """What would be observed without noise, for states[compartment, time, case]."""
        if not self.is_incidence:
            return self.reported * states
        S, ever_infected, expected = states[0], states[1] + states[2], np.zeros_like(states)
        # The two differences are equal, but that of the smaller number has more digits left.
        is_early = (ever_infected < S)[1:]
        expected[1, 1:] = np.where(is_early, np.diff(ever_infected, axis=0), -np.diff(S, axis=0))
        return self.reported * expected

    @property
    def most_people(self) -> float:
        """The population must be at least about this."""
        counts = np.nansum(self.counts) if self.is_incidence else np.nanmax(self.counts)
        return float(counts) / self.reported


def observations_of(outbreak: Outbreak, start: Any, reported: float, noise: str) -> Observations:
    first = None if start is None else outbreak.day_of(start)
    if outbreak.observed != "incidence":  # where a negative count is a correction
        for place, count in outbreak.negative:
            if reason := objection(noise, np.array([count])):
                raise InputError(f"{place}: {reason}")
    if outbreak.observed == "prevalence":
        found = Observations(outbreak.time, outbreak.counts, False, reported)
    else:
        found = _new_cases(outbreak, first, reported, noise)
    first = float(found.time[0]) if first is None else first
    if first > found.time[0]:
        raise InputError("start must not be later than the first row of the data")
    if reported < 1 and not np.isnan(found.counts[0]).all():
        raise InputError(
            "reported is the share of the infections that are counted, and S counts none"
        )
    time, counts = np.append(first, found.time), np.column_stack([np.full(3, np.nan), found.counts])
    if not (counts[:, time > first] > 0).any():
        what = "a rise" if outbreak.observed == "cumulative" else "a count above 0"
        raise InputError(f"there is nothing to fit: that takes {what} after the first time")
    return found._replace(time=time, counts=counts)


def usual_interval(time: Floats) -> float:
    """The median, or the shorter of the two in the middle."""
    return float(np.quantile(np.diff(time), 0.5, method="lower"))


def _new_cases(
    outbreak: Outbreak, start: float | None, reported: float, noise: str
) -> Observations:
    time, counts = outbreak.time, outbreak.counts[1]
    if outbreak.observed == "cumulative":
        time, counts = time[~np.isnan(counts)], counts[~np.isnan(counts)]
    if len(time) < 2:
        raise InputError("there is nothing to fit: new cases take at least two rows")
    if outbreak.observed == "cumulative":
        cases, may_be_negative = np.diff(counts), False
    elif start is not None and start >= time[0]:
        raise InputError(
            "start must be earlier than the first row, whose cases arose before it; to leave out "
            f"rows, give {outbreak.reading.name('since')}"
        )
    else:
        beginning = max(time[0] - usual_interval(time), -np.inf if start is None else start)
        time, cases = np.append(beginning, time), counts.copy()
        may_be_negative = noise == "absolute" or (noise == "auto" and bool((cases % 1 > 0).any()))

    warnings = []
    if len(falls := np.flatnonzero(cases < 0)) and not may_be_negative:
        when, by = outbreak.when(time[falls[0] + 1]), -cases[falls[0]]
        in_doubt = {row for fall in falls.tolist() for row in _rows_in_doubt(cases, fall)}
        cases[list(in_doubt)] = np.nan
        others = f" It falls {len(falls)} times in all." * (len(falls) > 1)
        warnings.append(
            f"The total of cases falls by {by:.10g} {when}.{others} That was taken for a downward "
            f"correction, and the new cases of {len(in_doubt)} rows around it were left out."
        )
    table = np.full((3, len(time)), np.nan)
    table[1, 1:] = cases
    return Observations(time, table, True, reported, tuple(warnings))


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
