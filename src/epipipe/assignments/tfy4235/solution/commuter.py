"""The commuter model of Problems 2D and 2E. A matrix has the indices [home, work]."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from epipipe.assignments.tfy4235.solution.seiiar import Disease, force_of_infection, seiiar_step


def initial_state(matrix: ArrayLike, exposed: dict[tuple[int, int], int]) -> np.ndarray:
    """The matrices of S, E, I, Ia and R. `exposed` counts people by (home, work)."""
    E, I, Ia, R = np.zeros((4, *np.shape(matrix)), dtype=int)
    for group, people in exposed.items():
        E[group] = people
    return np.array([matrix - E, E, I, Ia, R])


def simulate_commuter(
    start: np.ndarray, p: Disease, days: int, dt: float, runs: int, rng: Generator, first_half: str
) -> np.ndarray:
    """Returns the residents' S, E, I, Ia and R, each with the indices [day, town, run]."""
    matrix = start.sum(axis=0)
    home, work = np.nonzero(matrix)  # a group is all who share a home and a workplace
    state = [np.tile(people[home, work, None], runs) for people in start]  # each is [group, run]

    # Sparse tables [town, group]: lives_in @ I adds up I over the groups that live in each town.
    towns = np.arange(len(matrix))[:, None]
    lives_in, works_in = csr_array(towns == home), csr_array(towns == work)
    night = (lives_in, home, matrix.sum(axis=1))
    day = (works_in, work, matrix.sum(axis=0))

    history = [[lives_in @ people for people in state]]
    for _ in range(days):
        for is_in, town, present in {"day": (day, night), "night": (night, day)}[first_half]:
            N = np.maximum(present, 1)[:, None]  # an empty town must not give 0/0
            for _ in range(round(0.5 / dt)):
                _, _, I, Ia, _ = state
                force = force_of_infection(is_in @ I, is_in @ Ia, N, p)
                state = seiiar_step(state, force[town], p, dt, rng)
        history.append([lives_in @ people for people in state])
    return np.stack(history, axis=1)


def work_from_home(matrix: np.ndarray, divisor: float) -> np.ndarray:
    """The matrix with fewer commuters. Those who stop commuting work in their home town."""
    commuters = np.round(matrix / divisor).astype(int)
    np.fill_diagonal(commuters, 0)
    np.fill_diagonal(commuters, matrix.sum(axis=1) - commuters.sum(axis=1))
    return commuters
