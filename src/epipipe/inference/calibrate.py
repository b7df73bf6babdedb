"""Fits a declared model to data, by MCMC, by particle MCMC or by ABC."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
from tqdm import tqdm

from epipipe.checks import AtLeastOne, validated
from epipipe.inference.methods import Control, Progress, Sample
from epipipe.inference.posterior import Posterior
from epipipe.inference.problem import Problem, problem_from
from epipipe.inference.samplers import all_rounds, joined_rounds, silently
from epipipe.inference.step import with_first_step, with_step_for
from epipipe.model.loading import Source
from epipipe.system.spec import Half


def calibrate(
    model: Source,
    data: Any,
    *,
    method: str = "ode",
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
    sampler: str | None = None,
    chains: int = 4,
    effective_draws: int | None = None,
    budget: int | None = None,
    particles: int | None = None,
    seed: int = 0,
    threads: int = 1,
    progress: bool = False,
    **reading: Any,
) -> Posterior:
    """Find the posterior of the parameters that have priors. docs/forecasting.md is the manual.

    Args:
        model: one with observations and priors. `simulate` explains the keywords that it shares.
        data: a file, a DataFrame or a dict, with `time` or `date` and a column named after each
            observation. Columns `town`, `region` or `group` say whom a row counts.
        sampler: "mcmc", "pmcmc" for particle MCMC, or "abc" for approximate Bayesian computation.
            By default it is the first for the method "ode", the second for a stochastic method
            or a RandomWalk, and the third for those with a matrix.
        parameters: values that are fixed, also where the model has a prior. A list in place of a
            single value asks for a fit by group.
        schedule: as for `simulate`, but a day may be a date, and days, values and people may be
            expressions in the parameters, which are so fitted.
        covariates: as for `simulate`. With `where={"location": ...}`, they are that location's.
        start: the time or date of the initial state; by default 0, or one interval before the
            first date.
        regions: the towns of each region that the data name.
        chains: how many independent Markov chains to run.
        effective_draws: at how many to stop, of all chains together.
        budget: the most parameter sets to try. If it ends first, the result is not converged.
        particles: of each filter; by default as many as its noise calls for.
        seed: it alone decides the draws, on any number of threads.
        progress: whether to show a progress bar.
        reading: the options of `fit_sir` for reading a file, such as `column` and `where`.
    """
    problem = problem_from(locals(), reading)
    control = Control(seed, chains, effective_draws, budget, particles)
    threads = validated("threads", threads, AtLeastOne)
    problem.require_priors()
    for warning in problem.warnings:  # before the work, which may be long or fail
        warnings.warn(warning, UserWarning, stacklevel=2)
    with progress_bar(progress) as report:
        posterior = sample(problem, control, threads, report)
    for warning in posterior.warnings:
        if warning not in problem.warnings:
            warnings.warn(warning, UserWarning, stacklevel=2)
    return posterior


@contextmanager
def progress_bar(is_shown: bool) -> Iterator[Progress]:
    look = "{desc}: {percentage:3.0f} %|{bar}| {elapsed}"
    with tqdm(total=1, disable=not is_shown, leave=False, bar_format=look) as bar:

        def report(task: str, share: float) -> None:
            bar.set_description_str(task, refresh=False)
            bar.update(min(share, 1) - bar.n)

        yield report


def sample(
    problem: Problem, control: Control, threads: int, progress: Progress = silently
) -> Posterior:
    problem = with_first_step(problem)
    found = all_rounds(problem, control, threads, progress)
    return _checked(problem, control, found, threads, progress)


def posterior_from(
    problem: Problem, control: Control, tables: Sequence[pd.DataFrame], threads: int
) -> Posterior:
    """From the parts of all rounds, in their order."""
    problem = with_first_step(problem)
    return _checked(problem, control, joined_rounds(problem, control, tables, threads), threads)


def _checked(
    problem: Problem, control: Control, found: Sample, threads: int, progress: Progress = silently
) -> Posterior:
    """It starts again if the draws need a shorter step than the priors' medians did."""
    progress("Checking the fit", 1)
    finer = with_step_for(problem, found.draws[list(problem.priors.names)].to_numpy())
    if finer.step != problem.step:
        return sample(finer, control, threads, progress)
    return Posterior.validated(problem, found, control, threads)
