"""Two textbook calibrations, which the benchmarks time and the tests hold to their right values."""

from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.datasets.boarding_school import IN_BED

SIR = {
    "compartments": ["S", "I", "R"],
    "transitions": {"infection": "S -> I at beta * I / N", "recovery": "I -> R at gamma"},
}
# From Grinsztajn et al.'s Stan case study.
SCHOOL = SIR | {
    "parameters": {"beta": 2, "gamma": 0.5, "phi": 0.1},
    "define": {"R0": "beta / gamma"},
    "initial": {"S": 762, "I": 1},
    "observations": {"in_bed": "NegativeBinomial(mean=I, size=1 / phi)"},
    "priors": {
        "beta": "Normal(2, 1, low=0)",
        "gamma": "Normal(0.4, 0.5, low=0)",
        "phi": "Exponential(5)",
    },
}
SCHOOL_DATA = {"time": range(1, len(IN_BED) + 1), "in_bed": IN_BED}

# From the course Simulation-based Inference for Epidemiological Dynamics, at its best fit.
# The priors are ours. They leave the whole ridge open on which βη and ρη are about constant.
BEST_FIT = {"beta": 3.629251, "gamma": 2, "rho": 0.0556942, "eta": 0.6125641}
CONSETT_VALUES = BEST_FIT | {"k": 10, "people": 38_000}
CONSETT = SIR | {
    "parameters": CONSETT_VALUES,
    "initial": {"S": "round(eta * people)", "I": 1, "R": "people - round(eta * people) - 1"},
    "observations": {"cases": "NegativeBinomial(mean=rho * recovery, size=k)"},
    "priors": {"beta": "LogNormal(log(10), 1)", "rho": "Uniform(0, 1)", "eta": "Uniform(0, 1)"},
}
CONSETT_FILE = "references/Measles_Consett_1948.csv"
DAILY_STEPS: dict[str, Any] = {"method": "binomial", "dt": 1 / 7}  # its time is in weeks


def consett_data(data_dir: Path) -> pd.DataFrame:
    return pd.read_csv(data_dir / CONSETT_FILE).rename(columns={"week": "time"}).query("time <= 42")
