"""2B a and b: stochastic outbreaks beside the deterministic one, and their early growth."""

import pandas as pd

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import theory
from epipipe.models.ode import Solution
from epipipe.models.sir import simulate_sir
from epipipe.models.sir_ode import solve_sir
from epipipe.statistics.estimates import with_standard_error
from epipipe.statistics.growth import ensemble_growth, exponential_curve
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import EnsembleKeywords, Job, Products


def run_outbreak(exam: Exam, dt: float, runs: int, ensemble: EnsembleKeywords) -> pd.DataFrame:
    N, I = exam.stochastic_sir.population, exam.stochastic_sir.infected
    beta, tau = exam.sir.beta, exam.sir.tau
    return simulate_sir(N - I, I, beta=beta, tau=tau, days=exam.days, dt=dt, runs=runs, **ensemble)


def solve_outbreak(exam: Exam, dt: float, every: float = 1.0) -> Solution:
    start = exam.stochastic_sir.infected / exam.stochastic_sir.population
    beta, tau = exam.sir.beta, exam.sir.tau
    return solve_sir(start, beta=beta, tau=tau, days=exam.days, dt=dt, every=every)


def simulate(exam: Exam, job: Job) -> Products:
    yield "runs", run_outbreak(exam, exam.dt, exam.stochastic_sir.runs, job.ensemble())
    yield "ode", solve_outbreak(exam, exam.ode.dt).table()


def summarise(exam: Exam, job: Job) -> Products:
    outbreak, beta, tau, day = exam.stochastic_sir, exam.sir.beta, exam.sir.tau, exam.early_days
    continuous = theory.sir_growth_rate(beta, tau)
    yield "early_growth", exponential_curve(outbreak.infected, continuous, exam.days)

    runs = job.tables["runs"]
    late = runs[runs.time == day]
    growth = ensemble_growth(runs.I[runs.time == 0], late.I, day)
    # Eq. 2 takes S/N for 1, which overstates the rate by at most this much.
    depletion = beta * (1 - late.S.min() / outbreak.population)
    answer = checked(
        "2B b",
        f"growth rate of the mean of I up to day {day}",
        with_standard_error(*growth, outbreak.runs).allowing(depletion),
        theory.sir_growth_rate(beta, tau, exam.dt),
        "1/day",
        by="noise-free model",
        reference_as_dt_vanishes=continuous,
    )
    yield "stochastic_growth_rate", answer
