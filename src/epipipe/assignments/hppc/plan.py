"""The studies of the assignment, with the settings that each reads and the files that it makes."""

from functools import partial

from epipipe.assignments.hppc.data import UNKNOWN_OUTBREAK
from epipipe.assignments.hppc.settings import Hppc
from epipipe.datasets import boarding_school
from epipipe.pipeline.studies import Assignment, Study, Topic

SOURCES = ["sir.hpp", "sir.cpp", "SIR_python.cpp", "Makefile", "plot.py", "fit.py", "task4.py"]
ASSIGNMENT = Assignment(
    "hppc",
    "HPPC assignment 1",
    Hppc,
    {"unknown_outbreak": UNKNOWN_OUTBREAK},
    observed={"boys": boarding_school.BOYS, "boys_ill": boarding_school.FELL_ILL},
    handed_in=["report.pdf", "code.pdf", *SOURCES, UNKNOWN_OUTBREAK.name],
)
study = partial(Study, ASSIGNMENT)
FIT_TABLES = ["intervals", "details", "curve", "residuals"]

LIMITS = [
    study(
        "limits",
        settings=["days", "dt", "outbreak"],
        simulated=["curves", "curves_at_half_step", "courses"],
        summarised=["exact", "orbit"],
        figures=["sir_limits"],
    ),
]
BASELINE = [
    study(
        "baseline",
        settings=["days", "dt", "outbreak", "coarse_dt"],
        simulated=["euler", "rk4", "courses", "errors"],
        figures=["sir_baseline", "sir_timestep"],
    ),
]
QUESTIONS = [
    study(
        "vaccinated",
        settings=["dt", "outbreak", "vaccinated"],
        simulated=["curve", "course", "root"],
        figures=["sir_vaccinated"],
    ),
    study(
        "uncertainty",
        settings=["days", "dt", "outbreak", "uncertainty"],
        simulated=["samples", "bands", "constant", "falling", "falling_at_half_step"],
        figures=["sir_uncertainty"],
    ),
]
CONVERGENCE = [
    study(
        "convergence",
        settings=["days", "outbreak", "convergence_dts", "shortest_rk4_dt"],
        simulated=["days"],
        summarised=["largest"],
        figures=["sir_convergence", "sir_error_in_time"],
        figure_settings=["error_in_time"],
    ),
]
FITS = [
    study(
        "unknown_fit",
        settings=["fit"],
        data=["unknown_outbreak"],
        simulated=FIT_TABLES,
        figures=["sir_fit"],
    ),
    study(
        "boarding_school",
        settings=["boarding_school"],
        simulated=FIT_TABLES,
        figures=["boarding_school_fit"],
    ),
]

TOPICS = [
    Topic(
        "euler",
        {
            "limits": LIMITS,
            "baseline": BASELINE,
            "questions": QUESTIONS,
            "convergence": CONVERGENCE,
        },
    ),
    Topic("fits", {"fits": FITS}),
]
