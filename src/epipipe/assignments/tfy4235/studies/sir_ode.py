"""2A a and b: the deterministic outbreak, where it ends, and how it begins."""

import math

import pandas as pd

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import reference_ode, theory
from epipipe.models.sir_ode import solve_sir
from epipipe.statistics.estimates import Estimate, bounded, by_step_halving
from epipipe.statistics.growth import exponential_curve
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

ROOT_ERROR = 1e-7  # near R0 = 1 the root is double, and half of float64's digits are lost


def simulate(exam: Exam, job: Job) -> Products:
    start, beta, tau = exam.ode.infected_fraction, exam.sir.beta, exam.sir.tau
    for name, dt in {"curve": exam.ode.dt, "curve_at_half_step": exam.ode.dt / 2}.items():
        yield name, solve_sir(start, beta=beta, tau=tau, days=exam.days, dt=dt).table()


def summarise(exam: Exam, job: Job) -> Products:
    curve, finer = job.tables["curve"], job.tables["curve_at_half_step"]
    S_end, closed_form = _iterate_eq_3a(exam.sir.r0), theory.final_susceptible(exam.sir.r0)
    for name, symbol, value, reference in (
        ("final_susceptible", "S", S_end, closed_form),
        ("final_recovered", "R", 1 - S_end, 1 - closed_form),
    ):
        root, quantity = bounded(value, ROOT_ERROR), f"{symbol}(∞)/N of Eqs. 3"
        yield name, checked("2A a", quantity, root, reference, by="closed form")
    start = 1 - exam.ode.infected_fraction, exam.ode.infected_fraction, 0
    answer = checked(
        "2A a",
        f"S/N on day {exam.days}",
        by_step_halving(curve.S.iloc[-1], finer.S.iloc[-1]).allowing(reference_ode.ERROR),
        reference_ode.scipy_sir(start, exam.sir.beta, 1 / exam.sir.tau, [0, exam.days])[-1, 0],
        by="second solver",
        peak=curve.I.max(),
        peak_day=curve.time[curve.I.idxmax()],
    )
    yield "last_day_susceptible", answer

    rate = theory.sir_growth_rate(exam.sir.beta, exam.sir.tau)
    yield "early_growth", exponential_curve(exam.ode.infected_fraction, rate, exam.days)
    growth = _early_growth(exam, curve, finer)
    quantity = f"growth rate of I up to day {exam.early_days}"
    yield "early_growth_rate", checked("2A b", quantity, growth, rate, "1/day", by="closed form")


def _early_growth(exam: Exam, curve: pd.DataFrame, finer: pd.DataFrame) -> Estimate:
    day = exam.early_days
    rates = (math.log(one.I[day] / one.I[0]) / day for one in (curve, finer))
    # Eq. 2 takes S/N for 1, which overstates the rate by at most this much.
    return by_step_halving(*rates).allowing(exam.sir.beta * (1 - curve.S[day]))


def _iterate_eq_3a(r0: float) -> float:
    """Newton's iteration, which from 0 climbs to the smallest root without passing it."""
    S, step = 0.0, math.inf
    while step > ROOT_ERROR / 10:
        right_side = math.exp(-r0 * (1 - S))
        step = (right_side - S) / (1 - r0 * right_side)
        S += step
    return S
