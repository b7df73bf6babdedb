"""Fig. 1: a lower β makes the peak lower and later."""

import pandas as pd

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import theory
from epipipe.models.sir_ode import peak_infected, solve_sir
from epipipe.statistics.estimates import by_step_halving
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products


def _cases(exam: Exam) -> dict[str, float]:
    return {"higher": exam.flatten_curve.higher_beta, "lower": exam.flatten_curve.lower_beta}


def simulate(exam: Exam, job: Job) -> Products:
    start, tau, dt = exam.ode.infected_fraction, exam.sir.tau, exam.ode.dt
    for case, beta in _cases(exam).items():
        solution = solve_sir(start, beta=beta, tau=tau, days=exam.days, dt=dt)
        yield "curves", solution.table().assign(case=case)
        peak, finer = (peak_infected(start, beta=beta, tau=tau, dt=step) for step in (dt, dt / 2))
        yield "peaks", pd.DataFrame({"case": case, "peak": peak, "peak_at_half_step": finer})


def summarise(exam: Exam, job: Job) -> Products:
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
