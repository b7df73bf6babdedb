"""What the studies of the walkers share: ensembles in pieces, their summaries and their rates."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.assignments.mod510.reference import reference_walk
from epipipe.assignments.mod510.settings import Mod510
from epipipe.classic.parameters import Walk
from epipipe.classic.walk import count_in_pieces
from epipipe.engines.ensemble import Ensemble
from epipipe.pipeline.study_jobs import Job
from epipipe.statistics.estimates import Estimate, pooled_median, ratio_of_sums

REFERENCE_WORK = 10_000  # moves of the reference implementation for each run of the ensemble
FEWEST_REFERENCE_RUNS = 4
LATE = 0.05  # the share of the walkers who are still susceptible when an outbreak nears its end


def on_the_lattice(project: Mod510, **changes: float) -> Walk:
    return Walk(**project.lattice.model_dump() | changes)


def checked_ensemble(
    walk: Walk, runs: int, job: Job, case: str, every: int = 1
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The table named `case`, and in the table `plain` some runs of the reference implementation.

    Both have a row `every` so many steps, and one for the last.
    """
    for piece in count_in_pieces(walk, Ensemble(runs, **job.ensemble(case))):
        yield case, thinned(piece, every)
    work = walk.steps * max(walk.population, walk.nx * walk.ny / 4)
    fewer = max(FEWEST_REFERENCE_RUNS, math.ceil(runs * min(REFERENCE_WORK / work, 1)))
    reference = reference_walk(walk, runs=fewer, rng=job.generator(case))
    yield "plain", thinned(reference, every).assign(case=case)


def thinned(runs: pd.DataFrame, every: int) -> pd.DataFrame:
    return runs[(runs.step % every == 0) | (runs.step == runs.step.max())]


def read_runs(job: Job, case: str, *columns: str) -> tuple[Ints, dict[str, Ints]]:
    """The steps, and each column as [run, step]."""
    return by_run(pd.concat(job.tables.pieces(case, ["step", *columns])), columns)


def read_reference(job: Job, case: str, *columns: str) -> dict[str, Ints]:
    return by_run(job.tables["plain"].query(f"case == '{case}'"), columns)[1]


def by_run(table: pd.DataFrame, columns: Sequence[str]) -> tuple[Ints, dict[str, Ints]]:
    steps = table.step.unique()
    return steps, {name: table[name].to_numpy().reshape(-1, len(steps)) for name in columns}


def spreads(steps: Ints, counts: Mapping[str, Ints]) -> pd.DataFrame:
    """The sample mean and standard deviation of each count at each step."""
    return pd.concat(
        pd.DataFrame({"name": name, "step": steps, "mean": x.mean(0), "sd": x.std(0, ddof=1)})
        for name, x in counts.items()
    )


def beta_terms(S: Ints, I: Ints, population: int) -> Floats:
    """βₙΔt of the assignment's Eq. 4 from counts[run, step]; NaN where S or I is 0."""
    pairs = (S * I)[:, 1:]
    terms: Floats = -np.diff(S) * population / np.where(pairs > 0, pairs, np.nan)
    return terms


def representative_betas(terms: Floats) -> dict[str, Estimate | None]:
    mean = ratio_of_sums(np.nansum(terms, axis=1), np.isfinite(terms).sum(axis=1))
    return {"mean": mean, "median": pooled_median(terms)}


def make_up_of_terms(terms: Floats, S: Ints, population: int) -> dict[str, float]:
    """Which terms of Eq. 4 pull its mean up, and which pull its median down."""
    defined = np.isfinite(terms)
    late = defined & (S[:, 1:] < LATE * population)
    samples = {
        "zero_share": terms[defined] == 0,
        "late_share": late[defined],
        "late_mean": terms[late],
        "earlier_mean": terms[defined & ~late],
    }
    return {"late_below": LATE} | {name: x.mean() for name, x in samples.items() if x.size}


def infectious_period(I: Ints, R: Ints) -> Estimate | None:
    """τ in steps: the person-steps at risk of recovery, divided by the recoveries.

    Illnesses that outlast the run count too. The mean of the finished ones would be too short.
    """
    recoveries = np.diff(R)
    return ratio_of_sums((I[:, 1:] + recoveries).sum(axis=1), recoveries.sum(axis=1))
