"""Fills Numba's cache for one calibration, by running its model once as its sampler will."""

from contextlib import suppress
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.inference.runs import DataSimulator, ProblemLikelihood
from epipipe.inference.step import with_first_step
from epipipe.pipeline.calibrations.jobs import load_job
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    problem = load_job(snakemake.params.fit).problem
    values, runs = problem.given_set[None], np.arange(1)
    with suppress(InputError):  # the model's own values need not be any that the priors allow
        problem = with_first_step(problem)
        if problem.sampler.is_approximate:
            DataSimulator(problem, seed=0, threads=1)(values, runs)
        else:
            ProblemLikelihood(problem, seed=0, threads=1)(values, runs, particles=8)
