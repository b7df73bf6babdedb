"""The stochastic SIR model."""

import numpy as np
import pandas as pd

from epipipe.kernels.binomial import from_hazard
from epipipe.kernels.extinction import Rates, run_until_decided
from epipipe.models import checks
from epipipe.models.declared.running import run_whole, warn_of_the_step
from epipipe.models.ensemble import Ensemble
from epipipe.models.well_mixed import well_mixed


def simulate_sir(
    S: int,
    I: int,
    R: int = 0,
    *,
    beta: float,
    tau: float,
    days: int = 180,
    dt: float | None = None,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
    first_run: int = 0,
) -> pd.DataFrame:
    """Simulate the stochastic SIR model.

    Args:
        S, I, R: the susceptible, infected and recovered at the start.
        beta: transmission rate, per day.
        tau: typical days of being infected.
        days: how long to simulate.
        dt: the step of the exam's chain-binomial in days, which must divide a day. Without it,
            the model is that in continuous time.
        runs, first_run: how many runs to make, and the number of the first.
        seed, study: with a run's number, these two alone decide its random stream.
        threads: how many runs to work on at once.

    Returns:
        Columns run, time, S, I, R, with a row for each run and each day from 0 to `days`.
    """
    start = [checks.whole_number(name, n) for name, n in zip("SIR", (S, I, R), strict=True)]
    checks.population("S + I + R", sum(start))
    rates = {"beta": checks.non_negative("beta", beta), "gamma": 1 / checks.positive("tau", tau)}
    setup = well_mixed("sir", start, rates, days, dt)
    ensemble = Ensemble(runs, seed, threads, study, first_run)
    warn_of_the_step(setup, ensemble)
    return run_whole(setup, ensemble)


def simulate_outcomes(
    N: int,
    I: int,
    *,
    beta: float,
    tau: float,
    dt: float,
    takeoff: int,
    runs: int,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
) -> pd.DataFrame:
    """Follow outbreaks until I is 0 or at least `takeoff`. Columns: run, that I, steps taken."""
    ensemble = Ensemble(runs, seed, threads, study)
    out = np.empty((2, ensemble.runs), np.int64)
    rates = Rates(force_per_infected=beta * dt / N, p_IR=from_hazard(dt / tau))
    ensemble.run(run_until_decided, rates, N - I, I, takeoff, out, steps_per_run=round(tau / dt))
    return ensemble.table(out, ["I", "steps"])
