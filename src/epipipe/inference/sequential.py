"""Sequential Monte Carlo in which each particle carries its own parameters (Liu and West 2001).

One pass through the data gives the posterior, and the particles can go straight on to a forecast.
The chains are independent filters. Until they agree, each round has more particles than the last.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.inference.filter import ParticleFilter
from epipipe.inference.mcmc import diagnose, diagnosed_draws
from epipipe.inference.methods import (
    PARTICLES,
    RUN,
    SMC_GROWTH,
    SMC_PARTICLES,
    Control,
    Derive,
    NoFiniteLikelihood,
    Progress,
    Sample,
)
from epipipe.inference.problem import Problem
from epipipe.inference.runs import observer_for
from epipipe.system.timeline import Timeline

DRAWS_OF_A_CHAIN, EFFECTIVE_DRAWS = 1000, 400
# The particles of the filter that gives a draw its run. Those of this sampler descend from so few
# early ones that their own paths would make the bands of the past too narrow.
PARTICLES_OF_A_RUN = 512
# A forecast rests on the last state, which takes fewer particles than a parameter does. At this
# R-hat, the chains' forecasts still differ by less than their own standard deviation.
FORECASTS_PARTICLES, FORECASTS_R_HAT = 2000, 1.15
ROUND, SIZE, AHEAD = ".round", ".size", ".ahead "


def moved(parameters: Floats, state: Floats, rng: np.random.Generator) -> Floats:
    """Part the copies that resampling has made, in parameters[name, particle].

    Each is shrunk towards what the particle's state[measure, particle] predicts for it, and gets
    as much noise as that took away. So all means and covariances stay, also those with the state.
    """
    dimensions, count = parameters.shape
    state = state - state.mean(axis=1, keepdims=True)
    centred = parameters - parameters.mean(axis=1, keepdims=True)
    slopes = np.linalg.lstsq(state @ state.T, state @ centred.T, rcond=1e-10)[0]
    residuals = centred - slopes.T @ state
    variances, axes = np.linalg.eigh(residuals @ residuals.T / count)
    # Silverman's rule, so that the approximation vanishes as the particles grow in number.
    bandwidth = min((4 / (count * (dimensions + 2))) ** (1 / (dimensions + 4)), 1)
    noise = (axes * np.sqrt(variances.clip(0))) @ axes.T @ rng.standard_normal(parameters.shape)
    shrinkage = 1 - math.sqrt(1 - bandwidth**2)
    return np.asarray(parameters - shrinkage * residuals + bandwidth * noise)


class ParameterFilter:
    """A filter whose latent values are the fitted parameters, and the arguments resting on them."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed, system = problem, seed, problem.system
        self._arguments = {
            f"{key} of {name}": (name, key)
            for name, process in system.model.processes.items()
            for key, tree in process.arguments.items()
            if not system.model.written_out(tree).names.isdisjoint(problem.priors.names)
        }
        values = system.values | dict.fromkeys(self._arguments, np.zeros((1, 1)))
        system = replace(system, values=values, latent=(*problem.priors.names, *self._arguments))
        rows, self._timeline = problem.data.rows, system.timeline()
        if problem.ahead is not None:
            rows = pd.concat([rows, problem.ahead], ignore_index=True)
            self._ahead = observer_for(problem, problem.system, problem.ahead)
        observer, observed = observer_for(problem, system, rows), rows.value.to_numpy(float)
        self._filter = ParticleFilter(system, observer, observed.copy(), seed)

    def run(self, number: int, count: int, progress: Progress) -> tuple[Floats, Floats] | None:
        """Some last particles: their values[draw, parameter] and observations[draw, row ahead].

        None if no particle can give the data.
        """
        rng, priors = np.random.default_rng([self._seed, number]), self._problem.priors
        values = priors.draw(rng, count)
        timeline = self._timeline_of(values)
        people = self._problem.system.people_of_sets(timeline)
        usable = np.flatnonzero(timeline.is_usable & ~np.isnan(people).any(axis=(1, 2)))
        if not len(usable):
            return None

        def renewed(latent: Floats, state: Floats, share: float) -> Floats:
            progress(f"filtering {count:,} particles", share)
            free = priors.to_unconstrained(latent[: len(priors.names)].T).T
            values = priors.from_unconstrained(moved(free, state, rng).T)
            timeline = self._timeline_of(values)
            return np.where(timeline.is_usable, self._latent(values, timeline), latent)

        first = people[usable], self._latent(values, timeline)[:, usable]
        if (last := self._filter.carry(self._timeline, number, count, *first, renewed)) is None:
            return None
        chosen = rng.permutation(count)[:DRAWS_OF_A_CHAIN]
        latent, arguments = (one[..., chosen] for one in last)
        ahead: Floats = np.zeros((len(chosen), 0))
        if len(arguments):
            self._ahead.require_bounds(arguments := arguments.transpose(1, 2, 0))
            ahead = self._ahead.draws(arguments, [rng])
        return latent[: len(priors.names)].T, ahead

    def _timeline_of(self, values: Floats) -> Timeline:
        return self._problem.system.timeline(self._problem.values_of(values), len(values))

    def _latent(self, values: Floats, timeline: Timeline) -> Floats:
        rows, system = [*values.T], self._problem.system
        for name, key in self._arguments.values():
            of_a_draw = 1 if system.model.processes[name].is_walk else math.sqrt(system.dt)
            rows.append(timeline.arguments[name][key].ravel() / of_a_draw)
        return np.array(rows)


class Sequential:
    """If the problem has rows ahead, the chains need agree only on those."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._filter = ParameterFilter(problem, control.seed)
        self._names = list(problem.priors.names)
        self._wanted = control.effective_draws or EFFECTIVE_DRAWS
        self._judged: dict[int, pd.DataFrame] = {}  # by round, since each chain asks

    def _size(self, round: int) -> int:
        """The particles of a chain, or 0 if the user's limits leave no room for that round."""
        control = self._control
        most = control.budget // control.chains if control.budget else math.inf
        usual = SMC_PARTICLES if self._problem.ahead is None else FORECASTS_PARTICLES
        first = control.particles or int(min(usual, most))
        sizes = [first * SMC_GROWTH**one for one in range(round + 1)]
        return 0 if round and (control.particles or sum(sizes) > most) else max(sizes[-1], 4)

    def part(
        self, round: int, part: int, parts: int, earlier: Sequence[pd.DataFrame], progress: Progress
    ) -> pd.DataFrame:
        if not (size := self._size(round)) or (round and not self._needs_more(earlier, round)):
            return pd.DataFrame({ROUND: np.zeros(0, np.int64)})
        found = self._filter.run(round * parts + part, size, progress)
        values, ahead = found or (np.full((1, len(self._names)), np.nan), np.zeros((1, 0)))
        table = pd.DataFrame(values, columns=self._names).assign(**{ROUND: round, SIZE: size})
        return table.join(pd.DataFrame(ahead).add_prefix(AHEAD))

    def _needs_more(self, earlier: Sequence[pd.DataFrame], round: int) -> bool:
        chains = self._last_round(earlier)
        if chains[0][ROUND].iloc[0] < round - 1:
            return False
        return any(map(self._is_lost, chains)) or any(self._faults(chains))

    def _last_round(self, tables: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
        return [one for one in tables if len(one)][-self._control.chains :]

    def _is_lost(self, chain: pd.DataFrame) -> bool:
        return bool(chain[self._names].isna().any(axis=None))

    def _faults(self, chains: list[pd.DataFrame]) -> Iterator[str]:
        round, size = chains[0][[ROUND, SIZE]].iloc[0]
        is_ahead = self._problem.ahead is not None
        if round not in self._judged:
            names = chains[0].filter(like=AHEAD).columns if is_ahead else self._names
            self._judged[round] = diagnose(
                {name: np.array([one[name] for one in chains]) for name in names}
            )
        found, advice = self._judged[round], "Give more particles, or the sampler pmcmc."
        if is_ahead and found.r_hat.max() > FORECASTS_R_HAT:
            yield (
                f"Independent filters of {size:,} particles disagree on the forecast, with an "
                f"R-hat of {found.r_hat.max():.2f}. The model may not allow for something in the "
                f"data, such as an outlier. {advice}"
            )
        sizes = found[["ess_bulk", "ess_tail"]].min(axis=1).fillna(0)
        if not is_ahead and sizes.min() < self._wanted:
            yield (
                f"Filters of {size:,} particles are worth {sizes.min():.0f} draws of "
                f"{sizes.idxmin()}, and {self._wanted} are needed. {advice}"
            )

    def finish(self, tables: Sequence[pd.DataFrame], derive: Derive) -> Sample:
        chains = self._last_round(tables)
        if any(map(self._is_lost, chains)):
            raise NoFiniteLikelihood(self._problem.priors.quantile([0.5]))
        table, length = pd.concat(chains, ignore_index=True), len(chains[0])
        table[RUN], table[PARTICLES] = np.arange(len(table)), PARTICLES_OF_A_RUN
        draws, diagnostics = diagnosed_draws(table, self._names, length, derive)
        description = (
            f"Sequential Monte Carlo in {len(chains)} filters of {table[SIZE].iloc[0]:,} particles "
            "that carry the parameters. The posterior is approximate, since copies of a particle "
            "are parted by a little noise."
        )
        return Sample(
            draws,
            diagnostics,
            list(self._faults(chains)),
            description,
            ahead=None if self._problem.ahead is None else table.filter(like=AHEAD).to_numpy(),
        )
