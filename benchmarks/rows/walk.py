"""The default SI ensemble of the random walkers, and one that is ten times as large."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from baselines.walk import N, numpy_run
from comparison import Agreement, Options, Row, Side, agree, take_turns
from epipipe import simulate_walk
from epipipe.arrays import Ints
from epipipe.assignments.mod510.solution.simulator import Rules, WalkSimulator

RUNS = 1000
BATCH = 50  # runs
COMPARED_STEPS = [10, 50, 100, 160, 200, 250]
LARGER = {"population": 10 * N, "infected": 10, "nx": 200, "ny": 125}
WALLS_AND_OVERLAP = 0.1  # by which ten outbreaks on one lattice differ from ten apart, early on


def run_by_run(seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    return np.array([numpy_run(rng) for _ in range(RUNS)])


def in_batches(seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    return np.concatenate(
        [WalkSimulator(Rules(), rng, BATCH).run()["I"] for _ in range(RUNS // BATCH)]
    )


def by_epipipe(seed: int, **changes: Any) -> Ints:
    I: Ints = simulate_walk(runs=RUNS, seed=seed, **changes).I.to_numpy()
    return I.reshape(RUNS, -1)


def at_some_steps(I: Ints) -> Ints:
    return I[:, COMPARED_STEPS]


def same_mean_and_spread(theirs: Ints, ours: Ints) -> Agreement:
    # One centre for both: each side's own would add an error that `agree` leaves out.
    centre = np.concatenate([theirs, ours]).mean(axis=0)
    return agree(*(np.hstack([I, np.abs(I - centre)]) for I in (theirs, ours)))  # type: ignore[arg-type]


def measure(options: Options) -> Iterator[Row]:
    simulate_walk()  # compiling is not timed
    single = Side(run_by_run, at_some_steps, only_once=True)
    batched = Side(in_batches, at_some_steps)
    ours = Side(by_epipipe, at_some_steps, repeats=5)
    larger = Side(partial(by_epipipe, **LARGER), at_some_steps)
    take_turns(options, ours, single, ours, batched, larger)

    work = f"{RUNS:,} runs of the lattice SI model"
    for against, side, least in (
        ("vectorised NumPy, run by run", single, 60),
        (f"the short solution, {BATCH} runs at once", batched, 15),
    ):
        same = same_mean_and_spread(side.sample, ours.sample)
        yield Row(work, against, ours.seconds, side.seconds, same, least)
    same = agree(larger.sample[:, :3] / 10, ours.sample[:, :3], WALLS_AND_OVERLAP)  # to step 100
    yield Row("ten times the lattice", "our own", larger.seconds, ours.seconds, same, most=16)
