"""How often fit_sir's 95 % intervals hold the true rates of generated outbreaks.

Exits with 1 if a share is more than four standard errors from 95 %. One row is shown but not
judged: `auto` does not try negative binomial noise on a prevalence.
"""

import argparse
import math
import sys
import warnings

import pandas as pd

from epipipe import fit_sir
from epipipe.errors import InputError
from generated_outbreaks import generate

RATES = ["beta", "gamma", "r0"]
COUNTS = ("poisson", "negative-binomial")
NOISES = {
    "prevalence": ("relative", "absolute", *COUNTS),
    "incidence": COUNTS,
    "cumulative": COUNTS,
}


def trial(
    number: int,
    noise: str,
    told: bool,
    share_of_outbreak: float = 1.0,
    observed: str = "prevalence",
) -> dict[str, float]:
    """Which intervals hold the truth, and what else the fit says."""
    data, given, truth = generate(number, noise, share_of_outbreak, observed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            fit = fit_sir(data, noise=noise if told else "auto", **given)
        except InputError:  # it asks whether some had recovered, or whether these are per cents
            answers = {"recovered": 0, "reported": 1} | given
            fit = fit_sir(data, noise=noise if told else "auto", **answers)
    holds = {
        name: float(getattr(fit, name).low <= truth[name] <= getattr(fit, name).high)
        for name in RATES
    }
    if "gamma" in given:  # and so not put to the test
        holds["gamma"] = math.nan
    return holds | {"noise right": fit.noise == noise, "warned": bool(fit.warnings)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=1000, help="for each row (default: 1000)")
    parser.add_argument("--share", type=float, default=1, help="of the outbreak that is observed")
    parser.add_argument("--observed", choices=NOISES, action="append", help="default: all")
    arguments = parser.parse_args()
    if arguments.sets < 1 or arguments.share <= 0:
        parser.error("--sets and --share must be above 0")
    shares = pd.DataFrame(
        {
            (observed, noise, "given" if told else "auto"): pd.DataFrame(
                trial(number, noise, told, arguments.share, observed)
                for number in range(arguments.sets)
            ).mean()
            for observed in arguments.observed or NOISES
            for noise in NOISES[observed]
            for told in (True, False)
        }
    ).T
    error = math.sqrt(0.95 * 0.05 / arguments.sets)
    print((100 * shares).round(1).to_string())
    print(f"per cent of {arguments.sets} data sets a row; standard error {100 * error:.1f}")
    judged = shares.drop(("prevalence", "negative-binomial", "auto"), errors="ignore")
    return int((judged[RATES] - 0.95).abs().max(axis=None) > 4 * error)


if __name__ == "__main__":
    sys.exit(main())
