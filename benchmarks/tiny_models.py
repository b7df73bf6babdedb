"""Two SIR models that are small enough for their likelihood to be exact, without epipipe's code.

In both, β and the reported share ρ are unknown, and each day's reports are Poisson.
"""

from typing import Any

import numpy as np
from scipy import stats

from calibration_cases import SIR

GAMMA, BACKGROUND, DAYS, DT = 0.5, 0.1, 6, 0.5
PRIORS = {"beta": stats.lognorm(0.7, scale=1.2), "rho": stats.beta(3, 3)}


class TinyModel:
    susceptible: int
    infected: int
    keywords: dict[str, Any]  # of calibrate

    def declaration(self) -> dict[str, Any]:
        return SIR | {
            "parameters": {"beta": 1, "gamma": GAMMA, "rho": 0.5},
            "initial": {"S": self.susceptible, "I": self.infected},
            "observations": {"cases": f"Poisson(rho * infection + {BACKGROUND})"},
            "priors": {"beta": "LogNormal(log(1.2), 0.7)", "rho": "Beta(3, 3)"},
        }

    def infections(self, beta: float, rng: np.random.Generator) -> Any:
        """On each day of one outbreak."""
        raise NotImplementedError

    def log_likelihood(self, cases: Any, beta: Any, rho: Any) -> Any:
        """For arrays of β and ρ that broadcast against each other."""
        raise NotImplementedError

    def quantiles(self, cases: Any, shares: Any) -> dict[str, Any]:
        """Of the exact posterior, on a grid of cells that are equally likely under the priors."""
        edges = np.linspace(0, 1, 121)
        beta, rho = (prior.ppf((edges[1:] + edges[:-1]) / 2) for prior in PRIORS.values())
        weights = np.exp(self.log_likelihood(cases, beta[:, None], rho))
        found = {}
        for (name, prior), masses in zip(PRIORS.items(), (weights.T, weights), strict=True):
            cumulative = np.append(0, masses.sum(axis=0).cumsum() / masses.sum())
            found[name] = prior.ppf(np.interp(shares, cumulative, edges))
        return found


class Deterministic(TinyModel):
    def __init__(self) -> None:
        self.susceptible, self.infected, self.keywords = 28, 2, {"method": "ode"}

    def infections(self, beta: Any, rng: np.random.Generator | None = None) -> Any:
        """By Runge–Kutta steps of 0.05 days."""

        def slopes(state: Any) -> Any:
            new = beta * state[0] * state[1] / (self.susceptible + self.infected)
            return np.array([-new, new - GAMMA * state[1]])

        state = np.multiply.outer([self.susceptible, self.infected], np.ones_like(beta))
        left = [state[0]]
        for _ in range(20 * DAYS):
            a = slopes(state)
            b = slopes(state + a / 40)
            c = slopes(state + b / 40)
            state = state + (a + 2 * b + 2 * c + slopes(state + c / 20)) / 120
            left.append(state[0])
        return -np.diff(left[::20], axis=0)

    def log_likelihood(self, cases: Any, beta: Any, rho: Any) -> Any:
        days = zip(cases, self.infections(beta), strict=True)
        return sum(stats.poisson.logpmf(count, rho * new + BACKGROUND) for count, new in days)


class ChainBinomial(TinyModel):
    def __init__(self) -> None:
        self.susceptible, self.infected = 7, 1
        # So few particles make the estimates noisy, which a wrong sampler cannot bear.
        self.keywords = {"method": "binomial", "dt": DT, "particles": 8}

    def _chances(self, beta: Any, I: Any) -> tuple[Any, Any]:
        people = self.susceptible + self.infected
        return 1 - np.exp(-DT * beta * I / people), 1 - np.exp(-DT * GAMMA)

    def infections(self, beta: float, rng: np.random.Generator) -> Any:
        S, I, steps = self.susceptible, self.infected, []
        for _ in range(round(DAYS / DT)):
            ill, well = rng.binomial([S, I], self._chances(beta, I))
            S, I = S - ill, I + ill - well
            steps.append(ill)
        return np.reshape(steps, (DAYS, -1)).sum(axis=1)

    def log_likelihood(self, cases: Any, beta: Any, rho: Any) -> Any:
        """By the forward algorithm, over every state (S, I)."""
        people = self.susceptible + self.infected
        S, I = np.array([(s, i) for s in range(people) for i in range(people - s + 1)]).T
        ill = S[:, None] - S  # [from, to]
        to_fall_ill, to_recover = self._chances(beta[..., None, None], I[:, None])
        step = stats.binom.pmf(ill, S[:, None], to_fall_ill)
        step *= stats.binom.pmf(I[:, None] + ill - I, I[:, None], to_recover)
        day = np.linalg.matrix_power(step, round(1 / DT))
        forward = 1.0 * (self.susceptible == S) * (self.infected == I)
        for count in cases:
            means = rho[..., None, None] * np.maximum(ill, 0) + BACKGROUND
            forward = np.einsum(
                "...f,...ft,...ft->...t", forward, day, stats.poisson.pmf(count, means)
            )
        return np.log(forward.sum(axis=-1))


TINY_MODELS = {"ode": Deterministic(), "particles": ChainBinomial()}


def as_data(cases: Any) -> dict[str, Any]:
    return {"time": range(1, DAYS + 1), "cases": cases}
