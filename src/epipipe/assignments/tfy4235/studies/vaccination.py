"""2A d: the smallest vaccinated fraction with which the outbreak does not grow."""

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import theory
from epipipe.models.sir_ode import solve_sir
from epipipe.statistics.estimates import from_table, to_table
from epipipe.statistics.roots import ode_root
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products


def simulate(exam: Exam, job: Job) -> Products:
    start, beta, tau = exam.ode.infected_fraction, exam.sir.beta, exam.sir.tau

    def growth(vaccinated: Floats, dt: float) -> Floats:
        """Over the first step. S only falls, so an outbreak that does not grow then never will."""
        I = solve_sir(start, vaccinated, beta=beta, tau=tau, days=dt, dt=dt, every=dt).I
        rate: Floats = np.log(I[1] / I[0]) / dt
        return rate

    shares = np.linspace(0, 1 - start, exam.vaccination.points)
    yield "sweep", pd.DataFrame({"vaccinated": shares, "growth": growth(shares, exam.ode.dt)})
    yield "root", to_table(ode_root(growth, shares, exam.ode.dt))


def summarise(exam: Exam, job: Job) -> Products:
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
