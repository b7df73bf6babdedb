"""The outbreak that task 4 fits: the assignment's file, or else a synthetic one."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.outbreak import Outbreak, read_outbreak
from epipipe.io.published import REMEDY, Published, Sources

UNKNOWN_OUTBREAK = Published(
    "Unknown_SIR_data.csv",
    "ucphhpc/hpc_course/dd4ad105039a63b1df9f9de60f0b38b40b32161a/module1/Unknown_SIR_data.csv",
    "5829b86fa5e7a8678d4377714ede48991a8e00b76995a96eca9793586d8ae9dd",
    "the outbreak that HPPC's task 4 fits",
)
# The synthetic outbreak has the real file's start, times and noise, but rates of our own.
START, DAYS, ROWS, NOISE = (1000, 1, 0), 100, 50, 0.01
RATES = {"beta": 0.3, "gamma": 0.12}


def load(data_dir: Path, seed: int) -> tuple[dict[str, Floats], Sources]:
    if path := UNKNOWN_OUTBREAK.find(data_dir):
        try:
            outbreak, sha256 = read_outbreak(path), UNKNOWN_OUTBREAK.state(data_dir)
        except InputError as error:
            raise InputError(f"{error}. {REMEDY}") from None
        if outbreak.observed != "prevalence":
            raise InputError(f"{path} counts cases, where task 4 fits S, I and R. {REMEDY}")
    else:
        outbreak = synthetic_outbreak(seed)
        sha256 = hashlib.sha256(outbreak.counts.tobytes()).hexdigest()
    columns = {"time": outbreak.time} | dict(zip("SIR", outbreak.counts, strict=True))
    return columns, UNKNOWN_OUTBREAK.source(sha256, stand_in=path is None)


def as_handed_out(table: Any) -> str:
    """The table in the layout of the assignment's file, for the notebook."""
    text: str = table.set_index("time").rename_axis(None).to_csv(lineterminator="\n")
    return text


def synthetic_outbreak(seed: int) -> Outbreak:
    """By SciPy's solver, so that the fit is not checked against its own."""
    from scipy.integrate import odeint  # here, so that the Snakefile does without SciPy

    def slope(y: Floats, _: float) -> list[float]:
        infections, recoveries = RATES["beta"] * y[0] * y[1] / sum(START), RATES["gamma"] * y[1]
        return [-infections, infections - recoveries, recoveries]

    time = np.linspace(0, DAYS, ROWS)
    exact = odeint(slope, START, time, rtol=1e-10, atol=1e-10).T
    return Outbreak(time, exact * np.random.default_rng(seed).lognormal(0, NOISE, exact.shape))
