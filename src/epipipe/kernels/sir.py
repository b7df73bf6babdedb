"""The stochastic SIR model as a chain of binomial draws (the exam's Eqs. 4–6)."""

from typing import NamedTuple

from epipipe.arrays import Ints
from epipipe.kernels.binomial import Chance, binomial, from_hazard
from epipipe.kernels.jit import inlined, kernel
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.streams import Stream, Streams


class Rates(NamedTuple):
    """The parameters, for one step."""

    hazard_per_infected: float  # βΔt / N
    p_IR: Chance


@kernel
def run_sir(
    streams: Streams, first: int, stop: Stop, rates: Rates, steps_per_day: int, out: Ints
) -> None:
    """Fill out[compartment, run, day] from its day 0, for a run a stream from `first` on."""
    for run in range(first, first + len(streams)):
        stream = streams[run - first]
        S, I, R = out[0, run, 0], out[1, run, 0], out[2, run, 0]
        for day in range(1, out.shape[2]):
            for _ in range(steps_per_day):
                if is_set(stop):
                    return
                n_SI, n_IR = _transitions(stream, S, I, rates)
                S, I, R = S - n_SI, I + n_SI - n_IR, R + n_IR
            out[0, run, day], out[1, run, day], out[2, run, day] = S, I, R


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
        S, I, steps = S0, I0, 0
        while 0 < I < takeoff and not is_set(stop):
            n_SI, n_IR = _transitions(stream, S, I, rates)
            S, I, steps = S - n_SI, I + n_SI - n_IR, steps + 1
        out[0, run], out[1, run] = I, steps


@inlined
def _transitions(stream: Stream, S: int, I: int, rates: Rates) -> tuple[int, int]:
    p_SI = from_hazard(rates.hazard_per_infected * I)
    return binomial(stream, S, p_SI), binomial(stream, I, rates.p_IR)
