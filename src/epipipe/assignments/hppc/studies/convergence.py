"""Task 3: the difference between a step and its half, down to where rounding takes over."""

from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.hppc.reference import reference_difference
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.case import Case
from epipipe.classic.ode import Method, at_step_and_half
from epipipe.classic.reference_ode import ERROR, euler_error_per_step
from epipipe.io.outputs import Answer
from epipipe.pipeline.study_jobs import Job, Products
from epipipe.statistics.estimates import Bounded, Estimate, bounded
from epipipe.statistics.verdicts import checked, judged, measured, unjudged

ORDER_TOLERANCE = 0.05
TASK = "HPPC 3"
ORDERS: dict[Method, int] = {"rk4": 4, "euler": 1}
NAMES = {"rk4": "Runge–Kutta", "euler": "Euler's method"}
# An order shows only between two limits: on the step in units of the shortest time scale, and on
# the difference in units of float64's rounding.
LONGEST_STEP, LEAST_ABOVE_ROUNDING = 0.1, 30
DIFFERENCES = ["S_difference", "I_difference", "R_difference"]
MOST_REFERENCE_STEPS = 200_000  # about a second of Python


def simulate_convergence(hppc: Hppc, job: Job) -> Products:
    case = Case.of(hppc.outbreak)

    def compare(dt: float, method: Method) -> pd.DataFrame:
        results = at_step_and_half(
            case.start, case.beta, case.gamma, days=hppc.days, dt=dt, method=method
        )
        tables = []
        for precision, states in results.items():
            coarse, fine = states.astype(float).swapaxes(0, 1)
            with np.errstate(invalid="ignore"):  # a long step may have gone off to infinity
                columns = np.hstack([coarse, coarse - fine])
            table = pd.DataFrame(columns, columns=[*"SIR", *DIFFERENCES])
            tables.append(table.assign(time=table.index, precision=precision))
        return pd.concat(tables).assign(method=method, dt=dt)

    steps = sorted(set(hppc.convergence_dts))
    tables = [compare(dt, "euler") for dt in steps]
    tables += [compare(dt, "rk4") for dt in steps if dt >= hppc.shortest_rk4_dt]
    yield "days", pd.concat(tables)


def summarise_convergence(hppc: Hppc, job: Job) -> Products:
    case, days = Case.of(hppc.outbreak), job.tables["days"]
    days["difference"] = days[DIFFERENCES].abs().max(axis=1, skipna=False).fillna(np.inf)
    largest = days.groupby(["method", "precision", "dt"], as_index=False).difference.max()
    yield "largest", largest

    double = largest[largest.precision == "float64"]
    is_short = double["dt"] * max(case.beta, case.gamma) <= LONGEST_STEP
    usable = double[is_short & (double.difference > _rounding(hppc, double["dt"]))]
    for method, order in ORDERS.items():
        rows = usable[usable.method == method]
        found = order_of(rows["dt"].to_numpy(), rows.difference.to_numpy())
        quantity = f"order of convergence of {NAMES[method]}, in float64"
        span = {"shortest_step": rows["dt"].min(), "longest_step": rows["dt"].max()}
        differences = double[double.method == method].set_index("dt").difference
        span["best_step"] = _value(turning_step(differences))
        answer = checked(TASK, quantity, found, order, by="closed form", **span) if found else None
        yield f"{method}_order", answer or measured(TASK, quantity, None)

    euler = largest[largest.method == "euler"].pivot(index="dt", columns="precision").difference
    for name, dt in {"longest": euler.index.max(), "shortest": euler.index.min()}.items():
        quantity = f"largest difference on halving Δt = {dt:g}, by Euler's method in float64"
        reference, allowed = _expected_difference(hppc, dt)
        difference = bounded(euler.float64[dt], 0).allowing(allowed)
        day = days.query(f"method == 'euler' and precision == 'float64' and dt == {dt}")
        details = {"day": day.time[day.difference.idxmax()], "in_float32": euler.float32[dt]}
        details |= _as_a_lag(day) | {"float32_spacing": float(np.spacing(np.float32(case.S)))}
        answer = checked(
            TASK, quantity, difference, reference, "people", by="second solver", **details
        )
        is_repeated = name == "shortest" and len(euler) == 1
        yield (
            f"euler_difference_{name}_step",
            unjudged(answer) if is_repeated else answer,
        )
    yield "float32_best_step", _best_step(hppc, euler.float32)


def _rounding(hppc: Hppc, dt: Any) -> Any:
    """A difference that float64's rounding, which adds up like a random walk, stays below."""
    one_step = np.finfo(float).eps * hppc.outbreak.population
    return LEAST_ABOVE_ROUNDING * one_step * np.sqrt(hppc.days / dt)


def _as_a_lag(day: pd.DataFrame) -> dict[str, float]:
    """The delay that best explains the differences, and the share of their squares that it does."""
    with np.errstate(all="ignore"):
        slopes = np.gradient(day[[*"SIR"]].to_numpy(), axis=0).ravel()
        differences = day[DIFFERENCES].to_numpy().ravel()
        lag = -(differences @ slopes) / (slopes @ slopes)
        return {"lag": lag, "lag_share": lag**2 * (slopes @ slopes) / (differences @ differences)}


def _expected_difference(hppc: Hppc, dt: float) -> tuple[float, float]:
    """In float64, and how far off that may be. Where Python would take too long, theory serves."""
    case = Case.of(hppc.outbreak)
    if hppc.days / dt <= MOST_REFERENCE_STEPS:
        difference = reference_difference(case, hppc.days, dt, float)
        return difference, _rounding(hppc, dt) + ERROR * difference
    errors = euler_error_per_step(case.start, case.beta, case.gamma, hppc.days)
    difference = np.abs(errors).max() * dt / 2
    # The next term grows with the e-foldings before the peak.
    second_order = np.log(case.N) * max(case.beta, case.gamma) * dt
    return difference, _rounding(hppc, dt) + (second_order + 1e-6) * difference


def _best_step(hppc: Hppc, difference: pd.Series) -> Answer:
    quantity = "step below which Euler's difference in float32 grows again"
    best = turning_step(difference)
    steps = difference.index[difference.index >= (best.low if best else 0)]
    if hppc.days / steps.min() > MOST_REFERENCE_STEPS:
        return measured(TASK, quantity, best, "days")
    case = Case.of(hppc.outbreak)
    errors = pd.Series({dt: reference_difference(case, hppc.days, dt, np.float32) for dt in steps})
    # Both round the same operations in the same order, so they must find the very same step.
    answer = measured(TASK, quantity, best, "days")
    return judged(answer, _value(turning_step(errors)), 0, "second solver")


def _value(estimate: Estimate | None) -> float | None:
    return estimate.value if estimate else None


def turning_step(difference: pd.Series) -> Estimate | None:
    """Coming from the long steps, the last one before a rise. Its neighbours bound it."""
    steps, values = difference.index[::-1], difference.to_numpy()[::-1]
    for at in range(1, len(steps) - 1):
        if values[at - 1] > values[at] < values[at + 1]:
            return Bounded(steps[at], steps[at + 1], steps[at - 1], steps[at - 1] - steps[at])
    return None


def order_of(dt: Floats, error: Floats) -> Estimate | None:
    """The slope on log–log axes. The interval spans the slopes between neighbouring points."""
    if len(dt) < 2:
        return None
    x, y = np.log(np.sort(dt)), np.log(error[np.argsort(dt)])
    slopes = np.diff(y) / np.diff(x)
    value = np.clip(np.polyfit(x, y, 1)[0], slopes.min(), slopes.max())  # but for rounding, it is
    return Bounded(value, slopes.min(), slopes.max(), ORDER_TOLERANCE)
