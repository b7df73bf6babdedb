"""Approximate Bayesian computation by adaptive importance sampling (population Monte Carlo).

The first round draws from the prior, and each later one from around the posterior so far. The runs
of all rounds are pooled. A draw is a run that was really made, so a forecast can go on from it.
docs/inference.md explains the method.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import special

from epipipe.arrays import Floats
from epipipe.inference.sampling.abc_features import Features
from epipipe.inference.sampling.abc_fit import FEWEST_RUNS, Fit, Runs, diagnostics
from epipipe.inference.sampling.abc_proposals import Proposal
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
HIGHEST_SCORE = 8.0  # beyond it, the prior's distribution function rounds to 1
ENOUGH = {"narrowing": 1.15, "widening": 1.1, "shift": 0.25}  # further rounds would gain little
MOST_WIDENING, MOST_SHIFT, MOST_STRANGENESS = 2.0, 0.75, 2.0
PROPOSAL, ROUND = ".proposal", ".round"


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
        counts = table[PROPOSAL].value_counts(sort=False).items()
        proposals = [(Proposal.from_bytes(one, len(self._priors.names)), n) for one, n in counts]
        if not len(table := table[_is_usable(table)]):
            raise NoFiniteLikelihood(self._values(proposals[0][0].mean))
        blocks = (_block(table, one) for one in ("score", "state", "feature"))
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
        warnings = [_UNLIKE_ANY_RUN] if fit.strangeness > MOST_STRANGENESS else []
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
