"""A sweep of (β, γ) pairs through epipipe's solver against a loop over odeint, on one thread.

Each side gets the loosest setting that keeps S, I and R within 1e-6 of N on every day, for every
pair. Exits with 1 if the target is missed.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterable

import numpy as np
from scipy.integrate import odeint

from epipipe.arrays import Floats
from epipipe.models.ode import even_grid, integrate

N, START, DAYS = 1000, (999, 1, 0), 300
BETAS, GAMMAS = np.linspace(0.1, 0.5, 100), np.linspace(0.05, 0.2, 100)
ACCURACY, LEAST_RATIO = 1e-6, 100
PAIRS = np.array(np.meshgrid(BETAS, GAMMAS)).reshape(2, -1)

Solver = Callable[[float], Floats]  # from its setting to [compartment, day, pair]


def by_odeint(tolerance: float) -> Floats:
    def slope(y: Floats, _: float, beta: float, gamma: float) -> tuple[float, float, float]:
        S, I, _ = y.tolist()  # Python's floats are faster here than NumPy's
        infections, recoveries = beta * S * I / N, gamma * I
        return -infections, infections - recoveries, recoveries

    days, out = np.arange(DAYS + 1.0), np.empty((PAIRS.shape[1], DAYS + 1, 3))
    for pair, rates in enumerate(PAIRS.T.tolist()):
        out[pair] = odeint(slope, START, days, tuple(rates), rtol=tolerance, atol=tolerance)
    return out.T


def by_epipipe(dt: float) -> Floats:
    return integrate(START, PAIRS[0], PAIRS[1], even_grid(DAYS, dt)).states


def loosest(name: str, solve: Solver, settings: Iterable[float], exact: Floats) -> float:
    for setting in settings:
        error = np.abs(solve(setting) - exact).max() / N
        print(f"{name} = {setting:.3g}: largest error {error:.1e} of N")
        if error <= ACCURACY:
            return setting
    sys.exit(f"no {name} reaches {ACCURACY:g} of N")


def seconds(solve: Solver, setting: float) -> float:
    start = time.perf_counter()
    solve(setting)
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="loops to time (default: 3)")
    if (rounds := parser.parse_args().rounds) < 1:
        parser.error("--rounds must be at least 1")
    print(f"{PAIRS.shape[1]:,} pairs, {DAYS} days, a row a day")
    exact = by_odeint(1e-12)
    tolerance = loosest("odeint's tolerance", by_odeint, 10 ** -np.arange(6.5, 10, 0.25), exact)
    dt = loosest("epipipe's step", by_epipipe, 1 / np.arange(1, 20), exact)

    theirs, ours = [], []
    for _ in range(rounds):  # in turns, so that both meet the same load on the machine
        theirs.append(seconds(by_odeint, tolerance))
        ours += [seconds(by_epipipe, dt) for _ in range(10)]
    slow, fast = statistics.median(theirs), statistics.median(ours)
    print(f"odeint loop: {slow:.3f} s (median of {len(theirs)})")
    print(f"epipipe:     {fast:.3f} s (median of {len(ours)})")
    print(f"ratio: {slow / fast:.0f} (target: at least {LEAST_RATIO})")
    return 0 if slow / fast >= LEAST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
