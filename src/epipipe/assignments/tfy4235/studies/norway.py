"""2E b and c: the spread over Norway's municipalities, with normal travel and with home office."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.assignments.tfy4235.reference import commuters_left
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.reference_runs import reference_runs
from epipipe.datasets.municipalities import municipalities
from epipipe.io.matrix_table import matrix_from_table
from epipipe.models.commuter import commute_in_pieces
from epipipe.models.commuter_setup import CommuterSetup
from epipipe.models.ensemble import Ensemble
from epipipe.models.matrix import reduce_travel
from epipipe.statistics.estimates import bounded
from epipipe.statistics.outbreaks import band, peak_of_mean
from epipipe.statistics.outcomes import arrival_days, in_blocks, over_runs
from epipipe.statistics.two_samples import same_mean
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

RUNS_PER_PIECE = 1000  # of the table `counts`
RUNS_PER_PLAIN_RUN = 50  # the plain simulation is about that much slower
# For each case, its task and how the keys of its answers begin.
CASES = {"normal": ("2E b", "norway"), "home_office": ("2E c", "norway_home_office")}


def _matrices(exam: Exam, job: Job) -> dict[str, Ints]:
    normal = matrix_from_table(job.tables["norway_matrix"], len(municipalities().names))
    return {"normal": normal, "home_office": reduce_travel(normal, exam.norway.travel_divisor)}


def simulate_norway(exam: Exam, job: Job) -> Products:
    study, share = exam.norway, job.share_of(exam.norway.runs)
    for case, matrix in _matrices(exam, job).items():
        setup = CommuterSetup(
            matrix, exposed={study.exposed_town: study.exposed}, **exam.seiiar_keywords
        )
        ensemble = Ensemble(len(share), first_run=share.start, **job.ensemble(case))
        for runs in commute_in_pieces(setup, ensemble, setup.runs_per_piece(job.threads)):
            yield case, runs
        for run in [one // RUNS_PER_PLAIN_RUN for one in share if one % RUNS_PER_PLAIN_RUN == 0]:
            rng = job.generator(f"{case}/{run}")
            plain = reference_runs(exam, matrix, study.exposed_town, study.exposed, rng, runs=1)
            yield f"{case}_plain", plain.assign(run=run)


def summarise_norway(exam: Exam, job: Job) -> Products:
    matrices = _matrices(exam, job)
    for case, matrix in matrices.items():
        task, prefix = CASES[case]
        counts, arrivals = _spread(exam, job, case, len(matrix))
        pieces = partial(_in_pieces, case, counts)
        yield from (("counts", piece) for piece in pieces())
        bands = in_blocks(_band, pieces, "time", keys=exam.days + 1, runs=len(counts))
        yield "bands", bands.assign(case=case)
        arrival = _median_arrival(arrivals)
        yield "arrival", arrival.assign(case=case)

        counts.sort(axis=0)  # sums of rising numbers are the most precise
        peak, day = peak_of_mean(counts)
        spread = np.array([of_a_day.std(ddof=1) for of_a_day in counts.T])
        answer = measured(
            task,
            f"highest mean number of municipalities with I + Ia > {exam.norway.infected_above}",
            peak,
            "municipalities",
            day=day,
            standard_deviation_of_runs=spread[day],
            largest_standard_deviation=spread.max(),
            towns=len(matrix),
            towns_reached=arrival.day.count(),
            day_half_are_reached=np.median(arrival.day.fillna(np.inf)),
        )
        reference = _spread(exam, job, f"{case}_plain", len(matrix))[0]
        yield f"{prefix}_peak_towns", same_mean(answer, counts[:, day], reference[:, day])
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


def _spread(exam: Exam, job: Job, case: str, towns: int) -> tuple[Ints, Floats]:
    """The number of towns above the threshold [run, day], and the day of arrival [run, town]."""
    counts, arrivals = [], []  # in small types, so that a run takes 2 kB
    for piece in job.tables.pieces(case, ["I", "Ia"]):
        prevalence = (piece.I + piece.Ia).to_numpy().reshape(-1, exam.days + 1, towns)
        is_above = prevalence > exam.norway.infected_above
        counts.append(is_above.sum(axis=2, dtype=np.int16))
        arrivals.append(arrival_days(is_above).astype(np.float32))
    return np.concatenate(counts), np.concatenate(arrivals)


def _in_pieces(case: str, counts: Ints) -> Iterator[pd.DataFrame]:
    for first in range(0, len(counts), RUNS_PER_PIECE):
        towns = counts[first : first + RUNS_PER_PIECE].astype(np.int64)
        run, time = np.indices(towns.shape).reshape(2, -1)
        yield pd.DataFrame({"case": case, "run": first + run, "time": time, "towns": towns.ravel()})


def _band(counts: pd.DataFrame) -> pd.DataFrame:
    return band(counts.towns, counts.time)


def _median_arrival(arrivals: Floats) -> pd.DataFrame:
    """The day by which half of the runs have passed the threshold; missing if they never have."""
    places = pd.DataFrame(municipalities()._asdict())
    table = places.drop(columns="codes").rename(columns={"names": "name"})
    return table.assign(town=table.index, day=over_runs({"day": arrivals}).day.astype(float))
