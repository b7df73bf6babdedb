"""Task 3: the difference between a step and its half, down to where rounding takes over."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from epipipe.analysis.estimates import Estimate, bounded
from epipipe.analysis.order import order_of
from epipipe.analysis.verdicts import checked, measured
from epipipe.config.hppc import Hppc
from epipipe.models.halving import at_step_and_half
from epipipe.models.ode import Method
from epipipe.studies.hppc.case import Case
from epipipe.studies.protocol import Job, Products

TASK = "HPPC 3"
ORDERS: dict[Method, int] = {"rk4": 4, "euler": 1}
# An order shows only between two limits: on the step in units of the shortest time scale, and on
# the difference in units of float64's rounding.
LONGEST_STEP, LEAST_ABOVE_ROUNDING = 0.1, 30
DIFFERENCES = ["S_difference", "I_difference", "R_difference"]


def simulate(hppc: Hppc, job: Job) -> Products:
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

    tasks = [(dt, method) for dt in sorted(set(hppc.convergence_dts)) for method in ORDERS]
    with ThreadPoolExecutor(job.threads) as pool:  # the longest first
        yield "days", pd.concat(pool.map(compare, *zip(*tasks, strict=True)))


def summarise(hppc: Hppc, job: Job) -> Products:
    case, days = Case.of(hppc.outbreak), job.tables["days"]
    days["difference"] = days[DIFFERENCES].abs().max(axis=1, skipna=False).fillna(np.inf)
    largest = days.groupby(["method", "precision", "dt"], as_index=False).difference.max()
    yield "largest", largest

    double = largest[largest.precision == "float64"]
    rounding = np.finfo(float).eps * case.N * np.sqrt(hppc.days / double["dt"])  # a random walk
    is_short = double["dt"] * max(case.beta, case.gamma) <= LONGEST_STEP
    usable = double[is_short & (double.difference > LEAST_ABOVE_ROUNDING * rounding)]
    for method, order in ORDERS.items():
        rows = usable[usable.method == method]
        found = order_of(rows["dt"].to_numpy(), rows.difference.to_numpy())
        quantity = f"order of {method} in float64"
        span = {"shortest_step": rows["dt"].min(), "longest_step": rows["dt"].max()}
        answer = checked(TASK, quantity, found, order, **span) if found else None
        yield f"{method}_order", answer or measured(TASK, quantity, None)

    euler = largest[largest.method == "euler"].pivot(index="dt", columns="precision").difference
    for name, dt in {"longest": euler.index.max(), "shortest": euler.index.min()}.items():
        quantity = f"largest difference on halving Δt = {dt:g}, Euler in float64"
        answer = measured(TASK, quantity, bounded(euler.float64[dt], 0), "people")
        yield f"euler_difference_{name}_step", answer
    quantity = "step below which Euler's difference in float32 grows again"
    yield "float32_best_step", measured(TASK, quantity, _turning_step(euler.float32), "days")


def _turning_step(difference: pd.Series) -> Estimate | None:
    """Coming from the long steps, the last one before a rise. Its neighbours bound it."""
    steps, values = difference.index[::-1], difference.to_numpy()[::-1]
    for at in range(1, len(steps) - 1):
        if values[at - 1] > values[at] < values[at + 1]:
            return Estimate(steps[at], steps[at + 1], steps[at - 1], steps[at - 1] - steps[at])
    return None
