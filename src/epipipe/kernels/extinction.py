"""The chain-binomial SIR model, only until an outbreak has died out or taken off.

Most of its steps have no event, and are leapt over. The general engine has no rule for stopping.
"""

from typing import NamedTuple

from epipipe.arrays import Ints
from epipipe.kernels.jit import Stop, inlined, is_set, kernel
from epipipe.kernels.streams import Stream, Streams, uniform
from epipipe.kernels.variates import Probability, binomial, exponential, from_hazard

MOST_EVENTS_ONE_BY_ONE = 4.0  # expected in a step; for more, two binomial draws are faster
LONGEST_LEAP = 1e6  # steps; a longer one could overflow


class Rates(NamedTuple):
    """The parameters, for one step."""

    force_per_infected: float  # βΔt / N
    p_IR: Probability


@kernel
def run_until_decided(
    streams: Streams,
    first: int,
    stop: Stop,
    rates: Rates,
    S0: int,
    I0: int,
    takeoff: int,
    out: Ints,
) -> None:
    """Run until I is 0 or at least `takeoff`, and put that I and the steps taken in out[:, run]."""
    for run in range(first, first + len(streams)):
        stream = streams[run - first]
        S, I, gap, steps = S0, I0, exponential(stream), 0
        while 0 < I < takeoff and not is_set(stop):
            total = _total_hazard(S, I, rates)
            if total <= MOST_EVENTS_ONE_BY_ONE:  # leap over the steps in which no clock rings
                quiet = int(min(gap / total, LONGEST_LEAP))
                gap, steps = gap - quiet * total, steps + quiet
            S, I, gap = _step(stream, S, I, gap, rates)
            steps += 1
        out[0, run], out[1, run] = I, steps


@inlined
def _total_hazard(S: int, I: int, rates: Rates) -> float:
    return S * (rates.force_per_infected * I) + I * rates.p_IR.hazard


@inlined
def _step(stream: Stream, S: int, I: int, gap: float, rates: Rates) -> tuple[int, int, float]:
    """S, I and the gap one step later."""
    force, total = rates.force_per_infected * I, _total_hazard(S, I, rates)
    if not total <= MOST_EVENTS_ONE_BY_ONE:  # `>` would miss the NaN of 0 × an infinite rate
        n_SI, n_IR = binomial(stream, S, from_hazard(force)), binomial(stream, I, rates.p_IR)
        return S - n_SI, I + n_SI - n_IR, gap
    # Give each person an exponential clock: it rings within the step with the binomial's own
    # probability. `gap` is the hazard, summed over all clocks, that passes before the next ring.
    may_recover, time_left = I, 1.0
    while gap < total * time_left:
        time_left -= gap / total
        is_infection = uniform(stream) * total < S * force
        S, may_recover = S - is_infection, may_recover - 1 + is_infection
        I += 2 * is_infection - 1
        gap, total = exponential(stream), S * force + may_recover * rates.p_IR.hazard
    return S, I, gap - total * time_left
