"""Task 2: the epidemic by Euler's method, and the error that its step causes."""

import math

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.hppc.reference import reference_euler
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.case import Case
from epipipe.classic import reference_ode
from epipipe.classic.ode import even_grid, grid_through, integrate, locate_peak
from epipipe.pipeline.study_jobs import Job, Products
from epipipe.statistics.estimates import bounded, by_step_halving
from epipipe.statistics.verdicts import checked, weakened

TASK = "HPPC 2"
QUANTITIES = {
    "peak_day": ("day of peak prevalence", "days"),
    "peak": ("peak prevalence", "people"),
    "never_infected": ("number never infected", "people"),
}


def simulate_baseline(hppc: Hppc, job: Job) -> Products:
    """Task 2 and the report's Fig. 1: the outbreak, and what the length of the step does to it."""
    case = Case.of(hppc.outbreak)
    yield "rk4", case.curve(hppc.days, hppc.dt, "rk4")
    for method in ("euler", "rk4"):
        yield "courses", case.course(hppc.dt, method)
    for name, dt in {"fine": hppc.dt, "coarse": hppc.coarse_dt}.items():
        grid = even_grid(hppc.days, dt, every=dt)
        euler = integrate(case.start, case.beta, case.gamma, grid, method="euler")
        yield "euler", euler.table().assign(step=name)
        for rk4_dt in (hppc.dt, hppc.dt / 2):
            rk4 = integrate(case.start, case.beta, case.gamma, grid_through(grid.time, rk4_dt))
            error = np.abs(euler.states - rk4.states).max()
            yield (
                "errors",
                pd.DataFrame([{"step": name, "dt": dt, "rk4_dt": rk4_dt, "error": error}]),
            )


def summarise_baseline(hppc: Hppc, job: Job) -> Products:
    case = Case.of(hppc.outbreak)
    exact = case.exact_course()
    for method, course in job.tables["courses"].groupby("method"):
        prefix = "baseline" if method == "rk4" else "baseline_euler"
        how = "Runge–Kutta" if method == "rk4" else "Euler's method"
        for name, estimate in case.estimates(course).items():
            quantity, unit = QUANTITIES[name]
            quantity = f"{quantity}, by {how}"
            answer = checked(TASK, quantity, estimate, exact[name], unit, by="closed form")
            yield f"{prefix}_{name}", case.unless_unmoved(answer)
    yield from _landmarks(case, job.tables["rk4"], hppc.dt)

    euler = job.tables["euler"]
    for step, rows in job.tables["errors"].groupby("step"):
        dt, time = rows["dt"].iloc[0], euler.time[euler.step == step].to_numpy()
        quantity = f"largest error in S, I or R of Euler's method at Δt = {dt:g}"
        error = by_step_halving(*rows.error)
        error = error.allowing(reference_ode.ERROR * (case.N + error.value))
        solved = reference_ode.scipy_sir(case.start, case.beta, case.gamma, time)
        reference = np.abs(reference_euler(case, float(dt), len(time) - 1) - solved).max()
        answer = checked(TASK, quantity, error, reference, "people", by="second solver")
        yield f"euler_error_{step}", answer


def _landmarks(case: Case, rk4: pd.DataFrame, dt: float) -> Products:
    """The two days that the worked report reads off its plot."""
    solved = reference_ode.scipy_sir(case.start, case.beta, case.gamma, rk4.time)
    error = max(case.beta, case.gamma) * dt**2  # of a day that is found between two steps
    for key, quantity, find in (
        ("baseline_incidence_peak_day", "day of peak incidence", _incidence_peak),
        ("baseline_end_day", "day on which prevalence falls below one person", _end),
    ):
        step, reference = find(rk4[[*"SIR"]].to_numpy()), find(solved)
        day = bounded(step * dt, error)
        answer = checked(TASK, quantity, day, reference * dt, "days", by="second solver")
        yield key, weakened(answer, "saturated") if math.isnan(reference) else answer


def _incidence_peak(states: Floats) -> float:
    """In steps. NaN if incidence is highest at the start, or is still rising at the end."""
    step, _ = locate_peak(states[:, 0] * states[:, 1])
    return step if 0 < step < len(states) - 1 else math.nan


def _end(states: Floats) -> float:
    """In steps. NaN unless I comes down to one person from above."""
    I = states[:, 1]
    if not I[-1] < 1 < I.max():
        return math.nan
    last = np.flatnonzero(I >= 1)[-1]
    return float(last + (I[last] - 1) / (I[last] - I[last + 1]))
