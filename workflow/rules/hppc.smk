# Copenhagen HPPC, assignment 1, and the worked report on it.

from functools import partial

hppc_study = partial(Study, "hppc")
FIT_TABLES = ["intervals", "details", "curve", "residuals"]

HPPC = [
    hppc_study(
        "limits",
        settings=["days", "dt", "outbreak"],
        simulated=["curves", "curves_at_half_step", "courses"],
        summarised=["exact", "orbit"],
        figures=["sir_limits"],
    ),
    hppc_study(
        "baseline",
        settings=["days", "dt", "outbreak", "coarse_dt"],
        simulated=["euler", "rk4", "courses", "errors"],
        figures=["sir_baseline", "sir_timestep"],
    ),
    hppc_study(
        "vaccinated",
        settings=["dt", "outbreak", "vaccinated"],
        simulated=["curve", "course", "root"],
        figures=["sir_vaccinated"],
    ),
    hppc_study(
        "uncertainty",
        settings=["days", "dt", "outbreak", "uncertainty"],
        simulated=["samples", "bands", "constant", "falling", "falling_at_half_step"],
        figures=["sir_uncertainty"],
    ),
    hppc_study(
        "convergence",
        settings=["days", "outbreak", "convergence_dts"],
        simulated=["days"],
        summarised=["largest"],
        figures=["sir_convergence", "sir_error_in_time"],
        figure_settings=["error_in_time"],
        threads=2,
    ),
    hppc_study(
        "unknown_fit",
        settings=["fit"],
        data=["unknown_outbreak"],
        simulated=FIT_TABLES,
        figures=["sir_fit"],
    ),
    hppc_study(
        "boarding_school",
        settings=["boarding_school"],
        simulated=FIT_TABLES,
        figures=["boarding_school_fit"],
    ),
]
STUDIES += HPPC
CHAPTERS["hppc"] = "HPPC assignment 1"


rule hppc:
    """The figures and answers of the HPPC assignment."""
    input:
        [study.files() for study in HPPC],
        "reports/answers/hppc.json",
