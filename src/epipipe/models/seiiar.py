"""The stochastic SEIIaR model in one well-mixed population."""

from dataclasses import asdict

import pandas as pd

from epipipe.models.declared.running import run_whole
from epipipe.models.ensemble import Ensemble
from epipipe.models.parameters import SEIIaR
from epipipe.models.well_mixed import well_mixed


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
    setup = well_mixed("seiiar", [N - exposed, exposed, 0, 0, 0], asdict(params), days, dt)
    return run_whole(setup, ensemble)
