"""2A c: the largest β that keeps the peak below a limit."""

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import theory
from epipipe.models.sir_ode import peak_infected
from epipipe.statistics.estimates import from_table, to_table
from epipipe.statistics.roots import ode_root
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products


def simulate(exam: Exam, job: Job) -> Products:
    def peak(beta: Floats, dt: float) -> Floats:
        return peak_infected(exam.ode.infected_fraction, beta=beta, tau=exam.sir.tau, dt=dt)

    sweep = exam.peak_threshold
    betas = np.linspace(0, sweep.largest_beta, sweep.points)
    yield "sweep", pd.DataFrame({"beta": betas, "peak": peak(betas, exam.ode.dt)})
    root = ode_root(lambda beta, dt: peak(beta, dt) - sweep.limit, betas, exam.ode.dt)
    yield "root", to_table(root)


def summarise(exam: Exam, job: Job) -> Products:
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
