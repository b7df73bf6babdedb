"""The random walkers' SI model in vectorised NumPy."""

import numpy as np

from epipipe.arrays import Ints

N, NX, NY, Q, STEPS = 683, 50, 50, 0.9, 300
DX, DY = np.array([1, 0, -1, 0]), np.array([0, 1, 0, -1])


def numpy_runs(rng: np.random.Generator, *runs: int, sparing: bool = False) -> Ints:
    """I at each step, with no loop over walkers. The arrays may hold several `runs` at once.

    Every walker takes a draw for infection, or if `sparing` only the susceptibles who meet someone.
    """
    shape = (*runs, N)
    x, y = rng.integers(NX, size=shape), rng.integers(NY, size=shape)
    infected = np.broadcast_to(np.arange(N) == 0, shape).copy()
    first_site = NX * NY * np.arange(np.prod(runs, dtype=int)).reshape(*runs, 1)
    counts, sites = [infected.sum(axis=-1)], NX * NY * first_site.size
    for _ in range(STEPS):
        direction = rng.integers(4, size=shape)
        new_x, new_y = x + DX[direction], y + DY[direction]
        is_legal = (new_x >= 0) & (new_x < NX) & (new_y >= 0) & (new_y < NY)
        x, y = np.where(is_legal, new_x, x), np.where(is_legal, new_y, y)
        site = first_site + y * NX + x
        k = np.bincount(site[infected], minlength=sites)[site]
        if sparing:
            met = (k > 0) & ~infected
            infected[met] = rng.random(met.sum()) < 1 - (1 - Q) ** k[met]
        else:
            infected |= rng.random(shape) < 1 - (1 - Q) ** k
        counts.append(infected.sum(axis=-1))
    return np.transpose(counts)
