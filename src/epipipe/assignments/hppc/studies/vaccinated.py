"""The report's Fig. 2, and its question of how many must be vaccinated."""

import numpy as np

from epipipe.arrays import Floats
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.case import Case
from epipipe.models import theory
from epipipe.models.ode import even_grid, integrate
from epipipe.statistics.estimates import from_table, to_table
from epipipe.statistics.roots import ode_root
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

TASK = "HPPC report"


def simulate(hppc: Hppc, job: Job) -> Products:
    case, usual = Case.of(hppc.outbreak, hppc.vaccinated.immune), Case.of(hppc.outbreak)
    yield "curve", case.curve(hppc.vaccinated.days, hppc.dt, "euler")
    yield "course", case.course(hppc.dt, "rk4")

    def first_change(immune: Floats, dt: float) -> Floats:
        start, one_step = (usual.S - immune, usual.I, immune), even_grid(dt, dt, every=dt)
        I = integrate(start, usual.beta, usual.gamma, one_step, method="euler").I
        change: Floats = I[1] - I[0]
        return change

    yield "root", to_table(ode_root(first_change, np.array([0, usual.S]), hppc.dt))


def summarise(hppc: Hppc, job: Job) -> Products:
    case = Case.of(hppc.outbreak, hppc.vaccinated.immune)
    root = from_table(job.tables["root"])
    share = theory.vaccination_threshold(case.beta / case.gamma, case.I / case.N)
    answer = checked(
        TASK,
        "number vaccinated above which I falls from the start",
        root and root.allowing(1e-9 * case.N),
        share and share * case.N,
        "people",
        by="closed form",
    )
    yield "vaccinated_threshold", answer
    answer = checked(
        TASK,
        f"susceptible in the end, with {hppc.vaccinated.immune} vaccinated",
        case.estimates(job.tables["course"])["never_infected"],
        case.exact_course()["never_infected"],
        "people",
        by="closed form",
    )
    yield "vaccinated_never_infected", answer
