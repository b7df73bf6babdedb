"""Makes a problem's sampler, and takes it through its rounds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import pandas as pd

from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.inference.abc import ABC
from epipipe.inference.likelihood import why_impossible
from epipipe.inference.mcmc import MCMC
from epipipe.inference.methods import Control, NoFiniteLikelihood, Progress, Sample, Sampler
from epipipe.inference.problem import Problem
from epipipe.inference.runs import DataSimulator, ProblemLikelihood
from epipipe.inference.sequential import Sequential
from epipipe.inference.step import with_first_step

PARTICLES_TO_EXPLAIN = 5000


def _mcmc(problem: Problem, control: Control, threads: int) -> Sampler:
    return MCMC(problem.priors, ProblemLikelihood(problem, control.seed, threads), control)


def _abc(problem: Problem, control: Control, threads: int) -> Sampler:
    simulator = DataSimulator(problem, control.seed, threads)
    return ABC(problem.priors, simulator, problem.data.rows, control)


def _smc(problem: Problem, control: Control, _threads: int) -> Sampler:
    return Sequential(problem, control)


MAKERS = {"mcmc": _mcmc, "pmcmc": _mcmc, "smc": _smc, "abc": _abc}  # as methods.py names them


def sampler_for(problem: Problem, control: Control, threads: int) -> Sampler:
    problem.require_priors()
    return MAKERS[problem.sampler.name](with_first_step(problem), control, threads)


def silently(_task: str, _share: float) -> None:
    """A Progress that shows nothing."""


def all_rounds(
    problem: Problem, control: Control, threads: int, progress: Progress = silently
) -> Sample:
    """One round after the other."""
    sampler, tables = sampler_for(problem, control, threads), list[pd.DataFrame]()
    method, made = problem.sampler, dict[int, pd.DataFrame]()
    parts = control.chains if method.has_chains else 1

    def make(round_: int, part: int, _stop: object = None) -> None:
        own = _of_one_chain(progress, part, parts) if method.has_chains else progress
        made[part] = sampler.part(round_, part, parts, tables, own)

    with explaining_failure(problem, control):
        for round_ in range(method.rounds):
            if method.shares_threads or threads == 1:
                for part in range(parts):
                    make(round_, part)
            else:
                run_stoppably(partial(make, round_), range(parts), threads)
            tables += [made[part] for part in range(parts)]
        return sampler.finish(tables, problem.derived)


def joined_rounds(
    problem: Problem, control: Control, tables: Sequence[pd.DataFrame], threads: int
) -> Sample:
    """From the parts of all rounds, in their order."""
    with explaining_failure(problem, control):
        return sampler_for(problem, control, threads).finish(tables, problem.derived)


def _of_one_chain(progress: Progress, chain: int, chains: int) -> Progress:
    def report(task: str, share: float) -> None:
        progress(f"Chain {chain + 1} of {chains}, {task}", (chain + min(share, 1)) / chains)

    return report


@contextmanager
def explaining_failure(problem: Problem, control: Control) -> Iterator[None]:
    """For a sampler that finds no parameter set with which the data are possible."""
    try:
        yield
    except NoFiniteLikelihood as failure:
        try:
            particles = control.particles or PARTICLES_TO_EXPLAIN
            cause = why_impossible(
                with_first_step(problem), failure.values, control.seed, particles
            )
        except InputError as error:
            cause = str(error)
        raise InputError(
            f"the data are impossible with every parameter set that was drawn from the priors. "
            f"For example, with {problem.named(failure.values)}: {cause}"
        ) from None
