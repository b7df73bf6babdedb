# Norway's spring of 2020. Its two calibrations are ordinary ones; these rules add a chapter to the
# report of the first.

from epipipe.calibrations.norway_2020 import plan as norway_plan
from epipipe.datasets.fhi import CASES as COUNTY_CASES

NORWAY_RESULTS = f"results/calibrations/{norway_plan.NAME}"
APRIL_RESULTS = f"results/calibrations/{norway_plan.APRIL}"


def norway_fit(wildcards):
    return checked_calibration(norway_plan.NAME).fit()


if norway_plan.is_the_study(CONFIG.calibrations):

    rule vary_norway_2020:
        """The model as an ODE without towns, fitted on other assumptions."""
        output:
            sensitivity=f"{NORWAY_RESULTS}/study/sensitivity.parquet",
        log:
            "logs/calibrations/norway_2020/vary.log",
        benchmark:
            "logs/benchmarks/calibrations/norway_2020/vary.tsv"
        resources:
            **resources(Cost(seconds=90)),
        params:
            fit=norway_fit,
            code=code_of("vary_norway_2020.py"),
        script:
            "../scripts/vary_norway_2020.py"

    rule replay_norway_2020:
        """The calibrated runs by town and county, and with the lockdown a week sooner or later."""
        input:
            posterior=f"{NORWAY_RESULTS}/posterior.parquet",
            april=f"{APRIL_RESULTS}/posterior.parquet",
        output:
            **{name: f"{NORWAY_RESULTS}/study/{name}.parquet" for name in norway_plan.TABLES},
        log:
            "logs/calibrations/norway_2020/replay.log",
        benchmark:
            "logs/benchmarks/calibrations/norway_2020/replay.tsv"
        threads: 2
        resources:
            **resources(Cost(seconds=60)),
        params:
            fit=norway_fit,
            cases=lambda _: COUNTY_CASES.state(Path(CONFIG.data_dir)),
            code=code_of("replay_norway_2020.py"),
        script:
            "../scripts/replay_norway_2020.py"

    rule draw_norway_2020:
        """The figures and the numbers of the study's chapter."""
        input:
            **rules.vary_norway_2020.output,
            **rules.replay_norway_2020.output,
            fit=f"{NORWAY_RESULTS}/fit.parquet",
            april_fit=f"{APRIL_RESULTS}/fit.parquet",
            april_forecast=f"{APRIL_RESULTS}/forecast.parquet",
            april_scores=f"{APRIL_RESULTS}/scores.parquet",
        output:
            # Which figures there are depends on whether the calibrations have converged.
            figures=directory("reports/calibrations/norway_2020/study"),
            facts=f"{NORWAY_RESULTS}/study/facts.json",
        log:
            "logs/calibrations/norway_2020/draw.log",
        benchmark:
            "logs/benchmarks/calibrations/norway_2020/draw.tsv"
        resources:
            **resources(Cost()),
        params:
            fit=norway_fit,
            code=code_of("draw_norway_2020.py"),
        script:
            "../scripts/draw_norway_2020.py"

    CHAPTERS[norway_plan.NAME] = {
        "text": "calibrations/norway_2020/text/chapter.typ",
        "facts": rules.draw_norway_2020.output.facts,
        "figures": rules.draw_norway_2020.output.figures,
    }
