# NTNU TFY4235, the exam of 2021. studies.smk makes the rules of each study.

from functools import partial

exam_study = partial(Study, "tfy4235", figure_settings=["runs_drawn"])

EXAM = [
    exam_study(
        "flatten_curve",
        settings=["days", "sir", "ode", "flatten_curve"],
        simulated=["curves", "peaks"],
        summarised=["limits"],
        figures=["flatten_curve"],
    ),
    exam_study(
        "sir_ode",
        settings=["days", "early_days", "sir", "ode"],
        simulated=["curve", "curve_at_half_step"],
        summarised=["early_growth"],
        figures=["sir_final_size", "sir_early_growth"],
    ),
    exam_study(
        "peak_threshold",
        settings=["sir", "ode", "peak_threshold"],
        simulated=["sweep", "root"],
        summarised=["theory"],
        figures=["peak_threshold"],
    ),
    exam_study(
        "vaccination",
        settings=["sir", "ode", "vaccination"],
        simulated=["sweep", "root"],
        summarised=["theory"],
        figures=["vaccination_threshold"],
    ),
    exam_study(
        "stochastic_sir",
        settings=["days", "dt", "early_days", "sir", "ode", "stochastic_sir"],
        simulated=["runs", "ode"],
        summarised=["early_growth"],
        figures=["stochastic_sir", "stochastic_early_growth"],
    ),
    exam_study(
        "timestep",
        settings=["days", "dt", "sir", "ode", "stochastic_sir", "timestep"],
        simulated=["peaks", "ode_error", "ode_peak"],
        summarised=["bias"],
        figures=["stochastic_timestep"],
        threads=2,
    ),
    exam_study(
        "extinction",
        settings=["dt", "sir", "extinction"],
        simulated=["fates"],
        summarised=["probability"],
        figures=["extinction"],
        threads=2,
    ),
    exam_study(
        "one_town",
        settings=["days", "dt", "sir", "ode", "seiiar", "one_town"],
        simulated=["runs", "plain", "ode"],
        figures=["seiiar"],
    ),
    exam_study(
        "isolation",
        settings=["dt", "seiiar", "isolation"],
        simulated=["runs"],
        summarised=["sweep"],
        figures=["isolation_threshold"],
        threads=2,
    ),
    exam_study(
        "two_towns",
        settings=["days", "dt", "seiiar", "two_towns"],
        simulated=["runs", "plain"],
        figures=["two_towns"],
    ),
    exam_study(
        "commuter_checks",
        settings=["days", "dt", "seiiar", "commuter_checks"],
        simulated=["one_population", "runs"],
        summarised=["bands"],
        figures=["commuter_checks"],
    ),
    exam_study(
        "ten_towns",
        settings=["days", "dt", "seiiar", "ten_towns"],
        simulated=["runs", "plain"],
        figures=["ten_towns_network", "ten_towns"],
    ),
    exam_study(
        "norway",
        settings=["days", "dt", "seiiar", "norway"],
        data=["norway_matrix"],
        simulated=["normal", "home_office", "normal_plain", "home_office_plain"],
        summarised=["counts", "bands", "arrival"],
        figures=["norway_matrix", "norway_spread", "norway_home_office", "norway_map"],
        threads=4,
        batched="norway",
    ),
]
STUDIES += EXAM
CHAPTERS["tfy4235"] = "TFY4235 exam"


rule tfy4235:
    """The figures and answers of the TFY4235 exam."""
    input:
        [study.files() for study in EXAM],
        "reports/answers/tfy4235.json",
