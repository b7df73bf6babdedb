"""What a fit compares the model with: prevalence at each time, or the new cases between times."""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.noise import objection
from epipipe.io.intervals import Clock, Series, new_cases
from epipipe.io.outbreak import Outbreak


class Observations(NamedTuple):
    time: Floats  # the first is the start
    counts: Floats  # [compartment, time], with NaN for the gaps
    is_incidence: bool  # then the row of I holds the cases since the previous time
    reported: float  # the share of the infections that the counts include
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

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
    first = None if start is None else outbreak.clock.time_of(start)
    if outbreak.observed != "incidence":  # where a negative count is a correction
        for place, count in outbreak.negative:
            if reason := objection(noise, np.array([count])):
                raise InputError(f"{place}: {reason}")
    if outbreak.cases is None:
        found = Observations(outbreak.time, outbreak.counts, False, reported)
    else:
        found = _new_cases(outbreak.cases, first, reported, noise, outbreak.clock)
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


def _new_cases(
    series: Series, start: float | None, reported: float, noise: str, clock: Clock
) -> Observations:
    if len(series.ends) < 2 or np.count_nonzero(~np.isnan(series.values)) < 1:
        raise InputError("there is nothing to fit: new cases take at least two rows")
    if series.kind == "incidence" and start is not None and start >= series.ends[0]:
        raise InputError(
            "start must be earlier than the first row, whose cases arose before it; to leave out "
            f"rows, give {clock.reading.name('since')}"
        )
    may_be_negative = noise == "absolute" or (noise == "auto" and (series.values % 1 > 0).any())
    found = new_cases(series, start, start is not None, bool(may_be_negative), clock)
    table = np.full((3, len(found.edges)), np.nan)
    table[1, 1:] = found.counts
    return Observations(found.edges, table, True, reported, (*found.warnings,), (*found.notes,))
