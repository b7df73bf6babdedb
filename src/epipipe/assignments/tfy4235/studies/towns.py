"""What the studies of two and of ten towns share."""

import pandas as pd

from epipipe.assignments.tfy4235.settings import Exam, Towns
from epipipe.assignments.tfy4235.studies.reference_runs import peak_day, reference_runs
from epipipe.models.commuter import simulate_commuter
from epipipe.statistics.estimates import median
from epipipe.statistics.two_samples import same_median
from epipipe.statistics.verdicts import measured
from epipipe.studies.protocol import Job, Products


def simulate_towns(exam: Exam, towns: Towns, job: Job) -> Products:
    runs = simulate_commuter(
        towns.matrix,
        exposed={towns.exposed_town: towns.exposed},
        params=exam.seiiar.params,
        days=exam.days,
        dt=exam.dt,
        runs=towns.runs,
        **job.ensemble(),
    )
    yield "runs", runs
    yield (
        "plain",
        reference_runs(exam, towns.matrix, towns.exposed_town, towns.exposed, job.generator()),
    )


def summarise_towns(prefix: str, task: str, towns: Towns, job: Job) -> Products:
    """Answers for each town, numbered from 1 as in the exam."""
    reference = dict(list(job.tables["plain"].groupby("town")))
    for town, runs in job.tables["runs"].groupby("town"):
        name = towns.labels[town]
        quantity = f"median day of the highest I + Ia in {name}"
        yield f"{prefix}_peak_day_{town + 1}", peak_day(task, quantity, runs, reference[town])
        quantity = f"median share of {name} recovered by day {runs.time.max()}"
        shares = _recovered(runs)
        answer = measured(task, quantity, median(shares) if len(shares) else None)
        answer = same_median(answer, len(shares), _recovered(reference[town]))
        yield f"{prefix}_recovered_{town + 1}", answer


def _recovered(runs: pd.DataFrame) -> pd.Series:
    """On the last day. Nobody lives in some towns, and they have no share."""
    last = runs[runs.time == runs.time.max()]
    return (last.R / (last.S + last.E + last.I + last.Ia + last.R)).dropna()
