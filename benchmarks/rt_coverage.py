"""How often the 95 % band of Rt holds the truth, in outbreaks like that of Gostic et al. (2020).

Each is a stochastic run whose R0 follows straight lines, which examples/rt.yaml does not know.
Exits with 1 if the band holds the truth on fewer than 90 % of all days.
"""

import argparse
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from epipipe import calibrate, load_model, simulate

MODEL = Path(__file__).parents[1] / "examples/rt.yaml"
TRUE_R0 = {"time": [0, 60, 67, 90, 97, 150], "true_R0": [2, 2, 0.8, 0.8, 1.15, 1.15]}


def outbreak(seed: int) -> pd.DataFrame:
    """With the true Rt and the reported cases of each day."""
    model = load_model(MODEL).declaration()
    del model["processes"], model["priors"]
    model["covariates"] = {"true_R0": "linear"}
    model["define"] = {"drift": "log(true_R0 / R0)"}
    table = simulate(model, covariates=TRUE_R0, days=150, observe=True, seed=seed)
    return table.loc[table.time > 0, ["time", "cases", "Rt"]]


def trial(seed: int, threads: int) -> dict[str, float]:
    truth, began = outbreak(seed).set_index("time"), time.perf_counter()
    how: dict[str, Any] = {
        "sampler": "smc",
        "effective_draws": 100,
        "observed": "incidence",
        "gaps": "zero",
    }
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        posterior = calibrate(MODEL, truth.cases.reset_index(), seed=seed, threads=threads, **how)
    if not posterior.converged:
        return {"converged": 0, "seconds": time.perf_counter() - began}
    found = posterior.states(runs=1000, threads=threads).query("time > 0").groupby("time").Rt
    return {
        "converged": 1,
        "seconds": time.perf_counter() - began,
        "in 50 %": truth.Rt.between(found.quantile(0.25), found.quantile(0.75)).mean(),
        "in 95 %": truth.Rt.between(found.quantile(0.025), found.quantile(0.975)).mean(),
        "mean error": (found.median() - truth.Rt).abs().mean(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=20, help="default: 20")
    parser.add_argument("--threads", type=int, default=2, help="default: 2")
    options, trials = parser.parse_args(), []
    for seed in range(options.outbreaks):
        trials.append(trial(seed, options.threads))
        print(seed, trials[-1], flush=True)
    table = pd.DataFrame(trials)
    print(table.describe().loc[["mean", "min", "max"]].round(3).to_string())
    return int(not table.converged.all() or table["in 95 %"].mean() < 0.9)


if __name__ == "__main__":
    sys.exit(main())
