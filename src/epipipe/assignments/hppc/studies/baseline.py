"""Task 2 and the report's Fig. 1: the outbreak, and what the length of the step does to it."""

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.case import Case
from epipipe.models import reference_ode
from epipipe.models.ode import even_grid, grid_through, integrate
from epipipe.statistics.estimates import by_step_halving
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

TASK = "HPPC 2"
QUANTITIES = {
    "peak_day": ("day of the highest I", "days"),
    "peak": ("highest I", "people"),
    "never_infected": ("never infected", "people"),
}


def simulate(hppc: Hppc, job: Job) -> Products:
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


def summarise(hppc: Hppc, job: Job) -> Products:
    case = Case.of(hppc.outbreak)
    exact = case.exact_course()
    for method, course in job.tables["courses"].groupby("method"):
        prefix, how = ("baseline", "") if method == "rk4" else ("baseline_euler", ", by Euler")
        for name, estimate in case.estimates(course).items():
            quantity, unit = QUANTITIES[name]
            answer = checked(TASK, quantity + how, estimate, exact[name], unit, by="closed form")
            yield f"{prefix}_{name}", answer
    euler = job.tables["euler"]
    for step, rows in job.tables["errors"].groupby("step"):
        quantity = f"largest error in S, I or R of Euler's method at Δt = {rows['dt'].iloc[0]:g}"
        error = by_step_halving(*rows.error)
        error = error.allowing(reference_ode.ERROR * (case.N + error.value))
        reference = _reference_error(case, euler.time[euler.step == step].to_numpy())
        answer = checked(TASK, quantity, error, reference, "people", by="second solver")
        yield f"euler_error_{step}", answer


def _reference_error(case: Case, time: Floats) -> float:
    euler = reference_ode.reference_euler(case.start, case.beta, case.gamma, np.diff(time))
    return float(
        np.abs(euler - reference_ode.scipy_sir(case.start, case.beta, case.gamma, time)).max()
    )
