"""Euler's method on dX/dt = cX, whose exact solution is known."""

import math

import numpy as np
import pandas as pd

from epipipe.assignments.practical6.settings import Practical6
from epipipe.models.euler_steps import exponential_steps, joined
from epipipe.statistics.estimates import bounded
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products


def _cases(practical: Practical6) -> dict[str, tuple[float, float]]:
    """The step and the end of each."""
    example, tangents = practical.exponential, practical.tangents
    return {
        "coarse": (example.coarse_step, example.t_end),
        "fine": (example.fine_step, example.t_end),
        "tangents": (tangents.step, tangents.step * tangents.steps),
    }


def simulate(practical: Practical6, job: Job) -> Products:
    for case, (step, t_end) in _cases(practical).items():
        time, X = joined(exponential_steps(practical.exponential.c, step=step, t_end=t_end))
        yield "steps", pd.DataFrame({"case": case, "time": time, "X": X})


def summarise(practical: Practical6, job: Job) -> Products:
    c, steps = practical.exponential.c, job.tables["steps"]
    for case, (h, t_end) in _cases(practical).items():
        time = np.linspace(0, t_end, 200)
        yield "exact", pd.DataFrame({"case": case, "time": time, "X": np.exp(c * time)})
        if case != "tangents":
            X, exact, count = steps.X[steps.case == case].iloc[-1], math.exp(c * t_end), t_end / h
            answer = checked(
                "Practical 6, Euler",
                f"X at t = {t_end:g} by Euler's method with h = {h:g}",
                bounded(X, 1e-9 * max(1, abs(X))),
                (1 + c * h) ** round(count),  # every step multiplies X by this factor
                by="closed form",
                exact=exact,
                relative_error=X / exact - 1,
            )
            yield f"euler_exponential_{case}", answer
