"""Eqs. 7–8 as a plain Numba loop of five binomials for each non-empty cell."""

import numba
import numpy as np

from epipipe import SEIIaR
from epipipe.arrays import Ints


def simulate_reference(
    counts: Ints, exposed: int, days: int, dt: float, seed: int, *, legacy: bool = False
) -> Ints:
    """I + Ia among the residents [day, town], with `exposed` people in the first cell.

    It draws with `Generator.binomial`, or if `legacy` with `np.random.binomial`.
    """
    home, work = np.nonzero(counts)
    state = np.zeros((len(home), 5), np.int64)
    state[:, 0] = counts[home, work]
    state[0, :2] += -exposed, exposed
    present = np.array([counts.sum(axis=1), counts.sum(axis=0)])
    p = SEIIaR()
    parameters = (p.beta, p.r_s, p.r_a, p.f_s, float(p.tau_e), float(p.tau_i))
    _seed_legacy(seed)
    rng = None if legacy else np.random.default_rng(seed)
    infected: Ints = _loop(rng, state, np.array([home, work]), present, parameters, days, dt)
    return infected


@numba.njit  # type: ignore[untyped-decorator]
def _seed_legacy(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002


@numba.njit  # type: ignore[untyped-decorator]
def _loop(
    rng: np.random.Generator | None,
    state: Ints,
    town_of: Ints,
    present: Ints,
    parameters: tuple[float, ...],
    days: int,
    dt: float,
) -> Ints:
    def binomial(n: int, p: float) -> int:  # Numba inlines this, and compiles only one branch
        if rng is None:
            return np.random.binomial(n, p)  # noqa: NPY002
        return rng.binomial(n, p)

    beta, r_s, r_a, f_s, tau_e, tau_i = parameters
    p_onset, p_recovery = 1 - np.exp(-dt / tau_e), 1 - np.exp(-dt / tau_i)
    infected = np.zeros((days + 1, present.shape[1]), np.int64)
    for day in range(1, days + 1):
        for shift in range(2):
            for _ in range(round(0.5 / dt)):
                pressure = np.zeros(present.shape[1])
                for cell in range(len(state)):
                    pressure[town_of[shift, cell]] += r_s * state[cell, 2] + r_a * state[cell, 3]
                p_SE = 1 - np.exp(-dt * beta * pressure / np.maximum(present[shift], 1))
                for cell in range(len(state)):
                    n_SE = binomial(state[cell, 0], p_SE[town_of[shift, cell]])
                    n_onset = binomial(state[cell, 1], p_onset)
                    n_EI = binomial(n_onset, f_s)
                    n_IR = binomial(state[cell, 2], p_recovery)
                    n_IaR = binomial(state[cell, 3], p_recovery)
                    state[cell, 0] -= n_SE
                    state[cell, 1] += n_SE - n_onset
                    state[cell, 2] += n_EI - n_IR
                    state[cell, 3] += n_onset - n_EI - n_IaR
                    state[cell, 4] += n_IR + n_IaR
        for cell in range(len(state)):
            infected[day, town_of[0, cell]] += state[cell, 2] + state[cell, 3]
    return infected
