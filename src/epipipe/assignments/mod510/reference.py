"""The short solution's simulator, as the reference implementation of the walkers."""

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.mod510.solution.simulator import Rules, WalkSimulator
from epipipe.classic.parameters import Walk

BATCH = 150_000  # walkers or sites of the runs that go side by side; more would not fit the cache


def reference_counts(
    walk: Walk, runs: int, rng: np.random.Generator, simulator: type[WalkSimulator]
) -> dict[str, Ints]:
    """Each column of `simulate_walk` as [run, step]."""
    rules, size = Rules(**vars(walk)), max(1, BATCH // max(walk.population, walk.nx * walk.ny))
    batches = [simulator(rules, rng, min(size, runs - done)).run() for done in range(0, runs, size)]
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def reference_walk(p: Walk, *, runs: int, rng: np.random.Generator) -> pd.DataFrame:
    """The table of `simulate_walk`."""
    counts = reference_counts(p, runs, rng, WalkSimulator)
    index = pd.MultiIndex.from_product([range(runs), range(p.steps + 1)], names=["run", "step"])
    return pd.DataFrame({name: x.ravel() for name, x in counts.items()}, index).reset_index()
