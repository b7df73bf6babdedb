"""Carries a run's people over to the finer cells that a new level of travel needs."""

import numpy as np

from epipipe.arrays import Ints
from epipipe.models.declared.population import Population


class Splitting:
    """`fine` is the population `coarse`, divided at further levels of travel."""

    def __init__(self, coarse: Population, fine: Population) -> None:
        levels = np.unique(np.append(coarse.cells.least_travel, 1))

        def keys(population: Population) -> Ints:
            home, work, group, least_travel, _ = population.cells
            pair = (group * coarse.towns + home) * coarse.towns + work
            return np.asarray(pair * len(levels) + np.searchsorted(levels, least_travel))

        order = np.argsort(known := keys(coarse))
        self._parent = order[np.searchsorted(known, keys(fine), sorter=order)]
        self._coarse_size, self._fine_size = coarse.cells.size, fine.cells.size
        siblings = np.argsort(self._parent, kind="stable")
        parents = self._parent[siblings]
        # How many of its parent's parts come after each cell.
        self._later = np.empty_like(siblings)
        self._later[siblings] = np.searchsorted(parents, parents, "right") - 1
        self._later[siblings] -= np.arange(len(siblings))

    def __call__(self, people: Ints, rng: np.random.Generator) -> Ints:
        """Deal out people[state, cell] at random, whatever their state."""
        left, unplaced = people.copy(), self._coarse_size.copy()
        out = np.zeros((len(people), len(self._parent)), np.int64)
        for later in range(self._later.max(), 0, -1):
            cells = np.flatnonzero(self._later == later)
            parents, room = self._parent[cells], self._fine_size[cells]
            others = unplaced[parents]  # these include any who have left the model
            unplaced[parents] -= room
            for state, there in enumerate(left[:, parents]):
                others, some = others - there, np.flatnonzero(there)
                taken = rng.hypergeometric(there[some], others[some], room[some])
                out[state, cells[some]] = taken
                left[state, parents[some]] -= taken
                room[some] -= taken
        out[:, self._later == 0] = left[:, self._parent[self._later == 0]]
        return out
