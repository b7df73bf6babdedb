"""2D a: a small town that commutes to a large one."""

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.towns import simulate_towns, summarise_towns
from epipipe.studies.protocol import Job, Products


def simulate(exam: Exam, job: Job) -> Products:
    yield from simulate_towns(exam, exam.two_towns, job)


def summarise(exam: Exam, job: Job) -> Products:
    yield from summarise_towns("two_towns", "2D a", exam.two_towns, job)
