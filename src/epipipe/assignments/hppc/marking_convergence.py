"""Correct and mistaken solutions of task 3."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.hppc import programs
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.case import Case
from epipipe.assignments.hppc.studies.convergence import turning_step
from epipipe.classic.ode import at_step_and_half
from epipipe.pipeline.study_jobs import Attempt, Result

Results = dict[str, Result]


def convergence_attempts(hppc: Hppc) -> Iterator[Attempt]:
    case, dts = Case.of(hppc.outbreak), sorted(set(hppc.convergence_dts))
    runs = {
        dt: at_step_and_half(
            case.start, case.beta, case.gamma, days=hppc.days, dt=dt, method="euler"
        )
        for dt in dts
    }

    def largest(compare: Callable[[Floats, Floats], Floats], precision: str) -> pd.Series:
        pairs = {dt: runs[dt][precision].astype(float).swapaxes(0, 1) for dt in dts}
        return pd.Series({dt: compare(*pair).max() for dt, pair in pairs.items()})

    def absolute(coarse: Floats, fine: Floats) -> Floats:
        return np.abs(fine - coarse)

    def unaligned(coarse: Floats, fine: Floats) -> Floats:
        """Row n of the fine run is at half the time of row n of the coarse one."""
        return absolute(coarse[::2], fine[: len(coarse[::2])])

    double, single = largest(absolute, "float64"), largest(absolute, "float32")
    every_step = f"{len(dts)} steps from {dts[-1]:g} to {dts[0]:g}"
    yield Attempt(every_step, _differences(double) | _turn(single), True)
    decades = [dt for dt in dts if math.isclose(math.log10(dt), round(math.log10(dt)))]
    if len(decades) > 2:
        results = _slope(double[decades]) | _turn(single[decades])
        yield Attempt("only the powers of ten", results, True)
    in_float = "float in place of double (acceptable if the student explains the effect)"
    yield Attempt(in_float, _differences(single), False)
    in_double = "Only double is tried (acceptable: the assignment names no precision)"
    yield Attempt(in_double, _turn(double), False)
    signed = largest(lambda coarse, fine: fine - coarse, "float64")
    as_printed = "The difference lacks an absolute value (acceptable: the assignment prints it so)"
    yield Attempt(as_printed, _differences(signed), False)
    results = _differences(largest(unaligned, "float64"))
    yield Attempt("Rows are compared without skipping every second one", results, False)
    for description, integrate in programs.INTEGRATORS.items():
        coarse, fine = (
            programs.run(integrate, case, hppc.days, dts[-1] / n)[1:, ::n] for n in (1, 2)
        )
        results = {
            "euler_difference_longest_step": _difference(dts[-1], absolute(coarse, fine).max())
        }
        yield Attempt(description, results, False)


def _difference(dt: float, value: float) -> Result:
    return Result("Task 3", f"Largest difference between Δt = {dt:g} and its half", value, "people")


def _differences(largest: pd.Series) -> Results:
    ends = {"longest": largest.index[-1], "shortest": largest.index[0]}
    results = {
        f"euler_difference_{end}_step": _difference(dt, largest[dt]) for end, dt in ends.items()
    }
    return results | _slope(largest)


def _slope(largest: pd.Series) -> Results:
    usable = largest[np.isfinite(np.log(largest))]
    slope = np.polyfit(np.log(usable.index), np.log(usable), 1)[0] if len(usable) > 1 else np.nan
    quantity = "Slope of the largest difference against Δt, on logarithmic axes"
    return {"euler_order": Result("Task 3", quantity, slope)}


def _turn(largest: pd.Series) -> Results:
    turn, quantity = turning_step(largest), "Step with the smallest difference in float"
    return {"float32_best_step": Result("Task 3", quantity, turn.value if turn else np.nan, "days")}
