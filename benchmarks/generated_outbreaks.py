"""Outbreaks with known rates, observed with noise. They come from SciPy, not epipipe's solver."""

from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import odeint

COMPARTMENTS = ["SIR", "I", "SI", "IR", "R", "S", "SR"]


class Generated(NamedTuple):
    data: dict[str, Any]
    given: dict[str, Any]
    truth: dict[str, float]


def generate(
    number: int, noise: str, share_of_outbreak: float = 1.0, observed: str = "prevalence"
) -> Generated:
    """Data set `number`: uneven times, a tenth missing, and any of N and the start withheld.

    Cases are reported with a known share from 0.2 to 1, and half of the time γ is given.
    """
    label = noise if observed == "prevalence" else f"{noise} {observed}"
    rng = np.random.default_rng([number, *label.encode()])
    gamma, r0 = rng.uniform(0.05, 0.5), rng.uniform(1.5, 5)
    beta, N, I = r0 * gamma, round(10 ** rng.uniform(3, 5)), int(rng.integers(1, 20))
    days = share_of_outbreak * (2 * np.log(N / I) / (beta - gamma) + 2 / gamma)
    time = np.sort(np.append(0, rng.uniform(0, days, rng.integers(20, 60))))
    if observed == "incidence":  # the first row covers one usual interval
        time[1:] += np.quantile(np.diff(time[1:]), 0.5, method="lower") - time[1]

    def slope(y: Any, _: float) -> list[float]:
        infections = beta * y[0] * y[1] / N
        return [-infections, infections - gamma * y[1], gamma * y[1]]

    exact = odeint(slope, [N - I, I, 0], time, rtol=1e-10, atol=1e-10)
    truth = {"beta": beta, "gamma": gamma, "r0": r0}
    if observed == "prevalence":
        seen, names = _with_noise(exact, noise, N, rng), COMPARTMENTS[number % len(COMPARTMENTS)]
        names = "I" if noise == "negative-binomial" else names  # which would take S far above N
        seen[rng.random(seen.shape) < 0.1] = np.nan
        data = {"time": time} | {name: seen[:, "SIR".index(name)] for name in names}
        known, always = {}, {}
    else:
        reported = rng.uniform(0.2, 1)
        seen = np.append(
            I, _with_noise(reported * np.maximum(-np.diff(exact[:, 0]), 0), noise, N, rng)
        )
        seen = seen.cumsum() if observed == "cumulative" else np.append(np.nan, seen[1:])
        seen[1:][rng.random(len(seen) - 1) < 0.1] = np.nan
        data = {"time": time, "cases": seen}
        known, always = {"gamma": gamma}, {"observed": observed, "reported": reported}
        if observed == "incidence":  # which has no row for the start
            data = {name: column[1:] for name, column in data.items()}
    known = {"population": N, "infected": I, "recovered": 0} | known
    given = {name: float(value) for name, value in known.items() if rng.random() < 0.5}
    return Generated(data, given | always, truth)


def _with_noise(exact: Any, noise: str, N: int, rng: np.random.Generator) -> Any:
    if noise == "relative":
        return exact * np.exp(rng.normal(0, rng.uniform(0.01, 0.1), exact.shape))
    if noise == "absolute":
        return exact + rng.normal(0, rng.uniform(0.002, 0.01) * N, exact.shape)
    if noise == "negative-binomial":
        size = 10 ** rng.uniform(0.5, 2)
        exact = exact * rng.gamma(size, 1 / size, exact.shape)
    return rng.poisson(exact).astype(float)
