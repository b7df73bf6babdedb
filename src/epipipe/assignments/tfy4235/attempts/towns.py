"""Tasks 2D and 2E a."""

from collections.abc import Iterator

import numpy as np

from epipipe.assignments.tfy4235.attempts.commuting import (
    BY_WORKPLACE,
    CROSSED,
    REDRAWN,
    TRANSPOSED,
    as_read,
    commute,
    commuter_programs,
    population_counted,
)
from epipipe.assignments.tfy4235.attempts.programs import (
    HIGH_BETA,
    NO_R_A,
    SWAPPED,
    medians,
    peak_days,
)
from epipipe.assignments.tfy4235.settings import Exam, Towns
from epipipe.pipeline.study_jobs import Attempt, Job, Result

MISTAKES = HIGH_BETA, NO_R_A, SWAPPED, TRANSPOSED, CROSSED, BY_WORKPLACE, REDRAWN


def attempts(exam: Exam, job: Job) -> Iterator[Attempt]:
    # The exam asks for no more than one run in 2D, and so the ranges must allow for that.
    yield from _towns(exam, job, "two_towns", "2D a", exam.two_towns, asked=1)
    yield from _towns(exam, job, "ten_towns", "2E a", exam.ten_towns, exam.marking.runs_asked)


def _towns(
    exam: Exam, job: Job, prefix: str, task: str, towns: Towns, asked: int
) -> Iterator[Attempt]:
    exposed = {(towns.exposed_town, towns.exposed_town): towns.exposed}
    median = "median " if asked > 1 else ""
    for program in commuter_programs(exam, *MISTAKES):
        matrix = as_read(program, np.array(towns.matrix))
        pieces = commute(exam, job, prefix, program, matrix, exposed, exam.marking.runs)
        I, Ia, R = np.concatenate(list(pieces), axis=1)
        population = population_counted(program, matrix)
        recovered = R[:, -1] / np.where(population, population, np.nan)
        infected = I + Ia
        outcomes = {
            "peak": ("peak of I + Ia, the two curves added", infected.max(axis=1), "people"),
            "peak_day": ("day of the peak of I + Ia", peak_days(infected), ""),
            "recovered": (f"fraction recovered on day {exam.days}", recovered, ""),
        }
        by_town = [values.T for _, values, _ in outcomes.values()]
        found = medians(by_town, asked, program.generator(job, f"{prefix}/students"))
        results = {}
        for town, name in _distinct_towns(towns).items():
            for (key, (what, _, unit)), values in zip(outcomes.items(), found, strict=True):
                result = Result(task, f"{name}: {median}{what}", values[town], unit, asked)
                results[f"{prefix}_{key}_{town + 1}"] = result
        yield program.attempt(results)


def _distinct_towns(towns: Towns) -> dict[int, str]:
    """Towns that can trade places have the same answers, which the first of them stands for."""
    alike: dict[int, list[str]] = {}
    for town, name in enumerate(towns.labels):
        alike.setdefault(towns.first_alike(town), []).append(name)
    return {town: " or ".join(names) for town, names in alike.items()}
