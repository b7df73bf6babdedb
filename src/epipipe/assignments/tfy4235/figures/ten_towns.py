"""Fig. 2 and 2E a."""

import numpy as np
from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.figures.towns import town_panels
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.io.matrix_table import matrix_to_table
from epipipe.plotting.network import draw_network
from epipipe.plotting.protocol import Data, Results


def ten_towns_network(exam: Exam, results: Results) -> Figure:
    """The towns of task 2E as boxes with their residents, and the commuters as arrows."""
    return draw_network(np.array(exam.ten_towns.matrix), exam.ten_towns.labels)


def ten_towns_network_data(exam: Exam, results: Results) -> Data:
    cells, names = matrix_to_table(np.array(exam.ten_towns.matrix)), np.array(exam.ten_towns.labels)
    return {"matrix": cells.assign(home=names[cells.home], work=names[cells.work])}


def ten_towns(exam: Exam, results: Results) -> Figure:
    """The five states over time among the residents of each town of task 2E, in several runs."""
    return town_panels("ten_towns", exam.ten_towns, results, exam.runs_drawn)
