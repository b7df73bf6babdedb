"""Euler's method on exponential growth, and on the SIS model."""

import math

import numpy as np
import pandas as pd

from epipipe.assignments.practical6.settings import Practical6, Sis
from epipipe.models import theory
from epipipe.models.euler_steps import exponential_steps, joined, sis_steps
from epipipe.statistics.estimates import Estimate, bounded, from_table, to_table
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

TASK = "Practical 6, SIS"
SETTLING_STEPS = 200_000
SETTLED = 1e-3  # the most that I may move in the second half of them
KEYS = {"endemic": "sis_equilibrium", "extinct": "sis_extinct_equilibrium"}


def _cases(practical: Practical6) -> dict[str, tuple[float, float]]:
    """The step and the end of each."""
    example, tangents = practical.exponential, practical.tangents
    return {
        "coarse": (example.coarse_step, example.t_end),
        "fine": (example.fine_step, example.t_end),
        "tangents": (tangents.step, tangents.step * tangents.steps),
    }


def simulate_exponential(practical: Practical6, job: Job) -> Products:
    """Euler's method on dX/dt = cX, whose exact solution is known."""
    for case, (step, t_end) in _cases(practical).items():
        time, X = joined(exponential_steps(practical.exponential.c, step=step, t_end=t_end))
        yield "steps", pd.DataFrame({"case": case, "time": time, "X": X})


def summarise_exponential(practical: Practical6, job: Job) -> Products:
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


def _alphas(sis: Sis) -> dict[str, float]:
    return {"endemic": sis.endemic_alpha, "extinct": sis.extinct_alpha}


def simulate_sis(practical: Practical6, job: Job) -> Products:
    """The practical's "simplified SIR", which is the SIS model: where does it settle?"""
    sis = practical.sis
    for case, alpha in _alphas(sis).items():
        time, I = joined(sis_steps(sis.rho, alpha, sis.i0, step=sis.step, t_end=sis.t_end))
        yield "curves", pd.DataFrame({"case": case, "time": time, "I": I})
        yield f"{case}_limit", to_table(_limit(sis, alpha))
    _, I = joined(sis_steps(sis.rho, sis.endemic_alpha, sis.rate_at, step=1, t_end=1))
    yield "rate", to_table(bounded(I[1] - I[0], 1e-14 * (1 + sis.rho + sis.endemic_alpha)))


def _limit(sis: Sis, alpha: float) -> Estimate | None:
    """Long after t_end. With too long a step, I swings for ever or runs away, and there is none."""
    t_end = SETTLING_STEPS * sis.step
    _, I = joined(sis_steps(sis.rho, alpha, sis.i0, step=sis.step, t_end=t_end))
    late = I[SETTLING_STEPS // 2 :]
    if not np.isfinite(late).all() or np.ptp(late) > SETTLED:
        return None
    return bounded(round(late[-1], 12), 3 * float(np.ptp(late)) + 1e-9)


def summarise_sis(practical: Practical6, job: Job) -> Products:
    sis, curves = practical.sis, job.tables["curves"]
    for case, alpha in _alphas(sis).items():
        answer = checked(
            TASK,
            f"level at which I settles with ρ = {sis.rho:g} and α = {alpha:g}",
            from_table(job.tables[f"{case}_limit"]),
            theory.sis_equilibrium(sis.rho, alpha, sis.i0),
            by="closed form",
            at_t_end=curves.I[curves.case == case].iloc[-1],
        )
        yield KEYS[case], answer
    I, alpha = sis.rate_at, sis.endemic_alpha
    quantity = f"dI/dt at I = {I:g} with ρ = {sis.rho:g} and α = {alpha:g}"
    by_hand = sis.rho * I * (1 - I) - alpha * I
    rate = from_table(job.tables["rate"])
    yield "sis_rate", checked(TASK, quantity, rate, by_hand, by="closed form")
