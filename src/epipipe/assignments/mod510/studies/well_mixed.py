"""The SI model in discrete steps, for a crowd that is mixed anew before each of them."""

import numpy as np
from scipy.special import gammaln, xlogy

from epipipe.arrays import Floats, Ints
from epipipe.classic.parameters import Walk

MOST_FOR_A_MATRIX = 1500  # walkers; a larger crowd is simulated
RUNS = 10_000


def well_mixed_prevalence(walk: Walk, rng: np.random.Generator) -> Floats:
    """The mean of I at each step, if any two walkers meet with the probability 1/sites.

    This is Reed and Frost's chain-binomial model without recovery.
    """
    N = walk.population

    def risk(I: Ints) -> Floats:
        probability: Floats = 1 - (1 - walk.q / (walk.nx * walk.ny)) ** I
        return probability

    means = [float(walk.infected)]
    if N > MOST_FOR_A_MATRIX:
        I = np.full(RUNS, walk.infected)
        for _ in range(walk.steps):
            I += rng.binomial(N - I, risk(I))
            means.append(I.mean())
        return np.array(means)

    I = np.arange(N + 1)
    before, after = np.triu_indices(N + 1)
    transitions = np.zeros((N + 1, N + 1))
    transitions[before, after] = _binomial(after - before, N - before, risk(before))
    distribution = 1.0 * (walk.infected == I)
    for _ in range(walk.steps):
        # Not `@`, whose threads make such small products slow on a busy machine.
        distribution = np.einsum("i,ij->j", distribution, transitions)
        means.append(distribution @ I)
    return np.array(means)


def _binomial(k: Ints, n: Ints, p: Floats) -> Floats:
    ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    probability: Floats = np.exp(ways + xlogy(k, p) + xlogy(n - k, 1 - p))
    return probability
