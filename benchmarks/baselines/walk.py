"""The random walkers' SI model in vectorised NumPy.

For a single run this is faster than the project's short solution, which also serves the extensions.
"""

import numpy as np

from epipipe.arrays import Ints

N, NX, NY, Q, STEPS = 683, 50, 50, 0.9, 300
DX, DY = np.array([1, 0, -1, 0]), np.array([0, 1, 0, -1])


def numpy_run(rng: np.random.Generator) -> Ints:
    """I at each step, with no loop over walkers. Every walker takes a draw for infection."""
    x, y = rng.integers(NX, size=N), rng.integers(NY, size=N)
    infected = np.arange(N) == 0
    counts = [infected.sum()]
    for _ in range(STEPS):
        direction = rng.integers(4, size=N)
        new_x, new_y = x + DX[direction], y + DY[direction]
        is_legal = (new_x >= 0) & (new_x < NX) & (new_y >= 0) & (new_y < NY)
        x, y = np.where(is_legal, new_x, x), np.where(is_legal, new_y, y)
        site = y * NX + x
        k = np.bincount(site[infected], minlength=NX * NY)[site]
        infected |= rng.random(N) < 1 - (1 - Q) ** k
        counts.append(infected.sum())
    return np.array(counts)
