"""A stand-in for Unknown_SIR_data.csv: its start, times and noise, but rates of our own."""

import numpy as np
from scipy.integrate import odeint

from epipipe.arrays import Floats
from epipipe.io.outbreak import Outbreak

START, DAYS, ROWS, NOISE = (1000, 1, 0), 100, 50, 0.01
RATES = {"beta": 0.3, "gamma": 0.12}


def outbreak_stand_in(seed: int) -> Outbreak:
    """By SciPy's solver, so that the fit is not checked against its own."""

    def slope(y: Floats, _: float) -> list[float]:
        infections, recoveries = RATES["beta"] * y[0] * y[1] / sum(START), RATES["gamma"] * y[1]
        return [-infections, infections - recoveries, recoveries]

    time = np.linspace(0, DAYS, ROWS)
    exact = odeint(slope, START, time, rtol=1e-10, atol=1e-10).T
    return Outbreak(time, exact * np.random.default_rng(seed).lognormal(0, NOISE, exact.shape))
