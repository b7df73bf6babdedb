"""Approximate Bayesian computation by adaptive importance sampling (population Monte Carlo).

The first round draws from the prior, and each later one from around the posterior so far. The runs
of all rounds are pooled. A draw is a run that was really made, so a forecast can go on from it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from epipipe.arrays import Floats, Ints
from epipipe.inference.sampling import abc_weights
from epipipe.inference.sampling.abc_features import Features
from epipipe.inference.sampling.abc_summaries import nearest
from epipipe.inference.sampling.abc_weights import Proposal, effective_size
from epipipe.inference.sampling.effort import ABC_ROUNDS, Effort
from epipipe.inference.sampling.interface import (
    PARTICLES,
    RUN,
    Derive,
    NoFiniteLikelihood,
    Progress,
    Sample,
    Simulator,
)
from epipipe.inference.sampling.priors import Priors

BUDGET, EFFECTIVE_DRAWS = 20_000, 300
SETS_AT_ONCE = 64
FEWEST_RUNS = 50  # to learn anything from
FEWEST_NEIGHBOURS = 300
HIGHEST_SCORE = 8.0  # beyond it, the prior's distribution function rounds to 1
GOOD_WIDENING, MOST_WIDENING = 1.1, 2.5
GOOD_SHIFT, MOST_SHIFT = 0.25, 0.75
MOST_STRANGENESS = 2.0
PROPOSAL, ROUND = ".proposal", ".round"


class _Fit(NamedTuple):
    """The posterior that some rounds give."""

    runs: Ints
    weights: Floats
    scores: Floats  # [run, parameter]
    sharp: Floats  # the same, adjusted to a tolerance of 0
    strangeness: float


class ABC:
    def __init__(
        self, priors: Priors, simulator: Simulator, rows: pd.DataFrame, effort: Effort
    ) -> None:
        self._priors, self._simulator, self._seed = priors, simulator, effort.seed
        self._features = Features(rows)
        self._observed = self._features(rows.value.to_numpy(float)[None])[0].astype(np.float32)
        self._sets = (effort.budget or BUDGET) // ABC_ROUNDS
        self._wanted = effort.effective_draws or EFFECTIVE_DRAWS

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
            blocks = {"score": scores[own], "state": state, "feature": features}
            frames = [pd.DataFrame(one).add_prefix(f"{name} ") for name, one in blocks.items()]
            pieces.append(pd.concat(frames, axis=1))
        labels = pd.DataFrame({RUN: runs, ROUND: round, PROPOSAL: [stored] * len(runs)})
        return pd.concat([labels, pd.concat(pieces, ignore_index=True)], axis=1)

    def _generator(self, round: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=[round]))

    def _values(self, scores: Floats) -> Floats:
        return self._priors.quantile(special.ndtr(scores.clip(-HIGHEST_SCORE, HIGHEST_SCORE)))

    def _proposal(self, round: int, earlier: Sequence[pd.DataFrame]) -> bytes | None:
        """None if no more runs are needed."""
        if round == 0:
            return b""
        table = _joined(earlier)
        if table[ROUND].max() < round - 1:
            return None
        fit = self._fit(table, min(self._wanted, len(table) / 10))
        if len(fit.runs) < FEWEST_RUNS:
            return b""
        if round > 1 and effective_size(fit.weights) >= self._wanted:
            found = self._diagnostics(fit, table, lambda values: {})
            if found.widening.max() <= GOOD_WIDENING and found["shift"].max() <= GOOD_SHIFT:
                return None
        return abc_weights.proposal_around(fit.sharp, fit.scores, fit.weights).to_bytes()

    def _fit(self, table: pd.DataFrame, wanted: float) -> _Fit:
        counts = table[PROPOSAL].value_counts(sort=False).items()
        proposals = [(Proposal.from_bytes(one, len(self._priors.names)), n) for one, n in counts]
        if not len(table := table[_is_usable(table)]):
            raise NoFiniteLikelihood(self._values(proposals[0][0].mean[None]))
        scores, state, features = (_block(table, one) for one in ("score", "state", "feature"))
        runs = table[RUN].to_numpy()
        if len(table) < FEWEST_RUNS:
            return _Fit(runs, np.full(len(runs), 1 / len(runs)), scores, scores, 0.0)
        count = int(max(len(table) / 3, 4 * wanted, FEWEST_NEIGHBOURS))
        near = nearest(features, np.hstack([scores, state]), self._observed, count)
        scores = scores[near.runs]
        weights = abc_weights.importance(scores, proposals)
        weights = abc_weights.within_tolerance(near, weights, wanted)
        sharp = abc_weights.adjusted(scores, near, weights)
        return _Fit(runs[near.runs], weights, scores, sharp, near.strangeness)

    def _diagnostics(self, fit: _Fit, table: pd.DataFrame, derive: Derive) -> pd.DataFrame:
        """`shift` is how far the last round moved the adjusted median, in standard deviations."""

        def quantiles(scores: Floats, weights: Floats) -> pd.DataFrame:
            columns = self._columns(scores, derive)
            shares = special.ndtr([-1.5, 0, 1.5])
            found = np.quantile(columns, shares, axis=0, weights=weights, method="inverted_cdf")
            spread = (found[2] - found[0]) / 3
            return pd.DataFrame({"median": found[1], "spread": spread}, columns.columns)

        earlier = table[table[ROUND] < table[ROUND].max()]
        before = self._fit(earlier, self._wanted) if _is_usable(earlier).any() else fit
        drawn, sharp = quantiles(fit.scores, fit.weights), quantiles(fit.sharp, fit.weights)
        shift = sharp["median"] - quantiles(before.sharp, before.weights)["median"]
        return pd.DataFrame(
            {
                "ess": effective_size(fit.weights),
                "widening": (drawn.spread / sharp.spread).where(sharp.spread > 0, 1.0),
                "shift": (shift.abs() / drawn.spread).where(drawn.spread > 0, 0.0),
            }
        ).rename_axis("parameter")

    def _columns(self, scores: Floats, derive: Derive) -> pd.DataFrame:
        values = self._values(scores)
        return pd.DataFrame(dict(zip(self._priors.names, values.T, strict=True)) | derive(values))

    def finish(self, tables: Sequence[pd.DataFrame], derive: Derive) -> Sample:
        table = _joined(tables)
        fit = self._fit(table, self._wanted)
        # Systematic resampling, which repeats a run no more often than its weight demands.
        rng, count = self._generator(ABC_ROUNDS), 2 * self._wanted
        marks = (rng.random() + np.arange(count)) / count
        chosen = rng.permutation(np.searchsorted(np.cumsum(fit.weights), marks))
        draws = pd.DataFrame({"chain": 0, "draw": np.arange(count)})
        draws = draws.join(self._columns(fit.scores[chosen], derive))
        draws[RUN], draws[PARTICLES] = fit.runs[chosen], 0
        found = self._diagnostics(fit, table, derive)
        description = (
            f"Approximate Bayesian computation (ABC) with {len(table):,} simulations in "
            f"{table[ROUND].nunique()} rounds. The posterior is approximate: it rests on summaries "
            "of the data, and the tolerance makes the intervals up to "
            f"{max(found.widening.max(), 1):.1f} times as wide as these would allow."
        )
        warnings = [_UNLIKE_ANY_RUN] if fit.strangeness > MOST_STRANGENESS else []
        return Sample(draws, found, list(self._faults(found)), description, warnings)

    def _faults(self, found: pd.DataFrame) -> Iterator[str]:
        remedy = f"Raise the budget, now {self._sets * ABC_ROUNDS:,}, or narrow the priors."
        if (size := found.ess.min()) < self._wanted:
            yield f"The runs are worth {size:.0f} draws, and {self._wanted} are needed. {remedy}"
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
