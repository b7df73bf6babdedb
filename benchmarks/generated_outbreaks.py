"""Outbreaks with known rates, observed with noise. They come from SciPy, not epipipe's solver."""

from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import odeint

COMPARTMENTS = ["SIR", "I", "SI", "IR", "R", "S", "SR"]


class Generated(NamedTuple):
    data: dict[str, Any]
    given: dict[str, Any]
    truth: dict[str, float]


def generate(number: int, noise: str, share_of_outbreak: float = 1.0) -> Generated:
    """Data set `number`: uneven times, a tenth missing, and any of N and the start withheld."""
    rng = np.random.default_rng([number, *noise.encode()])
    gamma, r0 = rng.uniform(0.05, 0.5), rng.uniform(1.5, 5)
    beta, N, I = r0 * gamma, round(10 ** rng.uniform(3, 5)), int(rng.integers(1, 20))
    days = share_of_outbreak * (2 * np.log(N / I) / (beta - gamma) + 2 / gamma)
    time = np.sort(np.append(0, rng.uniform(0, days, rng.integers(20, 60))))

    def slope(y: Any, _: float) -> list[float]:
        infections = beta * y[0] * y[1] / N
        return [-infections, infections - gamma * y[1], gamma * y[1]]

    exact = odeint(slope, [N - I, I, 0], time, rtol=1e-10, atol=1e-10)
    if noise == "relative":
        seen = exact * np.exp(rng.normal(0, rng.uniform(0.01, 0.1), exact.shape))
    elif noise == "absolute":
        seen = exact + rng.normal(0, rng.uniform(0.002, 0.01) * N, exact.shape)
    else:
        seen = rng.poisson(exact).astype(float)
    seen[rng.random(seen.shape) < 0.1] = np.nan
    names = COMPARTMENTS[number % len(COMPARTMENTS)]
    data = {"time": time} | {name: seen[:, "SIR".index(name)] for name in names}
    start = {"population": N, "infected": I, "recovered": 0}
    given = {name: float(value) for name, value in start.items() if rng.random() < 0.5}
    return Generated(data, given, {"beta": beta, "gamma": gamma, "r0": r0})
