"""The one solver of the deterministic models, for a single case or a whole sweep at once."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike

from epipipe.arrays import Floats, Ints
from epipipe.kernels import equations, steppers
from epipipe.kernels.ode import integrator
from epipipe.kernels.stop import make_stop
from epipipe.models.threads import run_stoppably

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
    kernel = integrator(getattr(equations, model), getattr(steppers, method))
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
    kernel = integrator(equations.sir, steppers.rk4)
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
