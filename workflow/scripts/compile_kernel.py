"""Fills Numba's cache for one kernel module, by the smallest calls that reach all of it."""

from typing import Any

from epipipe.models.commuter import simulate_commuter
from epipipe.models.halving import at_step_and_half
from epipipe.models.ode import even_grid, integrate, sweep_sir
from epipipe.models.parameters import SEIIaR
from epipipe.models.seiiar import simulate_seiiar
from epipipe.models.sir import simulate_outcomes, simulate_sir
from epipipe.models.walk import simulate_walk
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake):
    match snakemake.wildcards.kernel:
        case "ode":
            integrate((1, 1, 0), 1, 1, even_grid(1, 1))
            sweep_sir((1, 1, 0), 1, 1, days=1)
            for model in ("sir", "sis", "exponential"):
                integrate((1, 1, 0), 1, 1, even_grid(1, 1), model=model, method="euler")
        case "halving":
            for method in ("euler", "rk4"):
                at_step_and_half((1, 1, 0), 1, 1, days=1, dt=1, method=method)
        case "sir":
            simulate_sir(1, 1, beta=1.0, tau=1.0, days=1)
            simulate_outcomes(2, 1, beta=1.0, tau=1.0, dt=0.5, takeoff=2, runs=1)
        case "seiiar":
            simulate_seiiar(2, 1, params=SEIIaR(), days=1, dt=0.5, runs=1)
        case "commuter":
            simulate_commuter([[2]], exposed={0: 1}, days=1)
        case "walk":
            simulate_walk(steps=0)
