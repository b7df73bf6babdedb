"""The least-squares problem of one outbreak under one kind of noise."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.inference.minimum import nearest_minimum
from epipipe.inference.noise import NEGATIVE_BINOMIAL, NOISES
from epipipe.inference.observations import Observations
from epipipe.inference.unknowns import Unknowns
from epipipe.models.ode import FINE_STEP, Solution, grid_through, integrate

ROUGH_STEP = 5 * FINE_STEP  # enough to rank guesses
NUDGE = 1e-7  # of a logarithm, for the derivatives
GUESSES, STARTS = 1024, 4
R0_BANDS = (1.3, 2, 3, 5, 10)
MOST_VALUES_AT_ONCE = 2_000_000


class Optimum(NamedTuple):
    x: Floats
    squares: float  # the sum of the squared residuals


class Problem:
    def __init__(
        self, data: Observations, unknowns: Unknowns, noise: str, size: float = math.inf
    ) -> None:
        """`size` is the negative binomial's."""
        self.data, self.unknowns, self.noise, self.size = data, unknowns, noise, size
        counts = data.counts
        # Relative noise cannot turn a count into 0, so zeros tell it nothing.
        self.used = counts > 0 if noise == "relative" else ~np.isnan(counts)
        self.observed = counts[self.used]
        self.are_whole = not (self.observed % 1).any()
        # The residual of a 100 % error in the largest count.
        self.unit = float(self.observed.max() ** (1 - NOISES[noise].power))

    def solution(self, x: Floats, time: Floats, step: float = FINE_STEP) -> Solution:
        """For x[unknown, case]. All cases share their steps, so their differences are smooth."""
        start, beta, gamma = self.unknowns.values(x)
        return integrate(start, beta, gamma, grid_through(time, step / max(*beta, *gamma)))

    def expected(self, x: Floats, step: float = FINE_STEP) -> Floats:
        """[observation, case] for x[unknown, case]."""
        return self.data.expected(self.solution(x, self.data.time, step).states)[self.used]

    def residuals(self, x: Floats, step: float = FINE_STEP) -> Floats:
        """[observation, case] for x[unknown, case]."""
        size = [self.size] if self.noise == NEGATIVE_BINOMIAL else []
        return NOISES[self.noise].residuals(self.observed[:, None], self.expected(x, step), *size)

    def derivatives(
        self, x: Floats, directions: Floats, of: Callable[[Floats], Floats] | None = None
    ) -> Floats:
        """Along each column of `directions`, from one sweep. By default they are the residuals'."""
        return self._with_derivatives(of or self.residuals, x, directions)[1]

    def _with_derivatives(
        self, function: Callable[[Floats], Floats], x: Floats, directions: Floats
    ) -> tuple[Floats, Floats]:
        inwards = np.where(directions.T @ (self.unknowns.upper - x < NUDGE), -NUDGE, NUDGE)
        values = function(np.column_stack([x, x[:, None] + directions * inwards]))
        return values[:, 0], (values[:, 1:] - values[:, :1]) / inwards

    def optima(self) -> list[Optimum]:
        """Descents from the best of many guesses, the lowest first."""
        guesses = self.unknowns.guesses(GUESSES)
        parts = min(GUESSES, 1 + self.used.size * GUESSES // MOST_VALUES_AT_ONCE)
        squares = np.concatenate(
            [
                (self.residuals(part, ROUGH_STEP) ** 2).sum(axis=0)
                for part in np.array_split(guesses, parts, axis=1)
            ]
        )
        ranked = guesses.T[np.argsort(squares)]
        starts = list(range(STARTS))
        if self.data.is_incidence and "gamma" in self.unknowns.rates:
            # New cases can fall slowly because recovery is slow, or because many susceptibles are
            # left. That makes two minima, so each band of R0 gets a start.
            band = np.digitize(ranked[:, 0] - ranked[:, 1], np.log(R0_BANDS))
            starts = np.unique(band, return_index=True)[1].tolist()
        return sorted(map(self.descend, ranked[starts]), key=lambda optimum: optimum.squares)

    def descend(self, x: Floats, held: str | None = None) -> Optimum:
        """The nearest minimum, with "beta", "gamma" or their ratio "r0" held as it is in x."""
        free = np.arange(len(x)) != {None: -1, "beta": 0, "gamma": 1, "r0": 0}[held]
        if not free.any():
            return Optimum(x, float((self.residuals(x[:, None]) ** 2).sum()))
        directions = np.eye(len(x))[:, free]
        if held == "r0":
            directions[0, 0] = 1  # β follows γ
        fixed = x - directions @ x[free]
        bounds = self.unknowns.lower[free], self.unknowns.upper[free]

        @lru_cache(maxsize=1)  # the solver nearly always asks for both, and one sweep gives them
        def at(*z: float) -> tuple[Floats, Floats]:
            return self._with_derivatives(self.residuals, fixed + directions @ z, directions)

        z, squares = nearest_minimum(
            lambda z: at(*z)[0] / self.unit, lambda z: at(*z)[1] / self.unit, x[free], *bounds
        )
        return Optimum(fixed + directions @ z, squares * self.unit**2)
