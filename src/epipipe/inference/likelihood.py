"""The likelihood of a model at given values of its parameters."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import logsumexp

from epipipe import memory
from epipipe.arrays import Floats
from epipipe.checks import AtLeastOne, Count, validated
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.simulate import run_whole
from epipipe.errors import InputError
from epipipe.inference.problem import Problem, describe, problem_from
from epipipe.inference.runs import ProblemRuns, pieces
from epipipe.inference.step import step_warnings, with_step_for
from epipipe.io.surveillance import STRATA
from epipipe.model.loading import Source
from epipipe.system.spec import Half

RUNS_TO_FIND_A_FAULT = 200
LARGEST_ERROR = 0.5  # a standard error that would be larger is not given
MOST_VARIANCE_OF_ONE = 0.9  # from its weights; a time with one effective particle adds nearly 1


@dataclass(frozen=True)
class LogLikelihood:
    value: float
    standard_error: float  # 0 for the ODE, and NaN unless the replicates support one
    warnings: tuple[str, ...]
    observations: pd.DataFrame = field(repr=False, compare=False)
    method: str
    dt: float | None


def log_likelihood(
    model: Source,
    data: Any,
    *,
    method: str = "binomial",
    particles: int = 5000,
    replicates: int = 1,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    dt: float | None = None,
    matrix: Any = None,
    groups: Mapping[str, float] | None = None,
    contacts: Any = None,
    contact_rows: str | Mapping[str, str] | None = None,
    commuting_groups: Sequence[str] | None = None,
    schedule: Sequence[Mapping[str, Any]] = (),
    first_half: Half = "night",
    covariates: Any = None,
    start: Any = None,
    regions: Mapping[str, Sequence[Any]] | None = None,
    seed: int = 0,
    threads: int = 1,
    **reading: Any,
) -> LogLikelihood:
    """The log-likelihood of the data at the model's parameters. `calibrate` explains the rest.

    Args:
        method: "binomial" and "exact" estimate it with a bootstrap particle filter. That of "ode"
            is exact, unless the model has a RandomWalk.
        particles: of each filter.
        replicates: how many filters to run. Their likelihoods are averaged, and their spread gives
            the standard error.

    Returns:
        `.value` and `.standard_error`, and in `.observations` the conditional log-likelihood and
        the effective sample size at each. A value of −∞ comes with a warning that names the first
        observation which the model could not give.
    """
    found = likelihood_of(problem_from(locals(), reading), particles, replicates, seed, threads)
    for sentence in found.warnings:
        warnings.warn(sentence, UserWarning, stacklevel=2)
    return found


def likelihood_of(
    problem: Problem, particles: int, replicates: int, seed: int, threads: int
) -> LogLikelihood:
    particles = validated("particles", particles, Annotated[AtLeastOne, Field(le=10**9)])
    replicates = validated("replicates", replicates, Annotated[AtLeastOne, Field(le=10**6)])
    seed, threads = (
        validated("seed", seed, Count),
        validated("threads", threads, AtLeastOne),
    )
    if problem.sampler.is_approximate:
        raise InputError(
            "a particle filter collapses among many towns, so with a matrix only the method ode "
            "without a RandomWalk has a likelihood; calibrate needs none, and takes the others too"
        )
    if problem.spec.is_deterministic:
        return _with_warnings(_exact(problem), problem, seed, particles)
    needed = 64 * replicates * len(problem.data.rows)
    memory.require(needed, f"{replicates:,} replicates", "ask for fewer")
    problem = with_step_for(problem, problem.given_set[None])
    return _with_warnings(
        _filtered(problem, particles, replicates, seed, threads), problem, seed, particles
    )


def _with_warnings(
    found: LogLikelihood, problem: Problem, seed: int, particles: int
) -> LogLikelihood:
    sentences = [*problem.warnings, *step_warnings(problem, problem.given_set), *found.warnings]
    if found.value == -math.inf:
        sentences.append(why_impossible(problem, problem.given_set, seed, particles))
    return replace(found, warnings=tuple(sentences))


def _exact(problem: Problem) -> LogLikelihood:
    made = ProblemRuns(problem, seed=0)
    _, arguments = made.observe(problem.given_set[None], np.arange(1), 0, 1)
    each = made.observer.log_densities(made.values, arguments)[:, 0]
    table = _by_observation(problem, each, np.full(len(each), math.nan))
    return LogLikelihood(float(each.cumsum()[-1]), 0.0, (), table, **problem.system.method_and_step)


def _filtered(
    problem: Problem, particles: int, replicates: int, seed: int, threads: int
) -> LogLikelihood:
    sets = np.tile(problem.given_set, (replicates, 1))
    made, runs = ProblemRuns(problem, seed), np.arange(replicates)
    found = [
        made.filter.estimates(made.timeline(sets[own]), runs[own], particles, threads, by_row=True)
        for own in pieces(replicates, made.sets_at_once)
    ]
    by_row = np.concatenate([one.by_row for one in found])
    by_row[np.isnan(np.concatenate([one.log_likelihood for one in found]))] = math.nan
    # Some rows are weighed together, and the particles are then resampled.
    of_its_time, ess = np.nan_to_num(by_row[..., 0], nan=-math.inf), np.nan_to_num(by_row[..., 1])
    is_last = made.filter.resampled_after
    before = np.roll(np.where(is_last, of_its_time, 0).cumsum(axis=1), 1, axis=1)
    before[:, 0] = 0
    so_far = before + of_its_time
    # The filter is unbiased for the likelihood, and not for its logarithm.
    pooled = logsumexp(so_far, axis=0) - math.log(replicates)
    with np.errstate(invalid="ignore"):  # nothing can be said after an impossible row
        table = _by_observation(problem, np.diff(pooled, prepend=0), np.median(ess, axis=0))
    value, error, sentences = float(pooled[-1]), math.nan, list[str]()
    if value > -math.inf:
        is_alive = so_far[:, -1] > -math.inf
        least_variance = float(np.mean((1 / ess[is_alive] - 1 / particles)[:, is_last].sum(axis=1)))
        error, is_collapsed = _standard_error(so_far[:, -1], least_variance)
        sentences = [_about_a_collapse(problem, table, particles, replicates)] * is_collapsed
    return LogLikelihood(value, error, tuple(sentences), table, **problem.system.method_and_step)


def _standard_error(logs: Floats, least_variance: float) -> tuple[float, bool]:
    """That of the logarithm of their mean, and whether they vary too much to have one.

    The estimates are about log-normal. If their logarithms vary much, the mean rests on rare large
    ones, and the spread of those at hand says nothing. A few may also agree by chance, so the
    variance that the uneven weights cause is taken as a lower limit.
    """
    ratios, finite = np.exp(logs - logs.max()), logs[logs > -math.inf]
    variance = max(least_variance, finite.var(ddof=1) if len(finite) > 1 else 0)
    if len(logs) == 1:
        return math.nan, variance > MOST_VARIANCE_OF_ONE
    relative = ratios.var(ddof=1) / ratios.mean() ** 2
    if max(variance, math.log1p(relative)) > math.log1p(len(logs) * LARGEST_ERROR**2):
        return math.nan, True
    return math.sqrt(max(relative, least_variance) / len(logs)), False


def _by_observation(problem: Problem, conditional: Floats, ess: Floats) -> pd.DataFrame:
    rows, data = problem.data.rows.reset_index(drop=True), problem.data
    labels = ["observation", *(name for name in STRATA if (rows[name] != "").any())]
    table = rows[["time", *labels, "value"]].assign(conditional_log_likelihood=conditional, ess=ess)
    if data.start_date:
        table.insert(1, "date", data.dates(rows.time))
    return table


def _about_a_collapse(
    problem: Problem, table: pd.DataFrame, particles: int, replicates: int
) -> str:
    worst, filters = int(table.ess.argmin()), "filters vary" if replicates > 1 else "filter varies"
    return (
        f"The particle {filters} too much to give a standard error, and the log-likelihood may "
        f"well be higher than this estimate. Of {particles:,} particles, "
        f"{table.ess[worst]:,.1f} are effective at "
        f"{describe(problem.data, problem.data.rows.iloc[worst])}. Use more particles or "
        "replicates. If few stay effective, the model cannot follow the data with these parameters."
    )


def why_impossible(problem: Problem, values: Floats, seed: int, particles: int) -> str:
    """Names the first observation that cannot be given. A model that cannot be run is an error."""
    made, runs = ProblemRuns(problem, seed), np.zeros(1, np.int64)
    if problem.sampler.uses_filter:
        found = made.filter.estimates(made.timeline(values[None]), runs, particles, threads=1)
        if np.isnan(found.log_likelihood[0]):
            _simulate(problem, values, seed, RUNS_TO_FIND_A_FAULT)
            raise InputError(
                "a rate becomes negative or undefined in a few runs; bound it with max"
            )
        if found.impossible_row[0] < 0:
            return "Few particles can give the data."
        return (
            f"None of {particles:,} particles could give {_row(problem, found.impossible_row[0])}. "
            f"{_remedy(problem, found.impossible_row[0])} More particles may also help."
        )
    counts, arguments = made.observe(values[None], runs, particles, threads=1)
    if counts.failures:
        _simulate(problem, values, seed, runs=1)
        raise counts.failures[0]
    row = int(made.observer.log_densities(made.values, arguments)[:, 0].argmin())
    return (
        f"The model cannot give {_row(problem, row)}, for which it has "
        f"{made.observer.distribution(arguments[:, 0], row)}. {_remedy(problem, row)}"
    )


def _row(problem: Problem, row: int) -> str:
    own = problem.data.rows.iloc[row]
    return f"{describe(problem.data, own)}, which is {own['value']:g}"


def _remedy(problem: Problem, row: int) -> str:
    name = problem.data.rows.observation.iloc[row]
    return (
        "Check that value, the initial state and its time, and the observation "
        f"{problem.model.observations[name]}. A mean of 0 gives only 0; a small constant added to "
        "it allows for stray cases."
    )


def _simulate(problem: Problem, values: Floats, seed: int, runs: int) -> None:
    """A simulation raises an error that explains an unusable rate or initial state."""
    system = problem.system.at(problem.values_of(values))
    system = system.until(problem.days, problem.days or system.every, by=[])
    run_whole(system, Ensemble(runs, seed, 1, ""))
