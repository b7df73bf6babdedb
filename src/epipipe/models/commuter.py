"""The stochastic SEIIaR metapopulation model, whose towns are joined by commuters."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from epipipe.models.commuter_setup import CommuterSetup, Exposed, Schedule
from epipipe.models.declared.running import run_in_pieces, run_whole, warn_of_the_step
from epipipe.models.ensemble import Ensemble
from epipipe.models.parameters import Half, SEIIaR


def simulate_commuter(
    matrix: Any,
    *,
    exposed: Exposed,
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
    schedule: Schedule = (),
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
        first_half: whether each 24 hours begin with the "night" at home or the "day" at work.

    Returns:
        Columns run, time, town, S, E, I, Ia, R: the residents of each town, counted from 0, for
        each run and each day from 0 to `days`.
    """
    setup = CommuterSetup(
        matrix,
        exposed=exposed,
        params=params,
        days=days,
        dt=dt,
        immune=immune,
        travel=travel,
        schedule=schedule,
        first_half=first_half,
    )
    ensemble = Ensemble(runs, seed, threads, study, first_run)
    warn_of_the_step(setup.declared, ensemble)
    return run_whole(setup.declared, ensemble)


def commute_in_pieces(
    setup: CommuterSetup, ensemble: Ensemble, most_runs: int
) -> Iterator[pd.DataFrame]:
    """The table of `simulate_commuter`, at most so many runs at a time."""
    return run_in_pieces(setup.declared, ensemble, most_runs)
