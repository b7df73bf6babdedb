"""2D a."""

from matplotlib.figure import Figure

from epipipe.config.tfy4235 import Exam
from epipipe.figures.protocol import Results
from epipipe.figures.tfy4235.towns import town_panels


def two_towns(exam: Exam, results: Results) -> Figure:
    """The five states over time among the residents of each town of task 2D, in several runs."""
    return town_panels("two_towns", exam.two_towns, results, exam.runs_drawn)
