"""The exact distribution of a tiny model in one town. Nothing here uses epipipe's code.

A configuration is the people in each group and state, followed by a running total of each of the
`counted` transitions. Those with more than `most` people are dropped.
"""

import math
from itertools import product

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

from support.literal import NOWHERE, Equations


class MasterEquation:
    def __init__(self, model, start, counted=(), most=np.inf, contacts=None):
        """`start` has a dict of people for each group."""
        self.equations = equations = Equations(model, contacts)
        self.shape, self.most = (len(start), len(equations.states)), most
        self.sizes = np.array([sum(one.values()) for one in start]) + 1e-99
        self.values = {name: np.array(value) for name, value in model["parameters"].items()}
        people = np.zeros(self.shape, int)
        for group, own in enumerate(start):
            people[group, list(map(equations.first, own))] = list(own.values())
        self.jumps = np.zeros((len(start), len(equations.arrows), people.size + len(counted)), int)
        for group, arrow in np.ndindex(self.jumps.shape[:2]):
            source, target, name, _ = equations.arrows[arrow]
            change = np.zeros_like(people)
            change[group, source] -= source != NOWHERE
            change[group, target] += target != NOWHERE
            self.jumps[group, arrow] = [*change.flat, *(name == one for one in counted)]

        found, steps = [(*people.flat, *[0] * len(counted))], np.vstack(self.jumps)
        self.number = {found[0]: 0}
        for configuration in found:
            for new in map(tuple, configuration + steps):
                if min(new) >= 0 and sum(new[: people.size]) <= most and new not in self.number:
                    self.number[new] = len(found)
                    found.append(new)
        self.configurations = np.array(found)
        self.people = self.configurations[:, : people.size].reshape(-1, *self.shape)

    def outcomes(self):
        """What a table shows of each configuration: stages are added up."""
        shown = (self.people @ self.equations.to_compartments).reshape(len(self.people), -1)
        return np.c_[shown, self.configurations[:, self.people[0].size :]]

    def solve(self, method, days, dt):
        """The configurations' probabilities on each whole day. Rates hold for a step."""
        self.is_leaping = method == "tau_leap"
        probabilities, days_found, previous = np.eye(1, len(self.people))[0], [], None
        for step in range(round(days / dt)):
            rates = self.equations.rates(self.people[:, None], step * dt, self.values, self.sizes)
            if not np.array_equal(rates, previous):
                make = self.generator if method == "exact" else self.step_matrix
                matrix, previous = make(dt * rates[:, 0]), rates
            is_exact = method == "exact"
            probabilities = (
                expm_multiply(matrix, probabilities) if is_exact else matrix @ probabilities
            )
            days_found += [probabilities] * ((step + 1) * dt % 1 == 0)
        assert probabilities.sum() > 1 - 1e-5, "too much is dropped"
        return days_found

    def generator(self, hazards):
        exposed = np.dstack([self.people, np.ones(self.people.shape[:2])])
        flows = (hazards * exposed[..., self.equations.source]).reshape(len(hazards), -1)
        entries = [(np.vstack(self.jumps), own) for own in flows]
        return self.matrix(entries) - sparse.diags_array(flows.sum(axis=1))

    def step_matrix(self, hazards):
        return self.matrix(map(self.ways_of_a_step, self.people, hazards))

    def ways_of_a_step(self, people, hazards):
        """Every change that a step can make, with its probability."""
        source, draws = self.equations.source, []
        for (group, state), count in np.ndenumerate(people):
            if (total := hazards[group, source == state].sum()) > 0:
                shares = hazards[group, source == state] / total
                staying = max(1 - total, 0) if self.is_leaping else math.exp(-total)
                chances = [staying, *(1 - staying) * shares]
                draws += [
                    ([0 * self.jumps[0, 0], *self.jumps[group, source == state]], chances)
                ] * count
        for group, arrow in product(range(len(people)), np.flatnonzero(source == NOWHERE)):
            counts = np.arange(self.most + 1)
            chances = stats.poisson.pmf(counts, hazards[group, arrow])
            draws.append((np.outer(counts, self.jumps[group, arrow]), chances))
        changes, chances = 0 * self.jumps[0, :1], np.ones(1)
        for own_changes, own_chances in draws:
            changes = (changes[:, None] + own_changes).reshape(-1, changes.shape[1])
            changes, chances = merged(changes, np.outer(chances, own_chances).ravel())
        return changes, chances

    def matrix(self, entries):
        """[to, from], of the changes and their weights for each configuration."""
        found = [
            (weight, self.number[new], old)
            for old, (changes, weights) in enumerate(entries)
            for new, weight in zip(
                map(tuple, self.configurations[old] + changes), weights, strict=True
            )
            if new in self.number
        ]
        weights, *positions = zip(*found, strict=True)
        return sparse.csr_array((weights, tuple(positions)), shape=(len(self.people),) * 2)


def merged(rows, weights):
    """The different rows, each with the sum of its weights."""
    keys = rows @ (np.ptp(rows) + 1) ** np.arange(rows.shape[1])
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], np.bincount(which, weights)
