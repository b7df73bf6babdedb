"""What a fit has to find, as a vector x of logarithms: β, and γ and the start unless given."""

import math
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.inference.observations import Observations

SLOWEST, FASTEST = 1e-3, 3e3  # the rates that are searched, times the span of the data


class Given(NamedTuple):
    population: float | None = None
    infected: float | None = None
    recovered: float | None = None
    gamma: float | None = None
    reported: float | None = None


class Unknowns:
    def __init__(self, given: Given, data: Observations) -> None:
        self.given, self._is_incidence = given, data.is_incidence
        self._counts, self._elapsed = data.counts / data.reported, data.time - data.time[0]
        span = float(self._elapsed[-1])
        self._largest = largest = max(data.most_people, float(np.nanmax(self._counts)))
        self._smallest = float(self._counts[self._counts > 0].min())
        most = given.population or 1e6 * largest
        self.rate_range = SLOWEST / span, FASTEST / span
        ranges = {
            "beta": self.rate_range,
            "gamma": self.rate_range,
            "population": (1e-6 * largest, most),  # in x, only its susceptibles
            "infected": (1e-250 * min(largest, most), most),
            "recovered": (self._smallest, most + self._smallest),  # shifted, as 0 has no logarithm
        }
        self.names = [name for name in ranges if getattr(given, name, None) is None]
        self.rates = [name for name in self.names if name in ("beta", "gamma")]  # these come first
        self.lower, self.upper = np.log([ranges[name] for name in self.names]).T

    def values(self, x: Floats) -> tuple[tuple[Floats, Floats, Floats], Floats, Floats]:
        """The start as S, I, R, and β and γ, for x[unknown, case]."""
        found = dict(zip(self.names, np.exp(np.minimum(x, self.upper[:, None])), strict=True))
        N, I0, R0, gamma, _ = self.given
        I = found["infected"] if I0 is None else np.full(x.shape[1], I0)
        R = np.abs(found["recovered"] - self._smallest) if R0 is None else np.full(x.shape[1], R0)
        S = found["population"] if N is None else np.maximum(N - I - R, 0)
        return (
            (S, I, R),
            found["beta"],
            found["gamma"] if gamma is None else np.full(x.shape[1], gamma),
        )

    def guesses(self, count: int) -> Floats:
        """Points to start from, [unknown, guess]. They are the same for the same data."""
        rng = np.random.default_rng(0)

        def between(low: float, high: float) -> Floats:
            return np.exp(rng.uniform(math.log(low), math.log(high), count))

        def or_first_seen(compartment: int, values: Floats) -> Floats:
            seen = self._counts[compartment][self._counts[compartment] > 0]
            return np.where(rng.random(count) < 0.5, seen[0], values) if len(seen) else values

        span = self._elapsed[-1]
        beta = between(0.3, 500) / span
        gamma = np.minimum(beta / between(0.3, 20), 500 / span)
        if self._is_incidence:  # which shows the growth rate, and may have an R0 very near 1
            growth = between(1, 100) / span
            gamma = np.minimum(growth / between(0.003, 20), 2000 / span)
            beta = gamma + growth
        if self.given.gamma:
            beta, gamma = (
                np.maximum(beta - gamma, -0.9 * self.given.gamma) + self.given.gamma,
                np.full(count, self.given.gamma),
            )
        # So few that growth at these rates brings the outbreak when the data have it.
        growth = np.maximum(beta - gamma, 0) * self._middle()
        infected = self._largest * between(0.01, 1) * np.exp(-growth)
        guesses = {
            "beta": beta,
            "gamma": gamma,
            "population": or_first_seen(0, self._largest * between(1, 100)),
            "infected": or_first_seen(1, infected),
            "recovered": self._smallest + or_first_seen(2, self._largest * between(1e-6, 1)),
        }
        if self._is_incidence:
            attack_rate = 1 - (gamma / beta) ** 2  # near enough, for any R0 above 1
            guesses["population"] = self._largest * between(0.8, 3) / attack_rate
            guesses["infected"] = 10 * infected * (1 - gamma / beta)
        x = np.log([guesses[name] for name in self.names])
        return np.clip(x, self.lower[:, None], self.upper[:, None])

    def _middle(self) -> float:
        """Roughly when, after the start, I is highest, or else S or R is halfway."""
        S, I, R = self._counts
        if not np.isnan(I).all():
            return float(self._elapsed[np.nanargmax(I)])
        seen = R if np.isnan(S).all() else S
        halfway = (np.nanmin(seen) + np.nanmax(seen)) / 2
        return float(self._elapsed[np.nanargmin(np.abs(seen - halfway))])
