"""Task 2 and the report's Fig. 1: the outbreak, and what the length of the step does to it."""

import numpy as np
import pandas as pd

from epipipe.analysis.estimates import by_step_halving
from epipipe.analysis.verdicts import checked, measured
from epipipe.config.hppc import Hppc
from epipipe.models.ode import even_grid, grid_through, integrate
from epipipe.studies.hppc.case import Case
from epipipe.studies.protocol import Job, Products

TASK = "HPPC 2"
MEASURES = {
    "peak_day": ("day of the peak of I", "days"),
    "peak": ("peak of I", "people"),
    "never_infected": ("susceptible when the outbreak is over", "people"),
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
            quantity, unit = MEASURES[name]
            yield f"{prefix}_{name}", checked(TASK, quantity + how, estimate, exact[name], unit)
    for step, rows in job.tables["errors"].groupby("step"):
        quantity = f"largest error in S, I or R of Euler's method at Δt = {rows['dt'].iloc[0]:g}"
        yield (
            f"euler_error_{step}",
            measured(TASK, quantity, by_step_halving(*rows.error), "people"),
        )
