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
    usual, warnings = usual_interval(time), []
    if outbreak.observed == "cumulative":
        cases = np.diff(counts)
    else:
        if start is not None and start >= time[0]:
            raise InputError(
                "start must be earlier than the first row, whose cases arose before it"
            )
        time, cases = (
            np.append(max(time[0] - usual, -np.inf if start is None else start), time),
            counts.copy(),
        )

    is_noise = outbreak.observed == "incidence" and (
        noise == "absolute" or (noise == "auto" and (cases % 1 > 0).any())
    )
    if len(falls := np.flatnonzero(cases < 0)) and not is_noise:
        when, by = outbreak.when(time[falls[0] + 1]), -cases[falls[0]]
        # Either the total before the fall was too high or the one after it too low.
        cases[np.clip([falls - 1, falls, falls + 1], 0, len(cases) - 1)] = np.nan
        others = f" It falls {len(falls)} times in all." * (len(falls) > 1)
        warnings.append(
            f"The total of cases falls by {by:.10g} {when}. That was taken for a downward "
            f"correction, so the new cases of that row and of its two neighbours were left out."
            + others
        )
    table = np.full((3, len(time)), np.nan)
    table[1, 1:] = cases
    return Observations(time, table, True, reported, tuple(warnings))
