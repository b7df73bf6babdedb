"""The short solution, called as the scorecard needs it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.hppc.solution.fit import fit_rates
from epipipe.assignments.hppc.solution.sir import halving_difference, integrate_system
from epipipe.classic.reference_ode import scipy_sir

Problem = tuple[float, float, float, float, float]  # S, I, R, β, γ


def reference_euler(problem: Problem, dt: float, steps: int) -> Floats:
    """[step, compartment]. It runs as plain Python, which takes less time than compiling it."""
    return integrate_system(*problem, dt, steps, 1, float)[:, 1:]


def reference_difference(problem: Problem, days: int, dt: float, real: type) -> float:
    """Task 3's largest difference, with every operation rounded to `real`."""
    with np.errstate(all="ignore"):  # too long a step goes off to infinity
        difference = halving_difference(integrate_system, problem, days, dt, real)
    return float(np.abs(difference).max()) if np.isfinite(difference).all() else np.inf


def reference_fit(
    data: pd.DataFrame, start: Sequence[float], start_time: float, noise: str, guess: Floats
) -> dict[str, float]:
    """With SciPy's solver, for data with the columns time, compartment and observed."""
    time, row = np.unique([start_time, *data.time], return_inverse=True)
    column = data.compartment.map("SIR".index)

    def model(beta: float, gamma: float) -> Floats:
        return np.asarray(scipy_sir(start, beta, gamma, time)[row[1:], column])

    beta, gamma = fit_rates(model, data.observed.to_numpy(), noise, tuple(guess))
    return {"beta": beta, "gamma": gamma, "r0": beta / gamma}
