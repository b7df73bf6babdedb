"""The random walkers in plain NumPy, with a draw for each walker and event."""

from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.models.walk_parameters import Walk

Mask = np.typing.NDArray[np.bool_]  # [run, walker]

STATES = ("S", "I", "R", "E", "Ia", "Q", "V", "D")
TOTALS = ("cases", "old_cases", "old_deaths", "quarantined")
S, I, R, E, Ia, Q, V, D = range(len(STATES))
DX, DY = np.array([[1, 0, -1, 0], [0, 1, 0, -1]], np.int32)


def reference_walk(p: Walk, *, runs: int, rng: np.random.Generator) -> pd.DataFrame:
    """The table of `simulate_walk`."""
    shape = runs, p.population

    def happens(among: Mask, probability: Any) -> Mask:
        """An independent draw for each of these walkers."""
        result: Mask = among & (probability == 1)
        if among.any() and np.any((probability > 0) & (probability < 1)):
            result[among] = rng.random(among.sum()) < np.broadcast_to(probability, shape)[among]
        return result

    def some(among: Mask, count: int) -> Mask:
        rank: Ints = np.where(among, rng.random(shape), 2).argsort().argsort()
        return among & (rank < count)

    x, y = (rng.integers(side, size=shape, dtype=np.int32) for side in (p.nx, p.ny))
    state = np.full(shape, S, np.int8)
    state[:, : p.infected] = I
    state[:, p.infected : p.infected + p.vaccinated] = V
    old = some(np.ones(shape, bool), p.old)
    p_move = p.p_move if p.p_move_old is None else np.where(old, p.p_move_old, p.p_move)
    p_death = p.p_death if p.p_death_old is None else np.where(old, p.p_death_old, p.p_death)
    q_a = p.q if p.q_asymptomatic is None else p.q_asymptomatic
    infected_at, cases = np.zeros(shape, int), (state == I).astype(int)
    quarantined = np.zeros(runs, int)

    def row() -> Ints:
        totals = [cases.sum(1), (cases * old).sum(1), (old & (state == D)).sum(1), quarantined]
        return np.array([(state == one).sum(1) for one in range(len(STATES))] + totals)

    rows = [row()]
    for step in range(1, p.steps + 1):
        direction = rng.integers(4, size=shape)
        new_x, new_y = x + DX[direction], y + DY[direction]
        moves = happens((state != Q) & (state != D), p_move)
        moves &= (new_x >= 0) & (new_x < p.nx) & (new_y >= 0) & (new_y < p.ny)
        x, y = x + moves * (new_x - x), y + moves * (new_y - y)

        site = (np.arange(runs)[:, None] * p.nx + x) * p.ny + y
        k, k_a = (
            np.bincount(site[who], minlength=runs * p.nx * p.ny)[site]
            for who in (state == I, state == Ia)
        )
        met = (state == S) & (k + k_a > 0)
        new = np.zeros(shape, bool)
        new[met] = rng.random(met.sum()) < 1 - (1 - p.q) ** k[met] * (1 - q_a) ** k_a[met]
        if p.reintroduce_every and step % p.reintroduce_every == 0:
            new |= some((state == S) & ~new, p.reintroduced)
        state[new], infected_at[new] = E, step
        cases += new

        onset = (state == E) & (step == infected_at + p.incubation)
        state[onset] = I
        state[happens(onset, p.p_asymptomatic)] = Ia
        state[happens((state == I) | (state == Q), p_death)] = D
        ill = (state == I) | (state == Ia) | (state == Q)
        state[happens(ill, p.p_recover)] = R
        isolated = happens(state == I, p.p_quarantine * (step >= p.quarantine_from))
        state[isolated] = Q
        quarantined += isolated.sum(1)
        state[happens((state == R) | (state == V), p.p_wane)] = S
        state[happens(state == S, p.p_vaccinate * (step >= p.vaccinate_from))] = V
        rows.append(row())
    values = np.transpose(rows, (2, 0, 1)).reshape(runs * (p.steps + 1), -1)
    index = pd.MultiIndex.from_product([range(runs), range(p.steps + 1)])
    return pd.DataFrame(values, index, STATES + TOTALS).reset_index(names=["run", "step"])
