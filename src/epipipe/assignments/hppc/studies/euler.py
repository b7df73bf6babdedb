"""Tasks 1 and 2: Euler's method on the SIR model."""

import math

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.case import Case
from epipipe.io.answers import Answer
from epipipe.models import reference_ode, theory
from epipipe.models.ode import even_grid, grid_through, integrate
from epipipe.statistics.estimates import Estimate, bounded, by_step_halving
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

SUBCRITICAL_R0 = 0.5
SOLVABLE = {"no_transmission": "β = 0", "no_recovery": "γ = 0"}  # I(t) has a closed form
EPSILON = float(np.finfo(float).eps)
QUANTITIES = {
    "peak_day": ("day of the highest I", "days"),
    "peak": ("highest I", "people"),
    "never_infected": ("never infected", "people"),
}


def _cases(hppc: Hppc) -> dict[str, Case]:
    usual = Case.of(hppc.outbreak)
    return {
        "no_transmission": usual._replace(beta=0),
        "no_recovery": usual._replace(gamma=0),
        "no_infected": usual._replace(S=usual.N, I=0),
        "subcritical": usual._replace(beta=SUBCRITICAL_R0 * usual.gamma),
        "usual": usual,
    }


def simulate_limits(hppc: Hppc, job: Job) -> Products:
    """Task 1: Euler's method in limits where the exact answer is known."""
    cases = _cases(hppc)
    for name, case in cases.items():
        yield "curves", case.curve(hppc.days, hppc.dt, "euler").assign(case=name)
    for name in SOLVABLE:
        finer = cases[name].curve(hppc.days, hppc.dt / 2, "euler")
        yield "curves_at_half_step", finer.assign(case=name)
    yield "curves", cases["usual"].curve(hppc.days, hppc.dt, "rk4").assign(case="rk4")
    yield "courses", cases["subcritical"].course(hppc.dt, "euler").assign(case="subcritical")
    for method in ("euler", "rk4"):
        yield "courses", cases["usual"].course(hppc.dt, method).assign(case=method)


def summarise_limits(hppc: Hppc, job: Job) -> Products:
    cases = _cases(hppc)
    curves, finer, courses = (
        {name: rows.reset_index() for name, rows in job.tables[table].groupby("case")}
        for table in ("curves", "curves_at_half_step", "courses")
    )
    usual, time = cases["usual"], curves["usual"].time.to_numpy()

    exact: dict[str, Floats] = {
        "no_transmission": usual.I * np.exp(-usual.gamma * time),
        "no_recovery": usual.N * theory.logistic(usual.I / usual.N, usual.beta * time),
    }
    yield "exact", pd.DataFrame({"time": time, **exact})
    for name, limit in SOLVABLE.items():
        I = curves[name].I.to_numpy()
        row = int(np.abs(I - exact[name]).argmax())
        value = by_step_halving(I[row], finer[name].I[2 * row], 1e-9 * usual.N)
        quantity = f"I with {limit} on day {time[row]:g}, where it is furthest from exact"
        yield f"limit_{name}", _limit(quantity, value, exact[name][row])

    change = np.abs(curves["no_infected"][[*"SIR"]].to_numpy() - cases["no_infected"].start).max()
    quantity = "largest change of S, I or R with I(0) = 0"
    yield "limit_no_infected", _limit(quantity, bounded(change, 0), 0)

    for name, case, column, quantity in (
        (
            "subcritical",
            cases["subcritical"],
            "never_infected",
            f"S(∞) with β/γ = {SUBCRITICAL_R0}",
        ),
        ("euler", usual, "peak", "highest I by Euler's method"),
        ("rk4", usual, "peak", "highest I by Runge–Kutta"),
    ):
        value, reference = case.estimates(courses[name])[column], case.exact_course()[column]
        yield f"limit_{name}", _limit(quantity, value, reference)

    infections = hppc.dt * usual.beta * usual.I * usual.S / usual.N
    recoveries = hppc.dt * usual.gamma * usual.I
    by_hand = {"S": -infections, "I": infections - recoveries, "R": recoveries}
    for name, reference in by_hand.items():
        value = bounded(curves["usual"][name].diff()[1], 4 * EPSILON * usual.N)
        quantity = f"change of {name} in the first step"
        yield f"limit_one_step_{name.lower()}", _limit(quantity, value, reference)

    drift = (curves["usual"][[*"SIR"]].sum(axis=1) - usual.N).abs().max()
    rounding = 2 * len(time) * math.ulp(usual.N)  # if every step rounded the same way
    quantity = "largest distance of S + I + R from N"
    yield "limit_conservation", _limit(quantity, bounded(drift, rounding), 0)

    for name, method in {"usual": "euler", "rk4": "rk4"}.items():
        yield "orbit", _off_orbit(usual, curves[name]).assign(method=method)


def _limit(quantity: str, value: Estimate, exact: float) -> Answer:
    return checked("HPPC 1", quantity, value, exact, "people", by="closed form")


def _off_orbit(case: Case, curve: pd.DataFrame) -> pd.DataFrame:
    """The exact solution has βI + βS − γN ln S constant, which gives I for each S."""
    with np.errstate(all="ignore"):  # β = 0 has no such orbit
        slowing = np.divide(case.gamma * case.N, case.beta) * np.log(curve.S / case.S)
    distance = (curve.I - (case.I + case.S - curve.S + slowing)).abs()
    return pd.DataFrame({"time": curve.time, "distance": distance})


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
        prefix, how = ("baseline", "") if method == "rk4" else ("baseline_euler", ", by Euler")
        for name, estimate in case.estimates(course).items():
            quantity, unit = QUANTITIES[name]
            answer = checked(
                "HPPC 2", quantity + how, estimate, exact[name], unit, by="closed form"
            )
            yield f"{prefix}_{name}", answer
    euler = job.tables["euler"]
    for step, rows in job.tables["errors"].groupby("step"):
        quantity = f"largest error in S, I or R of Euler's method at Δt = {rows['dt'].iloc[0]:g}"
        error = by_step_halving(*rows.error)
        error = error.allowing(reference_ode.ERROR * (case.N + error.value))
        reference = _reference_error(case, euler.time[euler.step == step].to_numpy())
        answer = checked("HPPC 2", quantity, error, reference, "people", by="second solver")
        yield f"euler_error_{step}", answer


def _reference_error(case: Case, time: Floats) -> float:
    euler = reference_ode.reference_euler(case.start, case.beta, case.gamma, np.diff(time))
    return float(
        np.abs(euler - reference_ode.scipy_sir(case.start, case.beta, case.gamma, time)).max()
    )
