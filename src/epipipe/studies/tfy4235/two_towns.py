"""2D a: a small town that commutes to a large one."""

from epipipe.config.tfy4235 import Exam
from epipipe.studies.protocol import Job, Products
from epipipe.studies.tfy4235.towns import simulate_towns, summarise_towns


def simulate(exam: Exam, job: Job) -> Products:
    yield from simulate_towns(exam, exam.two_towns, job)


def summarise(exam: Exam, job: Job) -> Products:
    yield from summarise_towns("two_towns", "2D a", exam.two_towns, job)
