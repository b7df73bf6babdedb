"""2D a."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.figures.towns import town_panels
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting.protocol import Results


def two_towns(exam: Exam, results: Results) -> Figure:
    """The five states over time among the residents of each town of task 2D, in several runs."""
    return town_panels("two_towns", exam.two_towns, results, exam.runs_drawn)
