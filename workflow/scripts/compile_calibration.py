"""Fills Numba's cache for one calibration, by running its model once as its sampler will."""

from contextlib import suppress
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.inference.calibration.engines import DataSimulator, FilterLikelihood, OdeLikelihood
from epipipe.inference.calibration.step import with_first_step
from epipipe.inference.methods import is_approximate
from epipipe.pipeline.calibrations.jobs import restored
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    problem = restored(snakemake.params.fit).problem
    values, runs = problem.given_set[None], np.arange(1)
    with suppress(InputError):  # the model's own values need not be any that the priors allow
        problem = with_first_step(problem)
        if is_approximate(problem.method, problem.has_matrix):
            DataSimulator(problem, seed=0, threads=1)(values, runs)
        elif problem.method == "ode":
            OdeLikelihood(problem, threads=1)(values, runs, particles=0)
        else:
            FilterLikelihood(problem, seed=0, threads=1)(values, runs, particles=8)
