"""Approximate Bayesian computation by adaptive importance sampling (population Monte Carlo).

The first round draws from the prior, and each later one from around the posterior so far. The runs
of all rounds are pooled. A draw is a run that was really made, so a forecast can go on from it.
docs/algorithms.md explains the method.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, special

from epipipe.arrays import Floats, Ints
from epipipe.inference.abc_summaries import Features, Neighbours, nearest
from epipipe.inference.methods import (
    ABC_BUDGET,
    ABC_ROUNDS,
    PARTICLES,
    RUN,
    Control,
    Derive,
    NoFiniteLikelihood,
    Progress,
    Sample,
    Simulator,
)
from epipipe.inference.priors import Priors

# Weights the nearest runs: by their distance, and so as to undo what the tolerance adds.

NEWTON_STEPS = 30
# Added to correlations, since a run's last state may all but follow from its parameters.
LEAST_VARIANCE = 0.02


class Weighted(NamedTuple):
    points: Floats  # [run, dimension]
    weights: Floats  # their sum is 1

    @classmethod
    def by_logs(cls, points: Floats, logs: Floats) -> "Weighted":
        weights = np.exp(logs - logs.max())
        return cls(points, weights / weights.sum())

    @property
    def effective_size(self) -> float:
        """Kish's effective sample size."""
        return float(1 / (self.weights**2).sum())

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the covariance."""
        mean = np.einsum("n,ni->i", self.weights, self.points)
        centred = self.points - mean
        return mean, np.einsum("ni,nj->ij", self.weights[:, None] * centred, centred)

    def first(self, dimensions: int) -> "Weighted":
        return Weighted(self.points[:, :dimensions], self.weights)


def log_kernel(distances: Floats, count: int) -> Floats:
    """The Epanechnikov kernel, for squared distances, at the tolerance that admits so many runs."""
    # Counts can be matched exactly, and the tolerance must then stay above 0.
    tolerance = np.sort(distances)[min(count, len(distances)) - 1] * (1 + 1e-6) + 1e-12
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.maximum(1 - distances / tolerance, 0)))


def adjusted(near: Weighted, offsets: Floats) -> Floats:
    """Where each point would lie if its summaries were the observed (Beaumont et al. 2002)."""
    mean, covariance = Weighted(np.hstack([offsets, near.points]), near.weights).moments()
    count = offsets.shape[1]
    among, between = covariance[:count, :count], covariance[:count, count:]
    slopes = np.linalg.solve(among + 1e-3 * np.eye(count), between)
    centre = mean[count:] - np.einsum("i,ij->j", mean[:count], slopes)
    residuals = near.points - np.einsum("ni,ij->nj", offsets, slopes) - centre
    size = max(near.effective_size, 2.0 * count)  # the fit has used up some degrees of freedom
    return np.asarray(centre + residuals * np.sqrt(size / (size - count)))


def imbalances(near: Weighted, goal: Weighted) -> Floats:
    """[run, moment], whose weighted means are 0 where the runs have the goal's mean and spread.

    The spread is taken along each dimension, and along the axes in which the two differ most.
    """
    (mean, covariance), wide = goal.moments(), near.moments()[1]
    scale = np.sqrt(np.diag(covariance)) + 1e-9
    covariance, wide = (one / np.outer(scale, scale) for one in (covariance, wide))
    axes = linalg.eigh(wide, covariance + LEAST_VARIANCE * np.eye(len(mean)))[1]

    def moments(points: Floats) -> Floats:
        scaled = (points - mean) / scale
        turned = np.einsum("ni,ij->nj", scaled, axes)
        return np.hstack([turned, turned**2 / 2, scaled**2 / 2])

    return np.asarray(
        moments(near.points) - np.einsum("n,ni->i", goal.weights, moments(goal.points))
    )


def balanced(imbalance: Floats, logs: Floats, slack: float) -> Floats:
    """The weights nearest to exp(logs) that leave little imbalance; with no slack, none.

    This is entropy balancing (Hainmueller 2012) with a ridge, by Newton's method on its dual.
    """

    def dual(tilt: Floats) -> tuple[float, Weighted]:
        tilted = logs + np.einsum("ni,i->n", imbalance, tilt)
        value = tilted.max() + np.log(np.exp(tilted - tilted.max()).sum())
        return value + slack * (tilt**2).sum() / 2, Weighted.by_logs(imbalance, tilted)

    tilt = np.zeros(imbalance.shape[1])
    value, found = dual(tilt)
    for _ in range(NEWTON_STEPS):
        mean, covariance = found.moments()
        slope = mean + slack * tilt
        step = np.linalg.solve(covariance + slack * np.eye(len(tilt)), slope)
        if (slope * step).sum() < 1e-4:
            break
        while (tried := dual(tilt - step))[0] > value:
            step /= 2
        tilt, (value, found) = tilt - step, tried
    return found.weights


# The proposals and the importance weights of ABC. Parameters are normal scores here, Φ⁻¹(the
# prior's distribution function), so the prior is N(0, 1).

TEMPERING = 3.0  # a proposal counts the data as so many times less informative


class Proposal(NamedTuple):
    """A normal distribution."""

    mean: Floats
    root: Floats  # the Cholesky factor of the covariance

    @classmethod
    def prior(cls, parameters: int) -> "Proposal":
        return cls(np.zeros(parameters), np.eye(parameters))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        steps = rng.standard_normal((count, len(self.mean)))
        return np.asarray(self.mean + np.einsum("ij,nj->ni", self.root, steps))

    def log_density(self, scores: Floats) -> Floats:
        """Up to a constant that all proposals share."""
        steps = np.einsum("ij,nj->ni", np.linalg.inv(self.root), scores - self.mean)
        return np.asarray(-(steps**2).sum(axis=1) / 2 - np.log(np.diag(self.root)).sum())

    def to_bytes(self) -> bytes:
        """Single precision drops the last digits, in which processors may differ."""
        return np.vstack([self.mean, self.root]).astype("<f4").tobytes()

    @classmethod
    def from_bytes(cls, stored: bytes, parameters: int) -> "Proposal":
        rows = np.frombuffer(stored, "<f4").astype(float).reshape(-1, parameters)
        return cls(rows[0], rows[1:])


def log_importance(scores: Floats, proposals: Sequence[tuple[Proposal, int]]) -> Floats:
    """The prior over the mixture of all proposals, each with its number of draws.

    These are deterministic-mixture weights (Owen and Zhou 2000). The first round draws from the
    prior itself, which keeps them bounded.
    """
    mixture = [one.log_density(scores) + np.log(count) for one, count in proposals]
    prior = Proposal.prior(scores.shape[1]).log_density(scores)
    return np.asarray(prior - special.logsumexp(mixture, axis=0))


def proposal_around(sharp: Weighted, near: Weighted) -> Proposal:
    """Covers the adjusted posterior, and reaches back to the runs that it was found from."""
    (mean, covariance), (unadjusted, wide) = sharp.moments(), near.moments()
    uncertainty = (
        len(mean) / sharp.effective_size
    )  # the fewer the runs, the less is known of its shape
    covariance += uncertainty * wide + np.outer(mean - unadjusted, mean - unadjusted) / 4
    variances, axes = np.linalg.eigh(covariance + uncertainty**2 * np.diag(np.diag(wide)))
    variances = np.maximum(variances, 1e-12)
    # Only what the data have narrowed is widened again.
    towards_prior = 1 / (1 + (TEMPERING - 1) * np.minimum(variances, 1))
    tempered, most = TEMPERING * variances * towards_prior, np.sqrt(variances)
    # The mean moves back to the prior's too, but by no more than a standard deviation.
    back = np.clip(np.einsum("i,ik->k", mean, axes) * (1 - towards_prior), -most, most)
    mean = mean - np.einsum("ik,k->i", axes, back)
    return Proposal(mean, np.linalg.cholesky(np.einsum("ik,k,jk->ij", axes, tempered, axes)))


# The posterior that the runs of ABC's rounds so far give, and how far it can be trusted.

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
        self.numbers, self.leverage = runs.numbers[near.runs], near.leverage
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


EFFECTIVE_DRAWS = 300
SETS_AT_ONCE = 64
HIGHEST_SCORE = 8.0  # beyond it, the prior's distribution function rounds to 1
ENOUGH = {"narrowing": 1.15, "widening": 1.1, "shift": 0.25}  # further rounds would gain little
MOST_WIDENING, MOST_SHIFT, MOST_LEVERAGE = 2.0, 0.75, 2.0
PROPOSAL, ROUND = ".proposal", ".round"
BLOCKS = ("score", "state", "feature")  # of columns


class ABC:
    def __init__(
        self, priors: Priors, simulator: Simulator, rows: pd.DataFrame, control: Control
    ) -> None:
        self._priors, self._simulator, self._seed = priors, simulator, control.seed
        self._features = Features(rows)
        self._observed = self._features(rows.value.to_numpy(float)[None])[0].astype(np.float32)
        self._sets = (control.budget or ABC_BUDGET) // ABC_ROUNDS
        self._wanted = control.effective_draws or EFFECTIVE_DRAWS
        self._fits: dict[int, Fit] = {}  # by their number of runs, since each is needed twice

    def part(
        self, round: int, part: int, parts: int, earlier: Sequence[pd.DataFrame], progress: Progress
    ) -> pd.DataFrame:
        """A row for each run: its parameters, its last state and the features of its data."""
        first, end = (self._sets * one // parts for one in (part, part + 1))
        if first == end or (stored := self._proposal(round, earlier)) is None:
            return pd.DataFrame({RUN: np.zeros(0, np.int64)})
        proposal = Proposal.from_bytes(stored, len(self._priors.names))
        scores = proposal.draw(self._generator(round), self._sets)[first:end]
        runs, pieces = round * self._sets + np.arange(first, end), []
        for start in range(0, len(runs), SETS_AT_ONCE):
            progress(f"Simulating, round {round + 1}", start / len(runs))
            own = slice(start, start + SETS_AT_ONCE)
            data, state = self._simulator(self._values(scores[own]), runs[own])
            with np.errstate(all="ignore"):  # what overflows counts as a run that failed
                features = self._features(data).astype(np.float32)
            pieces.append((state, features))
        blocks = zip(BLOCKS, [scores, *map(np.vstack, zip(*pieces, strict=True))], strict=True)
        frames = [pd.DataFrame(one).add_prefix(f"{name} ") for name, one in blocks]
        labels = pd.DataFrame({RUN: runs, ROUND: round, PROPOSAL: [stored] * len(runs)})
        return pd.concat([labels, *frames], axis=1)

    def _generator(self, round: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=[round]))

    def _values(self, scores: Floats) -> Floats:
        return self._priors.quantile(special.ndtr(scores.clip(-HIGHEST_SCORE, HIGHEST_SCORE)))

    def _proposal(self, round: int, earlier: Sequence[pd.DataFrame]) -> bytes | None:
        """None if no more runs are needed."""
        prior = Proposal.prior(len(self._priors.names)).to_bytes()
        if round == 0:
            return prior
        table = _joined(earlier)
        if table[ROUND].max() < round - 1:
            return None
        fit = self._fit(table)
        if len(fit.numbers) < FEWEST_RUNS:
            return prior
        if round > 1 and fit.sharp.effective_size >= self._wanted:
            found = self._diagnostics(fit, table)
            is_enough = all(found[name].max() <= most for name, most in ENOUGH.items())
            if is_enough and found.ess.min() >= self._wanted:
                return None
        return fit.proposal().to_bytes()

    def _fit(self, table: pd.DataFrame) -> Fit:
        if len(table) not in self._fits:
            self._fits[len(table)] = self._new_fit(table)
        return self._fits[len(table)]

    def _new_fit(self, table: pd.DataFrame) -> Fit:
        counts = table[PROPOSAL].value_counts(sort=False).items()
        proposals = [(Proposal.from_bytes(one, len(self._priors.names)), n) for one, n in counts]
        if not len(table := table[_is_usable(table)]):
            raise NoFiniteLikelihood(self._values(proposals[0][0].mean))
        blocks = (_block(table, one) for one in BLOCKS)
        return Fit(Runs(table[RUN].to_numpy(), *blocks), self._observed, proposals, self._wanted)

    def _diagnostics(
        self, fit: Fit, table: pd.DataFrame, derive: Derive = lambda _: {}
    ) -> pd.DataFrame:
        earlier = table[table[ROUND] < table[ROUND].max()]
        before = self._fit(earlier) if _is_usable(earlier).any() else fit
        return diagnostics(fit, before, lambda scores: self._columns(scores, derive))

    def _columns(self, scores: Floats, derive: Derive) -> pd.DataFrame:
        values = self._values(scores)
        return pd.DataFrame(dict(zip(self._priors.names, values.T, strict=True)) | derive(values))

    def finish(self, tables: Sequence[pd.DataFrame], derive: Derive) -> Sample:
        table = _joined(tables)
        fit = self._fit(table)
        scores, weights = fit.weighted[0]
        # Systematic resampling, which repeats a run no more often than its weight demands.
        rng, count = self._generator(ABC_ROUNDS), 2 * self._wanted
        marks = (rng.random() + np.arange(count)) / count
        chosen = rng.permutation(np.searchsorted(np.cumsum(weights), marks))
        draws = pd.DataFrame({"chain": 0, "draw": np.arange(count)})
        draws = draws.join(self._columns(scores[chosen], derive))
        draws[RUN], draws[PARTICLES] = fit.numbers[chosen], 0
        found = self._diagnostics(fit, table, derive)
        description = (
            f"Approximate Bayesian computation (ABC) with {len(table):,} simulations in "
            f"{table[ROUND].nunique()} rounds. The posterior is approximate: it rests on summaries "
            "of the data, and on a regression that corrects for the tolerance."
        )
        warnings = [_UNLIKE_ANY_RUN] if fit.leverage > MOST_LEVERAGE else []
        return Sample(draws, found, list(self._faults(fit, found)), description, warnings)

    def _faults(self, fit: Fit, found: pd.DataFrame) -> Iterator[str]:
        remedy = f"Raise the budget, now {self._sets * ABC_ROUNDS:,}, or narrow the priors."
        if (size := found.ess.min()) < self._wanted:
            yield f"The runs are worth {int(size)} draws, and {self._wanted} are needed. {remedy}"
        elif fit.sharp.effective_size < self._wanted / 4:
            yield f"The rounds have not settled: few runs cover the posterior's tails. {remedy}"
        if (widening := found.widening.max()) > MOST_WIDENING:
            yield (
                "Too few runs come close to the data: the tolerance makes the interval of "
                f"{found.widening.idxmax()} {widening:.1f} times as wide. {remedy}"
            )
        if (shift := found["shift"].max()) > MOST_SHIFT:
            yield (
                f"The rounds have not settled: the last one moved {found['shift'].idxmax()} by "
                f"{shift:.1f} standard deviations. {remedy}"
            )


_UNLIKE_ANY_RUN = (
    "The data are unlike every simulation, even the nearest. The posterior matches what the model "
    "can reproduce of them. Compare the fit with the data, and check the model and its priors."
)


def _joined(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([one for one in tables if len(one)]).sort_values(RUN, ignore_index=True)


def _block(table: pd.DataFrame, name: str) -> Floats:
    return np.ascontiguousarray(table.filter(regex=f"^{name} "), float)


def _is_usable(table: pd.DataFrame) -> pd.Series:
    is_finite = np.isfinite(table.drop(columns=PROPOSAL)).all(axis=1)
    return is_finite & (np.abs(_block(table, "score")) <= HIGHEST_SCORE).all(axis=1)
