"""The short solution as a reference implementation, in the terms of epipipe's own models."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.solution import commuter
from epipipe.assignments.tfy4235.solution.seiiar import Disease
from epipipe.classic.parameters import COMPARTMENTS, SEIIaR
from epipipe.system.spec import Half


def reference_commuter(
    matrix: ArrayLike,
    exposed: Mapping[tuple[int, int], int],
    p: SEIIaR,
    *,
    days: int,
    dt: float,
    runs: int,
    rng: np.random.Generator,
    first_half: Half = "night",
) -> pd.DataFrame:
    """The table of `epipipe.simulate_commuter`. `exposed` counts people by (home, work)."""
    start, disease = commuter.initial_state(matrix, dict(exposed)), Disease(**asdict(p))
    residents = commuter.simulate_commuter(start, disease, days, dt, runs, rng, first_half)
    values = residents.transpose(3, 1, 2, 0)
    index = pd.MultiIndex.from_product(list(map(range, values.shape[:3])))
    table = pd.DataFrame(values.reshape(-1, len(COMPARTMENTS)), index, COMPARTMENTS)
    return table.reset_index(names=["run", "time", "town"])


def commuters_left(matrix: Ints, divisor: float) -> int:
    """Those who still travel when the others work from home."""
    reduced = commuter.work_from_home(matrix, divisor)
    return int(reduced.sum() - reduced.trace())
