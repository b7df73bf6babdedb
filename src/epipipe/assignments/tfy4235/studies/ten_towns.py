"""2E a: two cities, each with four small towns around it."""

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.towns import simulate_towns, summarise_towns
from epipipe.studies.protocol import Job, Products


def simulate(exam: Exam, job: Job) -> Products:
    yield from simulate_towns(exam, exam.ten_towns, job)


def summarise(exam: Exam, job: Job) -> Products:
    yield from summarise_towns("ten_towns", "2E a", exam.ten_towns, job)
