"""A sweep of (β, γ) pairs through epipipe's solver against a loop over odeint, on one thread.

Both must keep S, I and R within 1e-6 of N on every day and for every pair, and odeint gets the
loosest tolerance that does. Exits with 1 if a target is missed.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
from scipy.integrate import odeint

from epipipe.arrays import Floats
from epipipe.models.sweep import sweep_sir

N, START, DAYS = 1000, (999, 1, 0), 300
BETAS, GAMMAS = np.linspace(0.1, 0.5, 100), np.linspace(0.05, 0.2, 100)
ACCURACY, LEAST_RATIO = 1e-6, 100
PAIRS = np.array(np.meshgrid(BETAS, GAMMAS)).reshape(2, -1)
TOLERANCES = 10 ** -np.arange(5.5, 10, 0.25)


def by_odeint(tolerance: float) -> Floats:
    def slope(y: Floats, _: float, beta: float, gamma: float) -> tuple[float, float, float]:
        S, I, _ = y.tolist()  # Python's floats are faster here than NumPy's
        infections, recoveries = beta * S * I / N, gamma * I
        return -infections, infections - recoveries, recoveries

    days, out = np.arange(DAYS + 1.0), np.empty((PAIRS.shape[1], DAYS + 1, 3))
    for pair, rates in enumerate(PAIRS.T.tolist()):
        out[pair] = odeint(slope, START, days, tuple(rates), rtol=tolerance, atol=tolerance)
    return out.T


def by_epipipe() -> Floats:
    return sweep_sir(START, PAIRS[0], PAIRS[1], DAYS).states


def seconds(solve: Callable[[], Floats]) -> float:
    start = time.perf_counter()
    solve()
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="loops to time (default: 3)")
    if (rounds := parser.parse_args().rounds) < 1:
        parser.error("--rounds must be at least 1")
    print(f"{PAIRS.shape[1]:,} pairs, {DAYS} days, a row a day")
    exact = by_odeint(1e-12)
    for tolerance in TOLERANCES:
        if (their_error := np.abs(by_odeint(tolerance) - exact).max() / N) <= ACCURACY:
            break
    our_error = np.abs(by_epipipe() - exact).max() / N

    theirs, ours = [], []
    for _ in range(rounds):  # in turns, so that both meet the same load on the machine
        theirs.append(seconds(lambda: by_odeint(tolerance)))
        ours += [seconds(by_epipipe) for _ in range(10)]
    slow, fast = statistics.median(theirs), statistics.median(ours)
    print(f"odeint loop: {slow:.3f} s, error {their_error:.1e} of N (tolerance {tolerance:.1e})")
    print(f"sweep_sir:   {fast:.3f} s, error {our_error:.1e} of N")
    print(f"ratio: {slow / fast:.0f} (target: at least {LEAST_RATIO})")
    return 0 if slow / fast >= LEAST_RATIO and max(their_error, our_error) <= ACCURACY else 1


if __name__ == "__main__":
    sys.exit(main())
