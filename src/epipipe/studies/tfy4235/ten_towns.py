"""2E a: two cities, each with four small towns around it."""

from epipipe.config.tfy4235 import Exam
from epipipe.studies.protocol import Job, Products
from epipipe.studies.tfy4235.towns import simulate_towns, summarise_towns


def simulate(exam: Exam, job: Job) -> Products:
    yield from simulate_towns(exam, exam.ten_towns, job)


def summarise(exam: Exam, job: Job) -> Products:
    yield from summarise_towns("ten_towns", "2E a", exam.ten_towns, job)
