"""The assignments' deterministic models with a fixed step, for one case or a whole sweep."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike

from epipipe import checks
from epipipe.arrays import Floats, Ints
from epipipe.checks import AtLeastOne, Count, Fraction, NonNegative, Number, Positive, validated
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.kernels import fixed_steps
from epipipe.kernels.fixed_steps import State, halver, integrator
from epipipe.kernels.jit import make_stop

Model = Literal["sir", "sis", "exponential"]
Method = Literal["euler", "rk4"]
Start = tuple[ArrayLike, ArrayLike, ArrayLike]  # S, I, R

# A Runge–Kutta step of this share of the shortest time scale leaves an error near 1e-6 of N.
FINE_STEP = 0.1
STEPS_IN_A_MOMENT = 5_000_000  # so few are not worth a thread that Ctrl-C can stop
DAYS_PER_STRETCH = 10  # of a sweep, after which its step is chosen anew
_COMPILED: set[Any] = set()  # the kernels that have run; compiling takes more than a moment


class Grid(NamedTuple):
    """The times at which a row is kept, and the steps that lead from each to the next."""

    time: Floats
    dt: Floats
    steps: Ints

    def half_steps(self) -> Floats:
        halves = np.repeat(self.dt / 2, 2 * self.steps)
        times: Floats = self.time[0] + np.concatenate([[0], np.cumsum(halves)])
        return times


def even_grid(days: float, dt: float, every: float = 1.0) -> Grid:
    """From 0 to `days`, with a row `every` so many days. That must be a multiple of `dt`."""
    rows = round(days / every)
    steps = np.full(rows, round(every / dt))
    return Grid(np.arange(rows + 1) * float(every), np.full(rows, float(dt)), steps)


def grid_through(times: Floats, longest_step: float) -> Grid:
    """A row at each of these times, which must not fall."""
    gaps = np.diff(times)
    steps = np.ceil(gaps / longest_step).astype(np.int64)
    return Grid(times, gaps / np.maximum(steps, 1), steps)


class Solution(NamedTuple):
    time: Floats  # [row]
    states: Floats  # [compartment, row, case]

    @property
    def S(self) -> Floats:
        return self.states[0, ...]

    @property
    def I(self) -> Floats:  # noqa: E743
        return self.states[1, ...]

    @property
    def R(self) -> Floats:
        return self.states[2, ...]

    def table(self) -> pd.DataFrame:
        """Of the first case."""
        S, I, R = self.states[:, :, 0]
        return pd.DataFrame({"time": self.time, "S": S, "I": I, "R": R})


def integrate(
    start: Start,
    beta: ArrayLike,
    gamma: ArrayLike,
    grid: Grid,
    *,
    model: Model = "sir",
    method: Method = "rk4",
    dtype: DTypeLike = np.float64,
    beta_factor: Callable[[Floats], Floats] | None = None,
) -> Solution:
    """Integrate along the grid. An unstable solution is returned as it is.

    The start and the rates are each one number, or an array with a number a case. `beta_factor`
    is a function of time by which β is multiplied.
    """
    state, beta, gamma = _side_by_side(start, beta, gamma, dtype)
    out = np.empty((len(grid.time), *state.shape), dtype)
    out[0] = state
    # In the exponential model the susceptible stand for an endless supply.
    contact = beta / (state[0] if model == "exponential" else state.sum(axis=0))
    factor = np.array(beta_factor(grid.half_steps()) if beta_factor else [1], dtype)
    kernel = integrator(getattr(fixed_steps, model), getattr(fixed_steps, method))
    _run_integrator(kernel, contact, gamma, factor, grid, state, out[1:])
    return Solution(grid.time, out.swapaxes(0, 1))


def sweep_sir(start: Start, beta: ArrayLike, gamma: ArrayLike, days: int) -> Solution:
    """Many SIR outbreaks by Runge–Kutta, a row a day, with steps chosen to give about 1e-6 of N.

    The step is chosen anew for each stretch of days, and lengthens as the outbreaks burn out.
    The steps are taken in float64. The rows are kept in float32, which holds that accuracy.
    """
    state, beta, gamma = _side_by_side(start, beta, gamma)
    people = state.sum(axis=0)
    contact, time = beta / people, np.arange(days + 1.0)
    out = np.empty((days + 1, *state.shape), np.float32)
    out[0] = state
    kernel = integrator(fixed_steps.sir, fixed_steps.rk4)
    for first in range(0, days, DAYS_PER_STRETCH):
        end = first + DAYS_PER_STRETCH + 1
        grid = grid_through(time[first:end], _longest_step(state, people, contact, gamma))
        _run_integrator(kernel, contact, gamma, np.ones(1), grid, state, out[first + 1 : end])
    return Solution(time, out.swapaxes(0, 1))


def _longest_step(state: Floats, people: Floats, contact: Floats, gamma: Floats) -> float:
    """For all the cases, from now on.

    Prevalence can never grow faster than at β(S + I)/N − γ, to which γ/2 is added as a margin. It
    falls at γ at most, and an error in that counts for less the fewer are still infected.
    """
    S, I, _ = state
    growth, decline = contact * (S + I) - gamma / 2, gamma * (1 / 3 + I / people)
    return FINE_STEP / float(max(growth.max(), decline.max(), FINE_STEP))


def _run_integrator(
    kernel: Any,
    contact: Floats,
    gamma: Floats,
    factor: Floats,
    grid: Grid,
    state: Floats,
    out: Floats,
) -> None:
    arguments = (contact, gamma, factor, grid.dt.astype(state.dtype), grid.steps, state, out)
    if kernel in _COMPILED and int(grid.steps.sum()) * len(contact) <= STEPS_IN_A_MOMENT:
        kernel(make_stop(), *arguments)
    else:
        run_stoppably(lambda task, stop: kernel(stop, *task), [arguments], threads=1)
        _COMPILED.add(kernel)


def _side_by_side(
    start: Start, beta: ArrayLike, gamma: ArrayLike, dtype: DTypeLike = np.float64
) -> tuple[Floats, Floats, Floats]:
    """The state [compartment, case], and the two rates with a number a case."""
    rows = np.empty((5, np.broadcast(*start, beta, gamma).size), dtype)
    rows[0], rows[1], rows[2], rows[3], rows[4] = *start, beta, gamma
    return rows[:3], rows[3], rows[4]


# The deterministic SIR model, in people or in fractions of the population.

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
    S, I, R = (validated(name, n, NonNegative) for name, n in zip("SIR", (S, I, R), strict=True))
    validated("S + I + R", S + I + R, Positive)
    beta, gamma = validated("beta", beta, NonNegative), validated("gamma", gamma, NonNegative)
    dt, n_times = validated("dt", dt, Positive), validated("n_times", n_times, Count)
    return_every = validated("return_every", return_every, AtLeastOne)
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


# The SIS model and exponential growth by Euler's method, every step kept.

STEPS_PER_PIECE = 10_000
Pieces = Iterator[tuple[Floats, Floats]]  # times and values, a piece at a time to bound memory


def sis_steps(rho: float, alpha: float, i0: float, *, step: float, t_end: float) -> Pieces:
    """dI/dt = ρI(1 − I) − αI."""
    rho, alpha = validated("rho", rho, NonNegative), validated("alpha", alpha, NonNegative)
    start = 1 - validated("i0", i0, Fraction), i0, 0.0
    return _pieces("sis", start, rho, alpha, step, _step_count(step, t_end))


def exponential_steps(c: float, *, step: float, t_end: float) -> Pieces:
    """dX/dt = cX, from X = 1."""
    c, start = validated("c", c, Number), (1.0, 1.0, 0.0)
    return _pieces("exponential", start, c, 0.0, step, _step_count(step, t_end))


def joined(pieces: Pieces) -> tuple[Floats, Floats]:
    time, values = zip(*pieces, strict=True)
    return np.concatenate(time), np.concatenate(values)


def _step_count(step: float, t_end: float) -> int:
    """The whole steps that fit."""
    count: float = validated("t_end", t_end, NonNegative) / validated("step", step, Positive)
    if 0 < t_end < step:
        raise InputError(f"step must not be longer than t_end, {t_end:g}; got {step:g}")
    if count > checks.MOST_STEPS:
        raise InputError(f"a step of {step:g} takes more than {checks.MOST_STEPS:.0e} steps")
    return round(count) if checks.divides(step, t_end) else math.floor(count)


def _pieces(model: Model, state: State, beta: float, gamma: float, h: float, steps: int) -> Pieces:
    for done in range(0, max(steps, 1), STEPS_PER_PIECE):
        count = min(STEPS_PER_PIECE, steps - done)
        grid = even_grid(count * h, h, every=h)
        with np.errstate(all="ignore"):  # an unstable solution goes on as inf and NaN
            solution = integrate(state, beta, gamma, grid, model=model, method="euler")
        state = tuple(solution.states[:, -1, 0])
        first = 1 if done else 0  # the piece before has given row 0
        yield (done + np.arange(first, count + 1)) * h, solution.I[first:, 0]


# An outbreak beside the same one at half the step, to see how far the method has converged.


def at_step_and_half(
    start: State, beta: float, gamma: float, *, days: int, dt: float, method: Method
) -> dict[str, Floats]:
    """For each precision, [day, step or half step, compartment]. `dt` must divide a day."""
    double, single = (np.full((days + 1, 2, 3), start, real) for real in (np.float64, np.float32))
    halve = halver(getattr(fixed_steps, method))
    for day in range(1, days + 1):
        double[day], single[day] = double[day - 1], single[day - 1]
        halve(beta / sum(start), float(gamma), float(dt), round(1 / dt), double[day], single[day])
    return {"float64": double, "float32": single}
