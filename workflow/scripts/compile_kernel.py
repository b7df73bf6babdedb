"""Fills Numba's cache for one kernel module, by the smallest calls that reach all of it."""

from typing import Any

from epipipe.classic.ode import even_grid, integrate, sweep_sir
from epipipe.classic.stochastic import simulate_commuter, simulate_sir
from epipipe.classic.walk import simulate_walk
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    match snakemake.wildcards.kernel:
        case "fixed_steps":
            integrate((1, 1, 0), 1, 1, even_grid(1, 1))
            sweep_sir((1, 1, 0), 1, 1, days=1)
            for model in ("sir", "sis", "exponential"):
                integrate((1, 1, 0), 1, 1, even_grid(1, 1), model=model, method="euler")
        case "chain_binomial":
            simulate_commuter([[1]], exposed={0: 1}, days=1)
        case "binomial_lanes":
            simulate_sir(1, 1, beta=1, tau=10, days=1)
        case "walk":
            simulate_walk(steps=0)
