"""How often fit_sir's 95 % intervals hold the true rates of generated outbreaks.

Exits with 1 if a share is more than four standard errors from 95 %.
"""

import argparse
import math
import sys
import warnings

import pandas as pd

from epipipe import fit_sir
from generated_outbreaks import generate

RATES = ["beta", "gamma", "r0"]


def trial(number: int, noise: str, told: bool, share_of_outbreak: float = 1.0) -> dict[str, bool]:
    """Which intervals hold the truth, and what else the fit says."""
    data, given, truth = generate(number, noise, share_of_outbreak)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fit = fit_sir(data, noise=noise if told else "auto", **given)
    holds = {
        name: getattr(fit, name).low <= truth[name] <= getattr(fit, name).high for name in RATES
    }
    return holds | {"noise right": fit.noise == noise, "warned": bool(fit.warnings)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=1000, help="for each row (default: 1000)")
    parser.add_argument("--share", type=float, default=1, help="of the outbreak that is observed")
    arguments = parser.parse_args()
    if arguments.sets < 1 or arguments.share <= 0:
        parser.error("--sets and --share must be above 0")
    shares = pd.DataFrame(
        {
            (noise, "given" if told else "auto"): pd.DataFrame(
                trial(number, noise, told, arguments.share) for number in range(arguments.sets)
            ).mean()
            for noise in ("relative", "absolute", "poisson")
            for told in (True, False)
        }
    ).T
    error = math.sqrt(0.95 * 0.05 / arguments.sets)
    print((100 * shares).round(1))
    print(f"per cent of {arguments.sets} data sets a row; standard error {100 * error:.1f}")
    return int((shares[RATES] - 0.95).abs().max(axis=None) > 4 * error)


if __name__ == "__main__":
    sys.exit(main())
