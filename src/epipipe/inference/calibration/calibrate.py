"""Fits a declared model to data, by the sampler that suits its method."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
from tqdm import tqdm

from epipipe.errors import InputError
from epipipe.inference.calibration.engines import DataSimulator, FilterLikelihood, OdeLikelihood
from epipipe.inference.calibration.impossible import why_impossible
from epipipe.inference.calibration.posterior import Posterior
from epipipe.inference.calibration.problem import Problem, pose
from epipipe.inference.sampling.abc import ABC
from epipipe.inference.sampling.effort import ABC_ROUNDS, Effort, is_approximate
from epipipe.inference.sampling.interface import NoFiniteLikelihood, Progress, Sampler
from epipipe.inference.sampling.mcmc import MCMC
from epipipe.models import checks
from epipipe.models.declared.loading import Source
from epipipe.models.parameters import Half

PARTICLES_TO_EXPLAIN = 5000


def calibrate(
    model: Source,
    data: Any,
    *,
    method: str = "ode",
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
    chains: int = 4,
    effective_draws: int | None = None,
    budget: int | None = None,
    particles: int | None = None,
    seed: int = 0,
    threads: int = 1,
    progress: bool = False,
    **reading: Any,
) -> Posterior:
    """Find the posterior of the parameters that have priors. docs/calibrating.md is the manual.

    Args:
        model: one with observations and priors. `simulate` explains the keywords that it shares.
        data: a file, a DataFrame or a dict, with `time` or `date` and a column named after each
            observation. Columns `town`, `region` or `group` say whom a row counts.
        method: "ode" is sampled by MCMC, and "binomial" and "exact" by particle MCMC. With a
            matrix, "binomial" takes approximate Bayesian computation.
        schedule: as for `simulate`, but a day may be a date, and days, values and people may be
            expressions in the parameters, which are so fitted.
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
    effort = Effort(seed, chains, effective_draws, budget, particles)
    threads = checks.whole_number("threads", threads, least=1)
    problem.require_priors()
    for doubt in problem.warnings:  # before the work, which may be long or fail
        warnings.warn(doubt, UserWarning, stacklevel=2)
    with progress_bar(progress) as report:
        posterior = sample(problem, effort, threads, report)
    for doubt in posterior.warnings:
        if doubt not in problem.warnings:
            warnings.warn(doubt, UserWarning, stacklevel=2)
    return posterior


@contextmanager
def progress_bar(is_shown: bool) -> Iterator[Progress]:
    look = "{desc}: {percentage:3.0f} %|{bar}| {elapsed}"
    with tqdm(total=1, disable=not is_shown, leave=False, bar_format=look) as bar:

        def report(task: str, share: float) -> None:
            bar.set_description_str(task, refresh=False)
            bar.update(min(share, 1) - bar.n)

        yield report


def sampler_for(problem: Problem, effort: Effort, threads: int) -> Sampler:
    problem.require_priors()
    if is_approximate(problem.method, problem.has_matrix):
        simulator = DataSimulator(problem, effort.seed, threads)
        return ABC(problem.priors, simulator, problem.data.rows, effort)
    if problem.method == "ode":
        return MCMC(problem.priors, OdeLikelihood(problem, threads), effort)
    return MCMC(problem.priors, FilterLikelihood(problem, effort.seed, threads), effort)


def sample(problem: Problem, effort: Effort, threads: int, progress: Progress) -> Posterior:
    """All rounds and parts, one after the other."""
    sampler, tables = sampler_for(problem, effort, threads), list[pd.DataFrame]()
    is_abc = is_approximate(problem.method, problem.has_matrix)
    rounds, parts = (ABC_ROUNDS, 1) if is_abc else (1, effort.chains)
    with explaining_failure(problem, effort):
        for round_ in range(rounds):
            earlier = list(tables)
            for part in range(parts):
                own = progress if is_abc else _of_one_chain(progress, part, parts)
                tables.append(sampler.part(round_, part, parts, earlier, own))
    progress("Checking the fit", 1)
    return posterior_from(problem, effort, tables, threads, sampler)


def _of_one_chain(progress: Progress, chain: int, chains: int) -> Progress:
    def report(task: str, share: float) -> None:
        progress(f"Chain {chain + 1} of {chains}, {task}", (chain + min(share, 1)) / chains)

    return report


@contextmanager
def explaining_failure(problem: Problem, effort: Effort) -> Iterator[None]:
    """For a sampler that finds no parameter set with which the data are possible."""
    try:
        yield
    except NoFiniteLikelihood as failure:
        pairs = zip(problem.priors.names, failure.values, strict=True)
        values = ", ".join(f"{name} = {value:.4g}" for name, value in pairs)
        try:
            particles = effort.particles or PARTICLES_TO_EXPLAIN
            cause = why_impossible(problem, failure.values, effort.seed, particles)
        except InputError as error:
            cause = str(error)
        raise InputError(
            f"the data are impossible with every parameter set that was drawn from the priors. "
            f"For example, with {values}: {cause}"
        ) from None


def posterior_from(
    problem: Problem,
    effort: Effort,
    tables: Sequence[pd.DataFrame],
    threads: int,
    sampler: Sampler | None = None,
) -> Posterior:
    """From the parts of all rounds, in their order."""
    with explaining_failure(problem, effort):
        found = (sampler or sampler_for(problem, effort, threads)).finish(tables, problem.derived)
    return Posterior.checked(problem, found, effort.seed, threads)
