"""The SIR model's fit to one outbreak as a least-squares problem, under each kind of noise."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares, leastsq, minimize_scalar
from scipy.special import gammaln

from epipipe.arrays import Floats
from epipipe.classic.ode import FINE_STEP, Solution, grid_through, integrate
from epipipe.errors import InputError
from epipipe.io.intervals import Clock, Series, new_cases
from epipipe.io.outbreak import Outbreak

# What a fit compares the model with: prevalence at each time, or the new cases between times.


class Observations(NamedTuple):
    time: Floats  # the first is the start
    counts: Floats  # [compartment, time], with NaN for the gaps
    is_incidence: bool  # then the row of I holds the cases since the previous time
    reported: float  # the share of the infections that the counts include
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def expected(self, states: Floats) -> Floats:
        """What would be observed without noise, for states[compartment, time, case]."""
        if not self.is_incidence:
            return self.reported * states
        S, ever_infected, expected = states[0], states[1] + states[2], np.zeros_like(states)
        # The two differences are equal, but that of the smaller number has more digits left.
        is_early = (ever_infected < S)[1:]
        expected[1, 1:] = np.where(is_early, np.diff(ever_infected, axis=0), -np.diff(S, axis=0))
        return self.reported * expected

    @property
    def most_people(self) -> float:
        """The population must be at least about this."""
        counts = np.nansum(self.counts) if self.is_incidence else np.nanmax(self.counts)
        return float(counts) / self.reported


def observations_of(outbreak: Outbreak, start: Any, reported: float, noise: str) -> Observations:
    first = None if start is None else outbreak.clock.time_of(start)
    if outbreak.observed != "incidence":  # where a negative count is a correction
        for place, count in outbreak.negative:
            if reason := objection(noise, np.array([count])):
                raise InputError(f"{place}: {reason}")
    if outbreak.cases is None:
        found = Observations(outbreak.time, outbreak.counts, False, reported)
    else:
        found = _new_cases(outbreak.cases, first, reported, noise, outbreak.clock)
    first = float(found.time[0]) if first is None else first
    if first > found.time[0]:
        raise InputError("start must not be later than the first row of the data")
    if reported < 1 and not np.isnan(found.counts[0]).all():
        raise InputError(
            "reported is the share of the infections that are counted, and S counts none"
        )
    time, counts = np.append(first, found.time), np.column_stack([np.full(3, np.nan), found.counts])
    if not (counts[:, time > first] > 0).any():
        what = "a rise" if outbreak.observed == "cumulative" else "a count above 0"
        raise InputError(f"there is nothing to fit: that takes {what} after the first time")
    return found._replace(time=time, counts=counts)


def _new_cases(
    series: Series, start: float | None, reported: float, noise: str, clock: Clock
) -> Observations:
    if len(series.ends) < 2 or np.count_nonzero(~np.isnan(series.values)) < 1:
        raise InputError("there is nothing to fit: new cases take at least two rows")
    if series.kind == "incidence" and start is not None and start >= series.ends[0]:
        raise InputError(
            "start must be earlier than the first row, whose cases arose before it; to leave out "
            f"rows, give {clock.reading.name('since')}"
        )
    may_be_negative = noise == "absolute" or (noise == "auto" and (series.values % 1 > 0).any())
    found = new_cases(series, start, start is not None, bool(may_be_negative), clock)
    table = np.full((3, len(found.edges)), np.nan)
    table[1, 1:] = found.counts
    return Observations(found.edges, table, True, reported, (*found.warnings,), (*found.notes,))


# What a fit has to find, as a vector x of logarithms: β, and γ and the start unless given.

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


# The kinds of noise. Each has residuals whose sum of squares is its likelihood's deviance.

TINY = 1e-290  # in place of a model value of 0
NEGATIVE_BINOMIAL = "negative-binomial"
LEAST_SIZE = 0.01
AS_POISSON = 1000  # a size of this many times the largest count leaves no overdispersion


class Noise(NamedTuple):
    residuals: Callable[..., Floats]  # of (observed, model), and the negative binomial's size
    power: float  # the noise goes as the count to this power


def _relative(observed: Floats, model: Floats) -> Floats:
    return np.log(observed) - np.log(np.maximum(model, TINY))


def _absolute(observed: Floats, model: Floats) -> Floats:
    return observed - model


def _poisson(observed: Floats, model: Floats) -> Floats:
    """Deviance residuals, in a form that keeps its digits where the model meets the data."""
    model = np.maximum(model, TINY)
    log_ratio = np.log(model / np.where(observed > 0, observed, 1))
    half_deviance = np.where(observed > 0, observed * (np.expm1(log_ratio) - log_ratio), model)
    residuals: Floats = np.copysign(np.sqrt(2 * half_deviance), observed - model)
    return residuals


def _negative_binomial(observed: Floats, model: Floats, size: float) -> Floats:
    """Deviance residuals, for a variance of model + model²/size."""
    model = np.maximum(model, TINY)
    half_deviance = (observed + size) * np.log1p((model - observed) / (observed + size))
    half_deviance -= observed * np.log(model / np.maximum(observed, 1))
    residuals: Floats = np.copysign(np.sqrt(2 * np.maximum(half_deviance, 0)), observed - model)
    return residuals


NOISES = {
    "relative": Noise(_relative, 1),
    "absolute": Noise(_absolute, 0),
    "poisson": Noise(_poisson, 0.5),
    NEGATIVE_BINOMIAL: Noise(_negative_binomial, 0.5),
}


def objection(noise: str, values: Floats) -> str | None:
    """Why this noise cannot have given these values, if it cannot."""
    negative = values[values < 0]
    if noise == "auto":  # a whole number is more likely a code for a gap than noise
        negative = negative[negative % 1 == 0]
    if noise != "absolute" and negative.size:
        return (
            f"the data have a count of {negative[0]:g}, which only absolute noise can give; name "
            "that noise, or if the value marks a gap, leave its cell empty"
        )
    if noise in ("poisson", NEGATIVE_BINOMIAL) and (odd := values[values % 1 != 0]).size:
        return f"{noise} noise gives whole numbers, and the data have {odd[0]:g}"
    return None


def log_likelihood(noise: str, observed: Floats, residuals: Floats) -> float:
    """Of the positive observations, on which the first three kinds can be compared."""
    observed, residuals = observed[observed > 0], residuals[observed > 0]
    mean_square = float(np.mean(residuals**2))
    variance = max(mean_square, 1.0 if noise == "poisson" and not (observed % 1).any() else TINY)
    per_value = np.log(variance) + mean_square / variance
    return float(-len(observed) / 2 * per_value - NOISES[noise].power * np.log(observed).sum())


def likeliest_size(observed: Floats, model: Floats, slopes: Floats) -> float:
    """The negative binomial's, or ∞ if the counts vary no more than Poisson's.

    `slopes` is [observation, unknown], of the model. A fitted curve lies closer to the data than
    the true one, which Cox and Reid's adjustment (J. R. Stat. Soc. B 49:1, 1987) allows for.
    """
    model = np.maximum(model, TINY)
    axes = np.linalg.svd(slopes / np.sqrt(model)[:, None], full_matrices=False)[0]

    def misfit(log_size: float) -> float:
        size = math.exp(log_size)
        terms = gammaln(observed + size) - gammaln(size) - observed * log_size
        terms -= (observed + size) * np.log1p(model / size)
        information = axes.T * (size / (size + model)) @ axes
        return float(np.linalg.slogdet(information)[1] / 2 - terms.sum())

    bounds = math.log(LEAST_SIZE), math.log(AS_POISSON * observed.max())
    log_size = minimize_scalar(misfit, bounds=bounds, method="bounded").x
    return math.exp(log_size) if log_size < bounds[1] - 2 else math.inf


# The nearest minimum of a sum of squares, within bounds.

TOLERANCES = {"ftol": 1e-7, "xtol": 1e-10, "gtol": 1e-15}
MOST_EVALUATIONS = 200
MINPACK_CONVERGED = (1, 2, 3, 4)


class _OutOfBounds(Exception):
    pass


def nearest_minimum(
    residuals: Callable[[Floats], Floats],
    slopes: Callable[[Floats], Floats],
    start: Floats,
    lower: Floats,
    upper: Floats,
) -> tuple[Floats, float]:
    """Where it is, and the sum of the squares there.

    Levenberg and Marquardt's method is compiled but knows no bounds. The one that does is written
    in Python, and takes over only if the first leaves them or fails.
    """

    def within_bounds(x: Floats) -> Floats:
        if not ((lower <= x) & (x <= upper)).all():
            raise _OutOfBounds
        return residuals(x)

    start = np.clip(start, lower, upper)
    if len(residuals(start)) >= len(start):
        with suppress(_OutOfBounds), np.errstate(all="ignore"):  # its covariance may overflow
            x, _, found, _, status = leastsq(
                within_bounds,
                start,
                Dfun=slopes,
                full_output=True,
                maxfev=MOST_EVALUATIONS,
                factor=1,  # the first step is no longer than `start`, as in the other method
                diag=np.ones(len(start)),
                **TOLERANCES,
            )
            if status in MINPACK_CONVERGED and np.isfinite(found["fvec"]).all():
                return x, float(found["fvec"] @ found["fvec"])
    bounds = lower, upper
    found = least_squares(residuals, start, slopes, bounds, max_nfev=MOST_EVALUATIONS, **TOLERANCES)
    return found.x, 2 * found.cost


# The least-squares problem of one outbreak under one kind of noise.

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
