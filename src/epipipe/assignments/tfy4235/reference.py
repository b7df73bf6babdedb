"""The exam's Eqs. 7–8 as printed: a draw for each transition, cell and step, by NumPy."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from epipipe.arrays import Ints
from epipipe.models.parameters import COMPARTMENTS, SEIIaR


def reference_commuter(
    matrix: ArrayLike,
    exposed: Mapping[tuple[int, int], int],
    p: SEIIaR,
    *,
    days: int,
    dt: float,
    runs: int,
    rng: np.random.Generator,
    immune: ArrayLike = 0,
    schedule: Sequence[Mapping[str, Any]] = (),
) -> pd.DataFrame:
    """The table of `simulate_commuter`. `exposed` and `immune` count people by (home, work)."""
    counts = np.asarray(matrix)
    towns, (home, work) = len(counts), np.nonzero(counts)
    S, E, I, Ia, R = np.zeros((5, len(home), runs), np.int64)  # each is [cell, run]
    for (i, j), people in exposed.items():
        E[(home == i) & (work == j)] = people
    R += np.broadcast_to(immune, counts.shape)[home, work][:, None]
    S += counts[home, work][:, None] - E - R
    beta, r_s = np.full((towns, 1), float(p.beta)), np.full((towns, 1), float(p.r_s))
    leave_E, P_IR = 1 - np.exp(-dt / p.tau_e), 1 - np.exp(-dt / p.tau_i)

    # A product with one of these sums over the cells of a row, or of a column.
    rows, columns = (csr_array(np.arange(towns)[:, None] == town) for town in (home, work))
    night, day = (rows, home, counts.sum(axis=1)), (columns, work, counts.sum(axis=0))

    def binomial(n: Ints, probability: float) -> Ints:
        drawn, anyone = np.zeros_like(n), np.flatnonzero(n > 0)
        drawn.put(anyone, rng.binomial(n.take(anyone), probability))
        return drawn

    residents = [[rows @ people for people in (S, E, I, Ia, R)]]
    for today in range(days):
        for change in schedule:
            if change["day"] == today:
                where = change.get("towns", range(towns))
                beta[where] = change.get("beta", beta[where])
                r_s[where] = change.get("r_s", r_s[where])
        for present, town, N in (night, day):
            for _ in range(round(0.5 / dt)):
                infectious = r_s * (present @ I) + p.r_a * (present @ Ia)
                P_SE = 1 - np.exp(-dt * beta * infectious / np.maximum(N, 1)[:, None])
                n_SE = rng.binomial(S, P_SE[town])
                n_onset = binomial(E, leave_E)
                n_EI = binomial(n_onset, p.f_s)  # with the line above, Eq. 8's multinomial
                n_IR, n_IaR = binomial(I, P_IR), binomial(Ia, P_IR)
                S, E = S - n_SE, E + n_SE - n_onset
                I, Ia, R = I + n_EI - n_IR, Ia + n_onset - n_EI - n_IaR, R + n_IR + n_IaR
        residents.append([rows @ people for people in (S, E, I, Ia, R)])
    values = np.transpose(residents, (3, 0, 2, 1)).reshape(-1, len(COMPARTMENTS))
    index = pd.MultiIndex.from_product([range(runs), range(days + 1), range(towns)])
    return pd.DataFrame(values, index, COMPARTMENTS).reset_index(names=["run", "time", "town"])


def commuters_left(matrix: Ints, divisor: float) -> int:
    """Those who still travel, cell by cell. Python's `round` takes a half to the even side."""
    return sum(
        round(people / divisor)
        for home, row in enumerate(matrix.tolist())
        for work, people in enumerate(row)
        if home != work
    )
