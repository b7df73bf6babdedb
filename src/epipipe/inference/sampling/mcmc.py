"""Markov chain Monte Carlo that needs no tuning, for exact and for estimated likelihoods."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np
import pandas as pd

from epipipe.inference.sampling.chain import Chain, Ending, evenly
from epipipe.inference.sampling.diagnostics import diagnose
from epipipe.inference.sampling.effort import Effort
from epipipe.inference.sampling.interface import (
    PARTICLES,
    RUN,
    Derive,
    Likelihood,
    Progress,
    Sample,
)
from epipipe.inference.sampling.priors import Priors
from epipipe.inference.sampling.target import Target

EXACT_DRAWS, ESTIMATED_DRAWS = 2000, 1000  # effective ones, by default
FEWEST_IN_A_CHAIN = 50
ENOUGH_DRAWS, R_HAT_LIMIT = 400, 1.01  # as Vehtari et al. (2021) advise
LOUD_NOISE = 3.0  # the variance of a log-likelihood's estimate at which chains begin to stick
# Columns that are the same throughout a chain's table.
WALKERS, TRIED, NOISE, ENDING = ".walkers", ".tried", ".noise", ".ending"


class MCMC:
    """A Sampler with one round, whose parts are the chains."""

    def __init__(self, priors: Priors, likelihood: Likelihood, effort: Effort) -> None:
        self._priors, self._likelihood, self._effort = priors, likelihood, effort
        by_default = ESTIMATED_DRAWS if likelihood.is_estimated else EXACT_DRAWS
        self._wanted = effort.effective_draws or by_default
        self._share = max(ceil(self._wanted / effort.chains), FEWEST_IN_A_CHAIN)

    def part(
        self, round: int, part: int, parts: int, earlier: Sequence[pd.DataFrame], progress: Progress
    ) -> pd.DataFrame:
        rng = np.random.default_rng(np.random.SeedSequence(self._effort.seed, spawn_key=[part]))
        target = Target(self._priors, self._likelihood, self._effort, part)
        series = Chain(target, self._share, rng, progress).run()
        values = self._priors.from_free(series.draws.free)
        columns = dict(zip(self._priors.names, values.T, strict=True))
        columns |= {RUN: series.draws.run, PARTICLES: target.particles, TRIED: target.tried}
        columns |= {WALKERS: series.walkers, NOISE: series.noise, ENDING: series.ending.value}
        return pd.DataFrame(columns)

    def finish(self, tables: Sequence[pd.DataFrame], derive: Derive) -> Sample:
        names = list(self._priors.names)
        chains = pd.concat([table[:1] for table in tables], ignore_index=True)
        length = min(map(len, tables))
        kept = pd.concat([table.iloc[evenly(len(table), length)] for table in tables])
        values = kept[names].to_numpy()
        quantities = dict(zip(names, values.T, strict=True))
        quantities |= {name: np.broadcast_to(x, len(kept)) for name, x in derive(values).items()}
        diagnostics = diagnose({name: x.reshape(-1, length) for name, x in quantities.items()})
        chain, draw = np.divmod(np.arange(len(kept)), length)
        runs = {name: kept[name].to_numpy() for name in (RUN, PARTICLES)}
        draws = pd.DataFrame({"chain": chain, "draw": draw} | quantities | runs)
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
        if self._effort.particles is None:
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
