"""How the estimates rest on the assumptions: the model as an ODE, with one of them changed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epipipe.calibrations.norway_2020.runs import estimates, with_later_lockdown
from epipipe.inference.calibration.calibrate import sample
from epipipe.inference.calibration.engines import OdeLikelihood
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.sampling.effort import Effort

LATER = 3  # days, which takes the lockdown from 12 March to FHI's 15 March
SHORTER_DELAY = 7.77  # days from onset to admission, which FHI uses from August 2020
EFFECTIVE_DRAWS = 400


def variants(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """All are one well-mixed population."""
    schedule = [
        {key: value for key, value in change.items() if key != "travel"}
        for change in problem.keywords["schedule"]
    ]
    plain = _changed(problem, method="ode", matrix=None, schedule=schedule)
    later = _changed(plain, schedule=with_later_lockdown(schedule, LATER))
    peak = plain.values_of(plain.given_set)["import_peak"].item()
    yield "ode", plain
    yield "later_change", later
    yield "fixed_imports", _without_prior(plain, "imports")
    yield "like_fhi", _without_prior(later, "imports")
    yield "later_imports", _with_values(plain, import_peak=peak + LATER)
    yield "shorter_delay", _with_values(plain, onset_to_admission=SHORTER_DELAY)
    yield "no_easing", _without_prior(_changed(plain, schedule=schedule[:1]), "R_reopened")


def fitted(problem: Problem, seed: int) -> pd.DataFrame:
    """Its estimates, and the highest log-likelihood of any draw. They are NaN unless converged."""
    effort = Effort(seed, effective_draws=EFFECTIVE_DRAWS)
    posterior = sample(problem, effort, threads=1)
    values = posterior.draws[list(problem.priors.names)].to_numpy()
    best = OdeLikelihood(problem, threads=1)(values, np.arange(len(values)), particles=0).max()
    table = estimates(posterior).assign(log_likelihood=best).set_index("parameter")
    return (table if posterior.converged else table * np.nan).reset_index()


def _changed(problem: Problem, **keywords: Any) -> Problem:
    return replace(problem, keywords={**problem.keywords, **keywords})


def _with_values(problem: Problem, **values: float) -> Problem:
    return _changed(problem, parameters={**(problem.keywords["parameters"] or {}), **values})


def _without_prior(problem: Problem, name: str) -> Problem:
    priors = {key: prior for key, prior in problem.model.priors.items() if key != name}
    return replace(problem, model=replace(problem.model, priors=priors))
