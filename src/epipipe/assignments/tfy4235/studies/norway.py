"""2E b and c: the spread over Norway's municipalities, with normal travel and with home office."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.reference import commuters_left
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.reference_runs import plain_runs
from epipipe.datasets.municipalities import municipalities
from epipipe.io.matrix_table import matrix_from_table
from epipipe.models.commuter import simulate_commuter
from epipipe.models.matrix import reduce_travel
from epipipe.statistics.estimates import bounded, mean
from epipipe.statistics.tally import Tally
from epipipe.statistics.two_samples import same_mean
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

RUNS_PER_PIECE = 16  # about 4 MB each
RUNS_PER_PLAIN_RUN = 50  # the plain simulation is about that much slower
# For each case, its task and how the keys of its answers begin.
CASES = {"normal": ("2E b", "norway"), "home_office": ("2E c", "norway_home_office")}


def _matrices(exam: Exam, job: Job) -> dict[str, Ints]:
    normal = matrix_from_table(job.tables["norway_matrix"], len(municipalities().names))
    return {"normal": normal, "home_office": reduce_travel(normal, exam.norway.travel_divisor)}


def simulate(exam: Exam, job: Job) -> Products:
    study, share = exam.norway, job.share_of(exam.norway.runs)
    for case, matrix in _matrices(exam, job).items():
        for first in share[::RUNS_PER_PIECE]:
            runs = simulate_commuter(
                matrix,
                exposed={study.exposed_town: study.exposed},
                params=exam.seiiar.params,
                days=exam.days,
                dt=exam.dt,
                runs=min(RUNS_PER_PIECE, share.stop - first),
                first_run=first,
                **job.ensemble(case),
            )
            yield case, runs
        for run in [one // RUNS_PER_PLAIN_RUN for one in share if one % RUNS_PER_PLAIN_RUN == 0]:
            rng = job.generator(f"{case}/{run}")
            plain = plain_runs(exam, matrix, study.exposed_town, study.exposed, rng, runs=1)
            yield f"{case}_plain", plain.assign(run=run)


def summarise(exam: Exam, job: Job) -> Products:
    matrices = _matrices(exam, job)
    for case, matrix in matrices.items():
        task, prefix = CASES[case]
        counts, arrivals = Tally(exam.days + 1, len(matrix)), Tally(len(matrix), exam.days + 1)
        for towns, first_days in _count_towns(exam, job, case, len(matrix)):
            run, time = np.indices(towns.shape).reshape(2, -1)
            rows = {"case": case, "run": counts.runs + run, "time": time, "towns": towns.ravel()}
            yield "counts", pd.DataFrame(rows)
            counts.add(towns)
            arrivals.add(first_days)
        yield "bands", counts.band().assign(case=case)
        arrival = _median_arrival(arrivals, exam.days)
        yield "arrival", arrival.assign(case=case)

        day, spread = int(counts.each(np.mean).argmax()), counts.each(lambda x: x.std(ddof=1))
        answer = measured(
            task,
            f"highest mean number of municipalities with I + Ia > {exam.norway.infected_above}",
            mean(counts.column(day)),
            "municipalities",
            day=day,
            standard_deviation_of_runs=spread[day],
            largest_standard_deviation=spread.max(),
            towns=len(matrix),
            towns_reached=arrival.day.count(),
            day_half_are_reached=np.median(arrival.day.fillna(np.inf)),
        )
        plain_counts = _count_towns(exam, job, f"{case}_plain", len(matrix))
        plain = np.concatenate([towns[:, day] for towns, _ in plain_counts])
        yield f"{prefix}_peak_towns", same_mean(answer, counts.column(day), plain)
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


def _count_towns(exam: Exam, job: Job, case: str, towns: int) -> Iterator[tuple[Ints, Ints]]:
    """Some runs at a time: the towns above the limit [run, day], and the first day above it
    [run, town] or days + 1."""
    for piece in job.tables.pieces(case, ["I", "Ia"]):
        infected = (piece.I + piece.Ia).to_numpy().reshape(-1, exam.days + 1, towns)
        above = infected > exam.norway.infected_above
        yield above.sum(axis=2), np.where(above.any(axis=1), above.argmax(axis=1), exam.days + 1)


def _median_arrival(arrivals: Tally, days: int) -> pd.DataFrame:
    """The day by which half of the runs have passed the limit; missing if they never have."""
    day = arrivals.each(lambda values: np.quantile(values, 0.5, method="inverted_cdf"))
    places = pd.DataFrame(municipalities()._asdict())
    table = places.drop(columns="codes").rename(columns={"names": "name"})
    return table.assign(town=table.index, day=np.where(day <= days, day, np.nan))
