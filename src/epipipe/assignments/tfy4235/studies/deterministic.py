"""Fig. 1 and task 2A: the deterministic SIR model."""

import math

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import reference_ode, theory
from epipipe.models.sir_ode import peak_infected, solve_sir
from epipipe.statistics.estimates import Estimate, bounded, by_step_halving, from_table, to_table
from epipipe.statistics.growth import exponential_curve
from epipipe.statistics.roots import ode_root
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

ROOT_ERROR = 1e-7  # near R0 = 1 the root is double, and half of float64's digits are lost


def _cases(exam: Exam) -> dict[str, float]:
    return {"higher": exam.flatten_curve.higher_beta, "lower": exam.flatten_curve.lower_beta}


def simulate_flatten_curve(exam: Exam, job: Job) -> Products:
    """Fig. 1: a lower β makes the peak lower and later."""
    start, tau, dt = exam.ode.infected_fraction, exam.sir.tau, exam.ode.dt
    for case, beta in _cases(exam).items():
        solution = solve_sir(start, beta=beta, tau=tau, days=exam.days, dt=dt)
        yield "curves", solution.table().assign(case=case)
        peak, finer = (peak_infected(start, beta=beta, tau=tau, dt=step) for step in (dt, dt / 2))
        yield "peaks", pd.DataFrame({"case": case, "peak": peak, "peak_at_half_step": finer})


def summarise_flatten_curve(exam: Exam, job: Job) -> Products:
    peaks = job.tables["peaks"].set_index("case")
    for case, beta in _cases(exam).items():
        r0 = beta * exam.sir.tau
        S = theory.final_susceptible(r0)
        yield "limits", pd.DataFrame([{"case": case, "beta": beta, "S": S, "R": 1 - S}])
        answer = checked(
            "Fig. 1",
            f"highest I/N with the {case} β",
            by_step_halving(peaks.peak[case], peaks.peak_at_half_step[case], rounding=1e-8),
            theory.peak_infected(r0, exam.ode.infected_fraction),
            by="closed form",
        )
        yield f"flatten_curve_peak_{case}", answer


def simulate_sir_ode(exam: Exam, job: Job) -> Products:
    """2A a and b: the deterministic outbreak, where it ends, and how it begins."""
    start, beta, tau = exam.ode.infected_fraction, exam.sir.beta, exam.sir.tau
    for name, dt in {"curve": exam.ode.dt, "curve_at_half_step": exam.ode.dt / 2}.items():
        yield name, solve_sir(start, beta=beta, tau=tau, days=exam.days, dt=dt).table()


def summarise_sir_ode(exam: Exam, job: Job) -> Products:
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


def simulate_peak_threshold(exam: Exam, job: Job) -> Products:
    """2A c: the largest β that keeps the peak below a limit."""

    def peak(beta: Floats, dt: float) -> Floats:
        return peak_infected(exam.ode.infected_fraction, beta=beta, tau=exam.sir.tau, dt=dt)

    sweep = exam.peak_threshold
    betas = np.linspace(0, sweep.largest_beta, sweep.points)
    yield "sweep", pd.DataFrame({"beta": betas, "peak": peak(betas, exam.ode.dt)})
    root = ode_root(lambda beta, dt: peak(beta, dt) - sweep.limit, betas, exam.ode.dt)
    yield "root", to_table(root)


def summarise_peak_threshold(exam: Exam, job: Job) -> Products:
    start, tau, limit = exam.ode.infected_fraction, exam.sir.tau, exam.peak_threshold.limit
    betas = np.linspace(0, exam.peak_threshold.largest_beta, 500)
    peaks = [theory.peak_infected(beta * tau, start) for beta in betas]
    yield "theory", pd.DataFrame({"beta": betas, "peak": peaks})
    answer = checked(
        "2A c",
        f"largest β that keeps I/N below {limit:g}",
        from_table(job.tables["root"]),
        theory.peak_threshold_beta(limit, tau, start),
        "1/day",
        by="closed form",
    )
    yield "peak_threshold_beta", answer


def simulate_vaccination(exam: Exam, job: Job) -> Products:
    """2A d: the smallest vaccinated fraction with which the outbreak does not grow."""
    start, beta, tau = exam.ode.infected_fraction, exam.sir.beta, exam.sir.tau

    def growth(vaccinated: Floats, dt: float) -> Floats:
        """Over the first step. S only falls, so an outbreak that does not grow then never will."""
        I = solve_sir(start, vaccinated, beta=beta, tau=tau, days=dt, dt=dt, every=dt).I
        rate: Floats = np.log(I[1] / I[0]) / dt
        return rate

    shares = np.linspace(0, 1 - start, exam.vaccination.points)
    yield "sweep", pd.DataFrame({"vaccinated": shares, "growth": growth(shares, exam.ode.dt)})
    yield "root", to_table(ode_root(growth, shares, exam.ode.dt))


def summarise_vaccination(exam: Exam, job: Job) -> Products:
    start, shares = exam.ode.infected_fraction, job.tables["sweep"].vaccinated
    rates = [theory.sir_growth_rate(exam.sir.beta * S, exam.sir.tau) for S in 1 - start - shares]
    yield "theory", pd.DataFrame({"vaccinated": shares, "growth": rates})
    answer = checked(
        "2A d",
        "smallest vaccinated fraction that prevents growth",
        from_table(job.tables["root"]),
        theory.vaccination_threshold(exam.sir.r0, start),
        by="closed form",
    )
    yield "vaccination_threshold", answer
