"""Fills Numba's cache for some forecasts, by making a rough one."""

from dataclasses import replace
from typing import Any

from epipipe.forecasts.fits import make_fits
from epipipe.pipeline.forecasts.jobs import PlannedForecast
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    plan = PlannedForecast.of_a_job(snakemake.params.given).plan
    rough = replace(plan, control=replace(plan.control, budget=100, particles=8))
    make_fits(rough, plan.fits[:1], threads=1)
