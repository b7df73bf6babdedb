"""2B c: the probability that an outbreak dies out by itself."""

import math

import pandas as pd

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models import theory
from epipipe.models.sir import simulate_outcomes
from epipipe.statistics.estimates import proportion
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products


def _takeoff(exam: Exam) -> int:
    """The I from which dying out is less likely than the probability that may be neglected."""
    study = exam.extinction
    q = theory.extinction_probability(exam.sir.beta, exam.sir.tau, exam.dt)
    if q == 1:
        return study.population + 1  # out of reach: every run is followed to its end
    return max(math.ceil(math.log(study.neglected_chance, q)), study.most_infected + 1)


def simulate(exam: Exam, job: Job) -> Products:
    study, takeoff = exam.extinction, _takeoff(exam)
    for infected in range(1, study.most_infected + 1):
        outcomes = simulate_outcomes(
            study.population,
            infected,
            beta=exam.sir.beta,
            tau=exam.sir.tau,
            dt=exam.dt,
            takeoff=takeoff,
            runs=study.runs,
            **job.ensemble(f"infected={infected}"),
        )
        yield "fates", outcomes.assign(initial=infected)


def summarise(exam: Exam, job: Job) -> Products:
    q = theory.extinction_probability(exam.sir.beta, exam.sir.tau, exam.dt)
    q_continuous = 1 / max(exam.sir.r0, 1)
    neglected, takeoff = exam.extinction.neglected_chance, _takeoff(exam)
    for initial, final in job.tables["fates"].groupby("initial").I:
        died_out = int((final == 0).sum())
        share = proportion(died_out, len(final))
        # A run that was stopped as having taken off might yet have died out.
        share = share._replace(high=min(share.high + neglected, 1)).allowing(neglected)
        row = {"initial": initial, "chance": share.value, "low": share.low, "high": share.high}
        yield "probability", pd.DataFrame([row | {"theory": q**initial}])
        answer = checked(
            "2B c",
            f"chance of dying out from I(0) = {initial}",
            share,
            q**initial,
            by="branching process",
            reference_as_dt_vanishes=q_continuous**initial,
            died_out=died_out,
            runs=len(final),
            takeoff=takeoff,
        )
        yield f"extinction_{initial}", answer
