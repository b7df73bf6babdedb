"""2E b and c: the spread over Norway's municipalities, with normal travel and with home office."""

import math

import numpy as np
import pandas as pd

from epipipe.analysis.estimates import bounded
from epipipe.analysis.outbreaks import band, peak_of_mean
from epipipe.analysis.two_samples import same_mean
from epipipe.analysis.verdicts import checked, measured
from epipipe.arrays import Ints
from epipipe.config.tfy4235 import Exam
from epipipe.data.matrix_table import matrix_from_table
from epipipe.data.municipalities import municipalities
from epipipe.models.commuter import simulate_commuter
from epipipe.models.matrix import reduce_travel
from epipipe.references.commuter import commuters_left
from epipipe.studies.protocol import Job, Products
from epipipe.studies.tfy4235.plain import plain_runs

RUNS_PER_PIECE = 16  # about 4 MB each
RUNS_PER_PLAIN_RUN = 50  # which take about as long as it does
# For each case, its task and how the keys of its answers begin.
CASES = {"normal": ("2E b", "norway"), "home_office": ("2E c", "norway_home_office")}


def _matrices(exam: Exam, job: Job) -> dict[str, Ints]:
    normal = matrix_from_table(job.tables["norway_matrix"], len(municipalities().names))
    return {"normal": normal, "home_office": reduce_travel(normal, exam.norway.travel_divisor)}


def simulate(exam: Exam, job: Job) -> Products:
    study = exam.norway
    for case, matrix in _matrices(exam, job).items():
        for first in range(0, study.runs, RUNS_PER_PIECE):
            runs = simulate_commuter(
                matrix,
                exposed={study.exposed_town: study.exposed},
                params=exam.seiiar.params,
                days=exam.days,
                dt=exam.dt,
                runs=min(RUNS_PER_PIECE, study.runs - first),
                first_run=first,
                **job.ensemble(case),
            )
            yield case, runs
        count, rng = math.ceil(study.runs / RUNS_PER_PLAIN_RUN), job.generator(case)
        for run in range(count):
            plain = plain_runs(exam, matrix, study.exposed_town, study.exposed, rng, runs=1)
            yield f"{case}_plain", plain.assign(run=run)


def summarise(exam: Exam, job: Job) -> Products:
    matrices = _matrices(exam, job)
    for case, matrix in matrices.items():
        task, prefix = CASES[case]
        counts, arrivals = _count_towns(exam, job, case, len(matrix))
        run, time = np.indices(counts.shape).reshape(2, -1)
        table = pd.DataFrame({"case": case, "run": run, "time": time, "towns": counts.ravel()})
        yield "counts", table
        yield "bands", band(table.towns, table.time).assign(case=case)
        arrival = _median_arrival(arrivals, exam.days)
        yield "arrival", arrival.assign(case=case)

        peak, day = peak_of_mean(counts)
        answer = measured(
            task,
            f"highest mean number of municipalities with I + Ia > {exam.norway.infected_above}",
            peak,
            "municipalities",
            day=day,
            standard_deviation_of_runs=counts[:, day].std(ddof=1),
            largest_standard_deviation=counts.std(axis=0, ddof=1).max(),
            towns=len(matrix),
            towns_reached=arrival.day.count(),
            day_half_are_reached=np.median(arrival.day.fillna(np.inf)),
        )
        plain, _ = _count_towns(exam, job, f"{case}_plain", len(matrix))
        yield f"{prefix}_peak_towns", same_mean(answer, counts[:, day], plain[:, day])
        commuters = bounded(matrix.sum() - matrix.trace(), 0)
        divisor = 1 if case == "normal" else exam.norway.travel_divisor
        answer = checked(
            task,
            "people who work outside their municipality",
            commuters,
            commuters_left(matrices["normal"], divisor),
            "people",
            by="second solver",
            population=matrix.sum(),
            links=int(np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal())),
        )
        yield f"{prefix}_commuters", answer


def _count_towns(exam: Exam, job: Job, case: str, towns: int) -> tuple[Ints, Ints]:
    """Towns above the limit [run, day], and the first day above it [run, town] or days + 1."""
    counts, arrivals = [], []
    for piece in job.tables.pieces(case, ["I", "Ia"]):
        infected = (piece.I + piece.Ia).to_numpy().reshape(-1, exam.days + 1, towns)
        above = infected > exam.norway.infected_above
        counts.append(above.sum(axis=2))
        arrivals.append(np.where(above.any(axis=1), above.argmax(axis=1), exam.days + 1))
    return np.concatenate(counts), np.concatenate(arrivals)


def _median_arrival(arrivals: Ints, days: int) -> pd.DataFrame:
    """The day by which half of the runs have passed the limit; missing if they never have."""
    day, places = np.quantile(arrivals, 0.5, axis=0, method="inverted_cdf"), municipalities()
    table = pd.DataFrame(places._asdict()).drop(columns="codes").rename(columns={"names": "name"})
    return table.assign(town=table.index, day=np.where(day <= days, day, np.nan))
