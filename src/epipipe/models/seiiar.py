"""The stochastic SEIIaR model in one well-mixed population."""

import pandas as pd

from epipipe.kernels.binomial import from_hazard, from_probability
from epipipe.kernels.seiiar import Rates, run_seiiar
from epipipe.models import checks
from epipipe.models.ensemble import Ensemble
from epipipe.models.parameters import COMPARTMENTS, SEIIaR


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
    steps_per_day = checks.steps_per_day(dt)
    rates = step_rates(params, steps_per_day)
    ensemble = Ensemble(runs, seed, threads, study)
    out = ensemble.allocate(5, days + 1)
    ensemble.run(
        run_seiiar, rates, N, exposed, steps_per_day, out, steps_per_run=days * steps_per_day
    )
    return ensemble.table(out, COMPARTMENTS, "time")


def step_rates(params: SEIIaR, steps_per_day: int) -> Rates:
    dt = 1 / steps_per_day
    return Rates(
        contacts_I=float(params.beta) * dt * float(params.r_s),
        contacts_Ia=float(params.beta) * dt * float(params.r_a),
        f_s=from_probability(float(params.f_s)),
        p_onset=from_hazard(dt / float(params.tau_e)),
        p_recovery=from_hazard(dt / float(params.tau_i)),
    )
