"""The chain-binomial SEIIaR model in one well-mixed population."""

from typing import NamedTuple

from epipipe.arrays import Ints
from epipipe.kernels.binomial import Probability, binomial, from_hazard
from epipipe.kernels.jit import inlined, kernel
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.streams import Stream, Streams

State = tuple[int, int, int, int, int]  # S, E, I, Ia, R


class Rates(NamedTuple):
    """The parameters, for one step."""

    contacts_I: float  # βΔt r_s
    contacts_Ia: float  # βΔt r_a
    f_s: Probability
    p_onset: Probability  # 1 − exp(−Δt/τ_E)
    p_recovery: Probability  # 1 − exp(−Δt/τ_I)


@inlined
def _advance(stream: Stream, state: State, force: float, rates: Rates) -> State:
    """The population one step later. `force` is the force of infection times Δt."""
    S, E, I, Ia, R = state
    n_SE = binomial(stream, S, from_hazard(force))
    # A multinomial draw in two stages: who leaves E, and who of those has symptoms.
    n_onset = binomial(stream, E, rates.p_onset)
    n_EI = binomial(stream, n_onset, rates.f_s)
    n_IR = binomial(stream, I, rates.p_recovery)
    n_IaR = binomial(stream, Ia, rates.p_recovery)
    return (
        S - n_SE,
        E + n_SE - n_onset,
        I + n_EI - n_IR,
        Ia + n_onset - n_EI - n_IaR,
        R + n_IR + n_IaR,
    )


@kernel
def run_seiiar(
    streams: Streams,
    first: int,
    stop: Stop,
    rates: Rates,
    N: int,
    exposed: int,
    steps_per_day: int,
    out: Ints,
) -> None:
    """Fill out[compartment, run, day], for a run a stream from `first` on."""
    for run in range(first, first + len(streams)):
        stream = streams[run - first]
        state = (N - exposed, exposed, 0, 0, 0)
        for day in range(out.shape[2]):
            for _ in range(steps_per_day if day else 0):
                if is_set(stop):
                    return
                force = (rates.contacts_I * state[2] + rates.contacts_Ia * state[3]) / N
                state = _advance(stream, state, force, rates)
            for compartment in range(5):
                out[compartment, run, day] = state[compartment]
