"""The posterior that the runs of ABC's rounds so far give, and how far it can be trusted."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from epipipe.arrays import Floats, Ints
from epipipe.inference.sampling.abc_proposals import Proposal, log_importance, proposal_around
from epipipe.inference.sampling.abc_summaries import Neighbours, nearest
from epipipe.inference.sampling.abc_weights import (
    Weighted,
    adjusted,
    balanced,
    imbalances,
    log_kernel,
)

FEWEST_RUNS = 50  # to learn anything from
FEWEST_NEIGHBOURS = 300
# The more slack, the less of the regression adjustment is made. The last leaves plain ABC.
SLACKS = (0.05, 0.3, 1.0, 3.0, 10.0, 100.0, 1e9)
TOLERANCES = 8
# Is added to a run's last state, which the data may fix more exactly than any run can match.
BLUR = 0.05


class Runs(NamedTuple):
    """Those that did not fail."""

    numbers: Ints
    scores: Floats  # [run, parameter]
    state: Floats  # [run, measure]
    features: Floats  # [run, feature]


class Fit:
    """`sharp` is the regression-adjusted posterior. Its points are no runs, so they cannot go on.

    `posterior` therefore weights the runs themselves to have the same mean and covariance.
    """

    def __init__(
        self, runs: Runs, observed: Floats, proposals: Sequence[tuple[Proposal, int]], wanted: int
    ) -> None:
        self._parameters, self._wanted = runs.scores.shape[1], wanted
        state = runs.state + np.random.default_rng(0).normal(0, BLUR, runs.state.shape)
        points, total = np.hstack([runs.scores, state]), len(runs.numbers)
        near = Neighbours(np.arange(total), np.zeros((total, 1)), 0.0)
        if total >= FEWEST_RUNS:
            count = max(total / 3, min(6 * wanted, total * 0.6), FEWEST_NEIGHBOURS)
            near = nearest(runs.features, points, observed, int(count))
        self.numbers, self.strangeness = runs.numbers[near.runs], near.strangeness
        points, self._distances = points[near.runs], near.distances
        self._log_importance = log_importance(points[:, : self._parameters], proposals)

        kernel = log_kernel(self._distances, max(FEWEST_NEIGHBOURS, min(4 * wanted, total // 3)))
        self._near = Weighted.by_logs(points, kernel)
        moved = adjusted(self._near, near.offsets)
        # The regression has taken the proposals for the prior, which these weights put right.
        logs = kernel + log_importance(moved[:, : self._parameters], proposals)
        self._sharp = Weighted.by_logs(moved, logs)
        self.sharp = self._sharp.first(self._parameters)

    def proposal(self) -> Proposal:
        return proposal_around(self.sharp, self._near.first(self._parameters))

    @cached_property
    def weighted(self) -> tuple[Weighted, Weighted]:
        """The posterior, and plain ABC's at the same tolerance.

        It has as much of the adjustment as leaves the wanted effective size, and then the least
        tolerance. If nothing does, it is what comes closest.
        """
        scores, tried = self._near.points[:, : self._parameters], []
        imbalance = imbalances(self._near, self._sharp)
        counts = np.geomspace(min(1.3 * self._wanted, len(scores)), len(scores), TOLERANCES)
        for slack in SLACKS:
            for count in np.unique(np.rint(counts).astype(int)):
                logs = log_kernel(self._distances, count) + self._log_importance
                weights, is_in = np.zeros(len(scores)), np.isfinite(logs)
                weights[is_in] = balanced(imbalance[is_in], logs[is_in], slack)
                tried.append((Weighted(scores, weights), Weighted.by_logs(scores, logs)))
                if tried[-1][0].effective_size >= self._wanted:
                    return tried[-1]
        return max(tried, key=lambda pair: pair[0].effective_size)


def diagnostics(
    fit: Fit, before: Fit, columns_of: Callable[[Floats], pd.DataFrame]
) -> pd.DataFrame:
    """For each parameter and definition. `before` is the fit without the last round.

    `narrowing` is the width of plain ABC's interval over the posterior's, and `widening` is the
    latter over the regression-adjusted one. `shift` is how far the last round moved the adjusted
    median, in the posterior's standard deviations.
    """

    def median_and_spread(sample: Weighted) -> tuple[pd.Series, pd.Series]:
        columns, shares = columns_of(sample.points), special.ndtr([-1.5, 0, 1.5])
        found = np.quantile(columns, shares, axis=0, weights=sample.weights, method="inverted_cdf")
        low, median, high = (pd.Series(one, columns.columns) for one in found)
        return median, (high - low) / 3

    samples = *fit.weighted, fit.sharp, before.sharp
    (_, own), (_, plain), (median, sharp), (earlier, _) = map(median_and_spread, samples)
    found = {
        "ess": fit.weighted[0].effective_size,
        "narrowing": (plain / own).where(own > 0, 1.0),
        "widening": (own / sharp).where(sharp > 0, 1.0),
        "shift": ((median - earlier).abs() / own).where(own > 0, 0.0),
    }
    return pd.DataFrame(found).rename_axis("parameter")
