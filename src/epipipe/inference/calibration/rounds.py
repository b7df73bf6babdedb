"""Takes a problem through the rounds of the sampler that suits its method."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pandas as pd

from epipipe.errors import InputError
from epipipe.inference.abc import ABC
from epipipe.inference.calibration.engines import DataSimulator, FilterLikelihood, OdeLikelihood
from epipipe.inference.calibration.step import with_first_step
from epipipe.inference.likelihood import why_impossible
from epipipe.inference.mcmc import MCMC
from epipipe.inference.methods import ABC_ROUNDS, Effort, is_approximate
from epipipe.inference.problem import Problem
from epipipe.inference.sampler import NoFiniteLikelihood, Progress, Sample, Sampler

PARTICLES_TO_EXPLAIN = 5000


def sampler_for(problem: Problem, effort: Effort, threads: int) -> Sampler:
    problem.require_priors()
    problem = with_first_step(problem)
    if is_approximate(problem.method, problem.has_matrix):
        simulator = DataSimulator(problem, effort.seed, threads)
        return ABC(problem.priors, simulator, problem.data.rows, effort)
    if problem.method == "ode":
        return MCMC(problem.priors, OdeLikelihood(problem, threads), effort)
    return MCMC(problem.priors, FilterLikelihood(problem, effort.seed, threads), effort)


def silently(_task: str, _share: float) -> None:
    """A Progress that shows nothing."""


def all_rounds(
    problem: Problem, effort: Effort, threads: int, progress: Progress = silently
) -> Sample:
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
        return sampler.finish(tables, problem.derived)


def joined_rounds(
    problem: Problem, effort: Effort, tables: Sequence[pd.DataFrame], threads: int
) -> Sample:
    """From the parts of all rounds, in their order."""
    with explaining_failure(problem, effort):
        return sampler_for(problem, effort, threads).finish(tables, problem.derived)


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
            cause = why_impossible(with_first_step(problem), failure.values, effort.seed, particles)
        except InputError as error:
            cause = str(error)
        raise InputError(
            f"the data are impossible with every parameter set that was drawn from the priors. "
            f"For example, with {values}: {cause}"
        ) from None
