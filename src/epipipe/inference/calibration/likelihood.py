"""The likelihood of a model at given values of its parameters."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from epipipe.errors import InputError
from epipipe.inference.calibration.engines import FilterLikelihood, OdeLikelihood
from epipipe.inference.calibration.impossible import why_impossible
from epipipe.inference.calibration.problem import pose
from epipipe.inference.sampling.effort import is_approximate
from epipipe.models import checks
from epipipe.models.declared.loading import Source
from epipipe.models.parameters import Half


class LogLikelihood(NamedTuple):
    value: float
    standard_error: float  # 0 for the ODE, and NaN if there are no replicates to compare
    warnings: tuple[str, ...] = ()


def log_likelihood(
    model: Source,
    data: Any,
    *,
    method: str = "binomial",
    particles: int = 5000,
    replicates: int = 1,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    dt: float = 0.1,
    matrix: Any = None,
    groups: Mapping[str, float] | None = None,
    contacts: Any = None,
    commuting_groups: Sequence[str] | None = None,
    schedule: Sequence[Mapping[str, Any]] = (),
    first_half: Half = "night",
    start: Any = None,
    regions: Mapping[str, Sequence[Any]] | None = None,
    seed: int = 0,
    threads: int = 1,
    **reading: Any,
) -> LogLikelihood:
    """The log-likelihood of the data at the model's parameters. `calibrate` explains the rest.

    Args:
        method: "binomial" and "exact" estimate it with a bootstrap particle filter. That of "ode"
            is exact.
        particles: of each filter.
        replicates: how many filters to run. Their likelihoods are averaged, and their spread gives
            the standard error.

    Returns:
        `.value` and `.standard_error`. A value of −∞ comes with a warning that names the first
        observation which the model could not give.
    """
    problem = pose(
        model,
        data,
        method=method,
        parameters=parameters,
        initial=initial,
        dt=dt,
        matrix=matrix,
        groups=groups,
        contacts=contacts,
        commuting_groups=commuting_groups,
        schedule=schedule,
        first_half=first_half,
        start=start,
        regions=regions,
        **reading,
    )
    particles = checks.whole_number("particles", particles, least=1, most=10**9)
    replicates = checks.whole_number("replicates", replicates, least=1, most=10**6)
    seed, threads = (
        checks.whole_number("seed", seed),
        checks.whole_number("threads", threads, least=1),
    )
    if is_approximate(method, problem.has_matrix):
        raise InputError(
            "a particle filter collapses among many towns, so with a matrix only the method ode "
            "has a likelihood; calibrate needs none, and takes the method binomial too"
        )
    if method == "ode":
        value, error = OdeLikelihood(problem, 1)(problem.given_set[None], np.arange(1), 0)[0], 0.0
    else:
        sets = np.tile(problem.given_set, (replicates, 1))
        estimates = FilterLikelihood(problem, seed, threads)(sets, np.arange(replicates), particles)
        value, error = _log_of_mean(estimates)
    doubts = list(problem.warnings)
    if value == -math.inf:
        doubts.append(why_impossible(problem, problem.given_set, seed, particles))
    for doubt in doubts:
        warnings.warn(doubt, UserWarning, stacklevel=2)
    return LogLikelihood(float(value), float(error), tuple(doubts))


def _log_of_mean(logs: Any) -> tuple[float, float]:
    """The filter is unbiased for the likelihood, and not for its logarithm."""
    if logs.max() == -math.inf:
        return -math.inf, math.nan
    ratios = np.exp(logs - logs.max())
    error = ratios.std(ddof=1) / math.sqrt(len(logs)) if len(logs) > 1 else math.nan
    return logs.max() + math.log(ratios.mean()), error / ratios.mean()
