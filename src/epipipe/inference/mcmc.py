"""Markov chain Monte Carlo that needs no tuning, for exact and for estimated likelihoods."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import StrEnum, auto
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats
from scipy import optimize, special

from epipipe.arrays import Floats, Ints
from epipipe.inference.methods import (
    PARTICLES,
    RUN,
    Control,
    Derive,
    Likelihood,
    NoFiniteLikelihood,
    Progress,
    Sample,
)
from epipipe.inference.metropolis import (
    FEWEST_PARTICLES,
    MOST_PARTICLES,
    BudgetEnded,
    Metropolis,
    Target,
    Walkers,
    joined,
)
from epipipe.inference.priors import Priors

# Rank-normalised split R-hat and effective sample sizes (Vehtari et al. 2021), by ArviZ.

TAILS = (0.05, 0.95)


def effective_sizes(draws: Floats) -> tuple[float, float]:
    """In the bulk and in the tails, of draws[chain, draw]."""
    bulk = array_stats.ess(draws, method="bulk")
    return float(bulk), float(array_stats.ess(draws, method="tail", prob=TAILS))


def can_be_diagnosed(draws: Floats) -> bool:
    """ArviZ would count every draw of a constant as effective."""
    return bool(draws.shape[1] >= 4 and np.isfinite(draws).all() and draws.min() < draws.max())


def diagnose(quantities: Mapping[str, Floats]) -> pd.DataFrame:
    """A row for each quantity's draws[chain, draw], which is NaN if they do not vary."""
    rows = np.full((len(quantities), 3), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):  # a chain may be constant
        for row, draws in zip(rows, quantities.values(), strict=True):
            if can_be_diagnosed(draws):
                row[:] = array_stats.rhat(draws), *effective_sizes(draws)
    names = pd.Index(list(quantities), name="parameter")
    return pd.DataFrame(rows, index=names, columns=["r_hat", "ess_bulk", "ess_tail"])


def diagnosed_draws(
    table: pd.DataFrame, names: Sequence[str], length: int, derive: Derive
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A Sample's draws and diagnostics, from chains of this length one below the other."""
    values = table[list(names)].to_numpy()
    quantities = dict(zip(names, values.T, strict=True))
    quantities |= {name: np.broadcast_to(x, len(table)) for name, x in derive(values).items()}
    diagnostics = diagnose({name: x.reshape(-1, length) for name, x in quantities.items()})
    chain, draw = np.divmod(np.arange(len(table)), length)
    runs = {name: table[name].to_numpy() for name in (RUN, PARTICLES)}
    return pd.DataFrame({"chain": chain, "draw": draw} | quantities | runs), diagnostics


# A chain's warm-up: sequential Monte Carlo from the prior to the posterior. The likelihood is
# raised to a power that grows from 0 to 1 (Del Moral, Doucet and Jasra 2006). That finds the modes,
# the scales, the proposals and the number of particles.

SEARCHES, FILTERED_SEARCHES, SEARCHING_PARTICLES = 100, 10, 1024  # populations from the prior
FAIR_TRY = 500  # impossible sets, after which the data are blamed and not a small budget
MOST_STEPS = 40  # at one power
# The best variance of a log-likelihood's estimate is near 1 (Doucet et al. 2015). Just after a
# change of the particles it is measured too low, so the aim is lower.
BEST_NOISE = 0.65
HOPELESS_NOISE = 6.0


class TooNoisy(Exception):
    """Even the most particles would leave the chain stuck, so hours of filtering are spared."""


class WarmUp:
    """`walkers` is the population so far, even after the budget has ended."""

    def __init__(self, target: Target, size: int, rng: np.random.Generator) -> None:
        self._target, self._size, self._rng = target, min(size, target.left), rng
        self.walkers = self._from_prior()
        self.metropolis = Metropolis(target, self.walkers.unconstrained.var(axis=0), rng)
        self.noise = 0.0  # the variance of the log-likelihood's estimate, when last measured
        self._draws = self.walkers  # from the posterior, in the end

    def run(self, report: Callable[[float], None]) -> None:
        self._find_possible_values()
        power = 0.0
        while True:
            rise, weights = _next_rise(self.walkers.log_likelihood, 1 - power)
            power = 1.0 if rise >= 1 - power else power + rise
            self.walkers = self.walkers.at(_resampled(weights, self._size, self._rng))
            if power == 1:
                break
            self._move(power, until=0.35, report=report)
            if self._target.chooses_particles and self._measure_noise(power) > 3:
                self._set_particles(2 * self._target.particles)
        for _ in range(6):
            # Estimates take longer to settle, and their noise is underrated until they have.
            self._draws = self._move(1.0, 0.1 if self._target.is_estimated else 0.2, report)
            if not self._adjust_particles():
                break
        self.metropolis.fit(self._draws, rounds=12)

    def learn_from(self, draws: Walkers) -> None:
        """Fits the proposals anew, with these further draws from the posterior."""
        self._draws = joined([self._draws, draws])
        self.metropolis.fit(self._draws, rounds=25)
        self.metropolis.tune()

    def _from_prior(self) -> Walkers:
        priors = self._target.priors
        unconstrained = priors.to_unconstrained(priors.draw(self._rng, self._size))
        return self._target.evaluate(
            unconstrained, priors.log_density_of_unconstrained(unconstrained)
        )

    def _find_possible_values(self) -> None:
        """Draws from the prior until a quarter of a population can give the data."""
        target = self._target
        found = self.walkers.at(np.isfinite(self.walkers.log_likelihood))
        for search in range(1, SEARCHES):
            if len(found.run) >= self._size / 4:
                break
            if target.is_estimated and search >= FILTERED_SEARCHES * (4 if len(found.run) else 1):
                break
            if target.chooses_particles and not len(found.run):
                target.particles = min(2 * target.particles, SEARCHING_PARTICLES)
            if target.left < self._size and target.tried >= FAIR_TRY and not len(found.run):
                break
            more = self._from_prior()
            found = joined([found, more.at(np.isfinite(more.log_likelihood))])
            self.walkers = found if len(found.run) else more
        if not len(found.run):
            central = self.walkers.unconstrained[np.argmax(self.walkers.log_prior)]
            raise NoFiniteLikelihood(target.priors.from_unconstrained(central))
        self.walkers = found

    def _move(self, power: float, until: float, report: Callable[[float], None]) -> Walkers:
        """Until the walkers' correlation with their start is that low. Returns all their states."""
        states, correlation = [], 1.0
        for step in range(MOST_STEPS):
            if step % 8 == 0:
                self.metropolis.fit(self.walkers, rounds=4)
            self.walkers, kept = self.metropolis.step(self.walkers, power)
            self.metropolis.tune()
            report(power**0.25)
            states.append(self.walkers)
            if (correlation := correlation * kept) < until:
                break
        return joined(states)

    def _measure_noise(self, power: float) -> float:
        """A new estimate at the same values is accepted with probability 2 Φ(−σ/√2).

        Unlike the sample variance, that stays finite if some estimates are 0.
        """
        now = self.walkers
        again = self._target.evaluate(now.unconstrained, now.log_prior)
        accepted = np.exp(np.minimum(power * (again.log_likelihood - now.log_likelihood), 0))
        self.noise = float(2 * special.ndtri(max(accepted.mean(), 1e-3) / 2) ** 2)
        is_at_most = self._target.chooses_particles and self._target.particles == MOST_PARTICLES
        if is_at_most and self.noise > HOPELESS_NOISE:
            raise TooNoisy
        return self.noise

    def _adjust_particles(self) -> bool:
        """Says whether their number has changed."""
        if not self._target.is_estimated:
            return False
        excess = self._measure_noise(1.0) / BEST_NOISE
        if not self._target.chooses_particles or 0.5 < excess < 1.25:
            return False
        return self._set_particles(self._target.particles * min(max(excess, 0.5), 4))

    def _set_particles(self, wanted: float) -> bool:
        target, before = self._target, self._target.particles
        target.particles = min(FEWEST_PARTICLES * -int(-wanted // FEWEST_PARTICLES), MOST_PARTICLES)
        if target.particles == before:
            return False
        if target.left >= self._size:
            again = target.evaluate(self.walkers.unconstrained, self.walkers.log_prior)
            if (possible := np.isfinite(again.log_likelihood)).any():
                self.walkers = again.at(_resampled(1.0 * possible, self._size, self._rng))
                return True
        target.particles = before  # with which the walkers' estimates were made
        if target.left < self._size:
            raise BudgetEnded
        return False


def _next_rise(log_likelihood: Floats, most: float) -> tuple[float, Floats]:
    """The rise of the power that halves the effective size of the population, and its weights."""
    below_best = np.maximum(log_likelihood - log_likelihood.max(), -1e300)

    def surplus(log_rise: float) -> float:
        weights = np.exp(np.exp(log_rise) * below_best)
        return float(weights.sum() ** 2 / (weights @ weights) - len(weights) / 2)

    rise = most
    if surplus(np.log(most)) < 0:
        rise = np.exp(optimize.brentq(surplus, -700, np.log(most), xtol=0.02))
    return rise, np.exp(rise * below_best)


def _resampled(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(
        cumulative / cumulative[-1], (np.arange(1, size + 1) - rng.random()) / size
    )


# One chain: a warm-up, and then walkers that move with fixed proposals until they have enough.

KEPT_FOR_EACH_EFFECTIVE = 2.5  # thinning down to this costs little of the effective size
MARGIN = 25  # further effective draws, since the chains' do not quite add up
DRAWS_OF_A_FULL_WARM_UP = 250  # effective ones, of one chain
WARM_UP_SHARE = 0.4  # of the progress bar


class Ending(StrEnum):
    COMPLETE = auto()
    IN_SAMPLING = auto()  # of the budget
    IN_WARM_UP = auto()  # then the draws are only its last population, as with the next
    TOO_NOISY = auto()


class Series(NamedTuple):
    draws: Walkers  # the first walker's in their order, then the second's, and so on
    walkers: int
    ending: Ending
    noise: float


def evenly(length: int, most: int) -> Ints:
    """At most so many indices at even distances, of which the last is the last."""
    count = min(length, most)
    return np.arange(1, count + 1) * length // count - 1


class Chain:
    def __init__(
        self, target: Target, wanted: int, rng: np.random.Generator, progress: Progress
    ) -> None:
        """`wanted` is its effective draws, for each parameter in the bulk and in the tails."""
        self._target, self._wanted, self._rng, self._progress = target, wanted, rng, progress
        # Each walker must forget its start many times over.
        self._walkers = min(wanted // 8, 64)
        self._kept = ceil(KEPT_FOR_EACH_EFFECTIVE * wanted / self._walkers)  # of each walker
        self._done = 0.0

    def run(self) -> Series:
        size = max(160 + 32 * len(self._target.priors.names), min(self._wanted // 2, 5000))
        if self._target.is_estimated:  # the warm-up is most of the work, so few draws get less
            size = round(size * min(self._wanted / DRAWS_OF_A_FULL_WARM_UP, 1))
        warm_up = WarmUp(self._target, size, self._rng)
        try:
            warm_up.run(lambda share: self._report("warming up", WARM_UP_SHARE * share))
            if self._target.left < 4 * self._walkers:
                raise BudgetEnded
        except BudgetEnded:
            return Series(warm_up.walkers, 1, Ending.IN_WARM_UP, warm_up.noise)
        except TooNoisy:
            return Series(warm_up.walkers, 1, Ending.TOO_NOISY, warm_up.noise)
        return self._sample(warm_up)

    def _sample(self, warm_up: WarmUp) -> Series:
        walkers = warm_up.walkers.at(
            self._rng.permutation(len(warm_up.walkers.run))[: self._walkers]
        )
        states: list[Walkers] = []
        length = expected = self._kept
        while True:
            for _ in range(min(length - len(states), self._target.left // self._walkers)):
                walkers, _ = warm_up.metropolis.step(walkers)
                states.append(walkers)
                share = WARM_UP_SHARE + (1 - WARM_UP_SHARE) * len(states) / (1.2 * expected)
                self._report("sampling", share)
            draws = self._thinned(states, self._kept)
            effective = self._effective_size(draws)
            is_complete = effective >= self._wanted + MARGIN
            steps_left = self._target.left // self._walkers
            if is_complete or not steps_left:
                self._report("sampling", 1.0)
                ending = Ending.COMPLETE if is_complete else Ending.IN_SAMPLING
                return Series(draws, self._walkers, ending, warm_up.noise)
            expected = ceil(1.15 * length * (self._wanted + MARGIN) / effective)
            patience = 5 if length == self._kept else 2.5  # the first estimate is rough
            if expected > patience * length and steps_left > 8 * length:
                # So slow that better proposals may pay. What they were fitted to becomes warm-up.
                warm_up.learn_from(self._thinned(states, ceil(8 * effective / self._walkers)))
                states, length = [], 2 * length
            else:
                length = min(expected, 3 * length)

    def _thinned(self, states: list[Walkers], most: int) -> Walkers:
        draws = joined([states[step] for step in evenly(len(states), most)])
        return draws.at(np.arange(len(draws.run)).reshape(-1, self._walkers).T.ravel())

    def _effective_size(self, draws: Walkers) -> float:
        columns = draws.unconstrained.T[:, None]
        return min(min(effective_sizes(one)) if can_be_diagnosed(one) else 1 for one in columns)

    def _report(self, doing: str, share: float) -> None:
        spent = self._target.tried / (self._target.tried + self._target.left)
        self._done = max(self._done, share, spent)
        self._progress(doing, self._done)


EXACT_DRAWS, ESTIMATED_DRAWS = 2000, 1000  # effective ones, by default
FEWEST_IN_A_CHAIN = 50
ENOUGH_DRAWS, R_HAT_LIMIT = 400, 1.01  # as Vehtari et al. (2021) advise
LOUD_NOISE = 3.0  # the variance of a log-likelihood's estimate at which chains begin to stick
# Columns that are the same throughout a chain's table.
WALKERS, TRIED, NOISE, ENDING = ".walkers", ".tried", ".noise", ".ending"


class MCMC:
    """A Sampler with one round, whose parts are the chains."""

    def __init__(self, priors: Priors, likelihood: Likelihood, control: Control) -> None:
        self._priors, self._likelihood, self._control = priors, likelihood, control
        by_default = ESTIMATED_DRAWS if likelihood.is_estimated else EXACT_DRAWS
        self._wanted = control.effective_draws or by_default
        self._share = max(ceil(self._wanted / control.chains), FEWEST_IN_A_CHAIN)

    def part(
        self, round: int, part: int, parts: int, earlier: Sequence[pd.DataFrame], progress: Progress
    ) -> pd.DataFrame:
        rng = np.random.default_rng(np.random.SeedSequence(self._control.seed, spawn_key=[part]))
        target = Target(self._priors, self._likelihood, self._control, part)
        series = Chain(target, self._share, rng, progress).run()
        values = self._priors.from_unconstrained(series.draws.unconstrained)
        columns = dict(zip(self._priors.names, values.T, strict=True))
        columns |= {RUN: series.draws.run, PARTICLES: target.particles, TRIED: target.tried}
        columns |= {WALKERS: series.walkers, NOISE: series.noise, ENDING: series.ending.value}
        return pd.DataFrame(columns)

    def finish(self, tables: Sequence[pd.DataFrame], derive: Derive) -> Sample:
        chains = pd.concat([table[:1] for table in tables], ignore_index=True)
        length = min(map(len, tables))
        kept = pd.concat([table.iloc[evenly(len(table), length)] for table in tables])
        draws, diagnostics = diagnosed_draws(kept, self._priors.names, length, derive)
        faults = list(self._faults(chains, diagnostics))
        if faults and chains[NOISE].max() > LOUD_NOISE:
            faults.append(self._noise_fault(chains))
        return Sample(draws, diagnostics, faults, self._description(chains, len(draws)))

    def _faults(self, chains: pd.DataFrame, diagnostics: pd.DataFrame) -> Iterator[str]:
        tried = int(chains[TRIED].sum())
        more = f"Give a larger budget, such as {round(5 * tried, 1 - len(str(tried)))}"
        endings = set(chains[ENDING])
        if Ending.TOO_NOISY in endings:
            yield "The warm-up gave up, since the particle filter cannot follow the data."
            return
        if Ending.IN_WARM_UP in endings:
            yield (
                f"The budget ended during the warm-up, after {tried:,} parameter sets, so the "
                "draws are not from the posterior. Give a much larger budget."
            )
            return
        if endings == {Ending.COMPLETE}:
            advice = (
                "Ask for more effective draws, which also widens the search. If the chains' draws "
                "show separate modes, rule out the implausible ones by the priors."
            )
        else:
            advice = (
                f"The budget ended after {tried:,} parameter sets. {more}, or fix or narrow "
                "the parameters that the data cannot tell apart."
            )
        # A definition may well be constant, but a parameter that is has never moved.
        table = diagnostics[
            diagnostics.ess_bulk.notna() | diagnostics.index.isin(self._priors.names)
        ]
        # Short chains differ by chance, so whoever asks for few draws gets a wider limit.
        limit = max(R_HAT_LIMIT, 1 + 2.5 / self._share)
        least = max(min(ENOUGH_DRAWS, self._wanted // 2), 3 * int(chains[WALKERS].sum()))
        sizes = table[["ess_bulk", "ess_tail"]].min(axis=1).fillna(0)
        found = []
        if len(high := table.r_hat[table.r_hat > limit]):
            found.append(f"The chains disagree: R-hat is above {limit:.3g} for {_listed(high, 3)}.")
        if len(few := sizes[sizes < least]):
            found.append(f"There are fewer than {least} effective draws of {_listed(few, 0)}.")
        if found:
            yield " ".join([*found, advice])

    def _noise_fault(self, chains: pd.DataFrame) -> str:
        worst = chains.loc[chains[NOISE].idxmax()]
        advice = "Give more particles, or leave their number open."
        if self._control.particles is None:
            advice = "The model may fit badly, or its observations may allow too little noise."
        return (
            f"With {worst[PARTICLES]:,} particles the estimate of the log-likelihood has a "
            f"variance of about {worst[NOISE]:.0f}, and chains stick unless it is near 1. {advice}"
        )

    def _description(self, chains: pd.DataFrame, draws: int) -> str:
        method = "Metropolis–Hastings"
        if self._likelihood.is_estimated:
            counts = " to ".join(f"{n:,}" for n in chains[PARTICLES].agg(["min", "max"]).unique())
            method = f"Particle marginal Metropolis–Hastings with {counts} particles"
        text = (
            f"{method}, after a warm-up by sequential Monte Carlo: {len(chains)} chains tried "
            f"{chains[TRIED].sum():,} parameter sets and kept {draws:,} draws."
        )
        if {Ending.IN_WARM_UP, Ending.IN_SAMPLING} & set(chains[ENDING]):
            text += f" The budget ended before they had {self._wanted:,} effective draws."
        return text


def _listed(values: pd.Series, decimals: int) -> str:
    return ", ".join(f"{name} ({value:.{decimals}f})" for name, value in values.items())
