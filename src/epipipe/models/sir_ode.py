"""The deterministic SIR model, in people or in fractions of the population."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.models import checks
from epipipe.models.ode import Method, Solution, even_grid, integrate

LONGEST_WAIT = 20_000.0  # days, for a peak or for the end of an outbreak
MOST_ROWS = 50_000_000  # about 5 GB while they are made


def integrate_system(
    S: float,
    I: float,
    R: float,
    beta: float,
    gamma: float,
    dt: float,
    n_times: int,
    return_every: int,
    *,
    method: Method = "euler",
    dtype: DTypeLike = np.float64,
) -> Floats:
    """Integrate the SIR equations, as in task 4 of the HPPC assignment.

    Args:
        S, I, R: the susceptible, infected and recovered at time 0.
        beta, gamma: the rates of transmission and of recovery.
        dt, n_times: the length of a step, and the number of steps.
        return_every: the number of steps from one row to the next.
        method: "euler" or "rk4".
        dtype: float64 or float32, in which the steps are worked out.

    Returns:
        Columns t, S, I, R, with a row for step 0 and for each multiple of `return_every` up to
        `n_times`. A RuntimeWarning says if the step is so long that one of them is negative.
    """
    S, I, R = (checks.non_negative(name, n) for name, n in zip("SIR", (S, I, R), strict=True))
    checks.positive("S + I + R", S + I + R)
    beta, gamma = checks.non_negative("beta", beta), checks.non_negative("gamma", gamma)
    dt, n_times = checks.positive("dt", dt), checks.whole_number("n_times", n_times)
    return_every = checks.whole_number("return_every", return_every, least=1)
    checks.one_of("method", method, ("euler", "rk4"))
    precision = np.dtype(dtype).name if isinstance(dtype, type | np.dtype) else dtype
    checks.one_of("dtype", precision, ("float64", "float32"))
    if max(n_times, return_every) > checks.MOST_STEPS:
        raise InputError(f"n_times and return_every must be at most {checks.MOST_STEPS:.0e}")
    if (rows := n_times // return_every) > MOST_ROWS:
        raise InputError(f"{rows:,} rows are more than {MOST_ROWS:,}; raise return_every")

    every = return_every * dt
    grid = even_grid(rows * every, dt, every)
    solution = integrate((S, I, R), beta, gamma, grid, method=method, dtype=dtype)
    if not solution.states.min() >= 0:
        message = f"dt = {dt:g} is too long for these rates: a compartment becomes negative"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return np.column_stack([solution.time, *solution.states])


def stable(solution: Solution, dt: float, rates: str) -> Solution:
    """The solution, unless its step was too long for the rates, which the error then names."""
    if not solution.states.min() > -1e-9:
        raise InputError(
            f"the ODE solution is unstable with a step of {dt:g} days, {rates}; choose a "
            "shorter step"
        )
    return solution


def solve_sir(
    infected: ArrayLike,
    immune: ArrayLike = 0.0,
    *,
    beta: ArrayLike,
    tau: ArrayLike,
    days: float,
    dt: float,
    every: float = 1.0,
) -> Solution:
    """The SIR equations by Runge–Kutta, in fractions of the population."""
    start = 1.0 - np.asarray(infected) - np.asarray(immune), infected, immune
    solution = integrate(start, beta, np.divide(1.0, tau), even_grid(days, dt, every))
    return stable(solution, dt, f"beta up to {np.max(beta):g} and tau down to {np.min(tau):g}")


def peak_infected(infected: float, *, beta: ArrayLike, tau: float, dt: float) -> Floats:
    """The largest I/N for each beta, integrating for as long as the latest peak takes to come."""
    betas = np.array(beta, dtype=float, ndmin=1)
    peaks = np.empty_like(betas)
    rising, days = np.arange(len(betas)), 10 * max(tau, dt)
    while len(rising):
        I = solve_sir(infected, beta=betas[rising], tau=tau, days=days, dt=dt, every=dt).I
        peaks[rising] = [locate_peak(curve)[1] for curve in I.T]
        rising = rising[(I[-1] > I[-2]) & (days < LONGEST_WAIT)]
        days *= 2
    return peaks


def locate_peak(curve: Floats) -> tuple[float, float]:
    """Position and height of the top of a parabola through the highest point and its neighbours."""
    top = int(curve.argmax())
    if top in (0, len(curve) - 1):
        return top, float(curve[top])
    before, at, after = curve[top - 1 : top + 2]
    shift = (after - before) / (2 * ((at - before) + (at - after)))
    return float(top + shift), float(at + shift * (after - before) / 4)
