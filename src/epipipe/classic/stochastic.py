"""The exam's stochastic models: SIR, SEIIaR, and SEIIaR in towns that commuters join."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from epipipe import checks
from epipipe.checks import Count, DayStep, NonNegative, Positive, validated
from epipipe.classic.parameters import SEIIaR, check_seiiar_schedule
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.simulate import run_whole, warn_of_the_step
from epipipe.errors import InputError
from epipipe.kernels.extinction import Rates, run_until_decided
from epipipe.kernels.variates import from_hazard
from epipipe.model.loading import built_in
from epipipe.system.mistakes import checked_system
from epipipe.system.spec import Half, Spec
from epipipe.system.system import System, build


def well_mixed(
    name: str,
    start: Mapping[str, int],
    parameters: Mapping[str, float],
    days: int,
    dt: float | None,
) -> System:
    """A built-in model in one population. Its table has run, time and the compartments."""
    if dt is not None:
        validated("dt", dt, DayStep)
    days = validated("days", days, Count)
    spec = Spec(
        built_in(name), parameters=parameters, initial=start, dt=dt, days=days, transitions=()
    )
    return build(spec)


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
    start = {name: validated(name, n, Count) for name, n in zip("SIR", (S, I, R), strict=True)}
    checks.population("S + I + R", sum(start.values()))
    rates = {
        "beta": validated("beta", beta, NonNegative),
        "gamma": 1 / validated("tau", tau, Positive),
    }
    system = well_mixed("sir", start, rates, days, dt)
    ensemble = Ensemble(runs, seed, threads, study, first_run)
    warn_of_the_step(system, ensemble)
    return run_whole(system, ensemble)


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


def simulate_seiiar(
    N: int,
    exposed: int,
    *,
    params: SEIIaR,
    days: int,
    dt: float,
    runs: int,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
) -> pd.DataFrame:
    """Columns run, time, S, E, I, Ia, R, with a row for each run and day."""
    ensemble = Ensemble(runs, seed, threads, study)
    system = well_mixed("seiiar", {"S": N - exposed, "E": exposed}, asdict(params), days, dt)
    return run_whole(system, ensemble)


def simulate_commuter(
    matrix: Any,
    *,
    exposed: Mapping[Any, int],
    params: SEIIaR = SEIIaR(),
    days: int = 180,
    dt: float | None = None,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
    first_run: int = 0,
    immune: float = 0.0,
    travel: float = 1.0,
    schedule: Sequence[Mapping[str, Any]] = (),
    first_half: Half = "night",
) -> pd.DataFrame:
    """Simulate SEIIaR in towns whose people mix at home by night and at work by day.

    Args:
        matrix: entry (i, j) counts those who live in town i and work in town j. An array, nested
            lists, a SciPy sparse matrix, or what `read_matrix` returns.
        exposed: who is exposed at the start. `{0: 50}` is 50 people who live and work in town 0,
            and `{(0, 1): 5}` is 5 who live in town 0 and work in town 1. A string is a name.
        params: the disease.
        days: how long to simulate.
        dt: the step of the exam's chain-binomial in days, which must divide half a day. Without
            it, the model is that in continuous time.
        runs, first_run: how many runs to make, and the number of the first.
        seed, study: with a run's number, these two alone decide its random stream.
        threads: how many runs to work on at once.
        immune: the share of each town's residents who start in R.
        travel: multiplies the commuters. Those who no longer commute work in their home town.
        schedule: changes such as `{"day": 30, "beta": 0.3, "r_s": 0.5, "towns": ["Oslo"]}`. Each
            holds from that day on, for all who are then in those towns, or else everywhere.
            It takes all that `simulate` does, such as a change of `travel`.
        first_half: whether each 24 hours begin with the "night" at home or the "day" at work.

    Returns:
        Columns run, time, town, S, E, I, Ia, R: the residents of each town, counted from 0, for
        each run and each day from 0 to `days`.
    """
    options = {"immune": immune, "travel": travel, "schedule": schedule, "first_half": first_half}
    system = commuter_system(matrix, exposed=exposed, params=params, days=days, dt=dt, **options)
    ensemble = Ensemble(runs, seed, threads, study, first_run)
    warn_of_the_step(system, ensemble)
    return run_whole(system, ensemble)


def commuter_system(
    matrix: Any, *, exposed: Any, params: SEIIaR, days: int, **options: Any
) -> System:
    """`simulate_commuter` explains the arguments."""
    if not isinstance(params, SEIIaR):
        raise InputError(f"params must be an SEIIaR, such as SEIIaR(beta=0.4); got {params!r}")
    if not isinstance(exposed, Mapping):
        raise InputError(f"exposed must map towns to people, such as {{0: 50}}; got {exposed!r}")
    if matrix is None:
        raise InputError("matrix must be a square table of counts; got None")
    options |= {"days": validated("days", days, Count), "parameters": asdict(params)}
    spec = Spec(built_in("seiiar"), matrix=matrix, exposed=exposed, transitions=(), **options)
    check_seiiar_schedule(spec.schedule)
    return checked_system(spec)
