# Norway's spring of 2020. Its calibrations are ordinary ones; these rules add a chapter to the
# report of the first.

from epipipe.pipeline.norway_2020 import plan as norway_plan
from epipipe.datasets.fhi import CASES as COUNTY_CASES

NORWAY_RESULTS = f"results/calibrations/{norway_plan.NAME}"
ORIGINS = norway_plan.origins(CONFIG.calibrations)


def norway_fit(wildcards):
    return checked_calibration(norway_plan.NAME).fit()


def replay_basis(wildcards):
    posterior = posterior_basis(norway_plan.NAME, "replay_norway_2020.py")
    return posterior, COUNTY_CASES.state(Path(CONFIG.data_dir))


def study_basis(wildcards):
    forecasts = [forecast_basis(name) for name in (norway_plan.NAME, *ORIGINS)]
    return forecasts, replay_basis(wildcards), code_of("draw_norway_2020.py")


if norway_plan.is_the_study(CONFIG.calibrations):
    REPLAYED = {name: f"{NORWAY_RESULTS}/study/{name}.parquet" for name in norway_plan.TABLES}
    STUDY_FOLDER = PREFIX_OF_MODULE / f"reports/calibrations/{norway_plan.NAME}/study"
    STUDY_FIGURES = files_in(str(STUDY_FOLDER), norway_plan.FIGURES)
    watch = Watch(replay_basis, REPLAYED.values())

    rule replay_norway_2020:
        """The calibrated runs by town and county, and with the lockdown a week sooner or later."""
        input:
            **watch.input,
            posterior=f"{NORWAY_RESULTS}/posterior.parquet",
        output:
            **REPLAYED,
        log:
            "logs/calibrations/norway_2020/replay.log",
        benchmark:
            "logs/benchmarks/calibrations/norway_2020/replay.tsv"
        threads: 2
        resources:
            **resources(Cost(seconds=60)),
        params:
            **watch.params,
            fit=norway_fit,
            cases=lambda _: COUNTY_CASES.state(Path(CONFIG.data_dir)),
        script:
            "../scripts/replay_norway_2020.py"

    watch = Watch(study_basis, job=f"calibration.{norway_plan.NAME}.study")

    rule draw_norway_2020:
        """The figures and the numbers of the study's chapter."""
        input:
            **watch.input,
            **rules.replay_norway_2020.output,
            **{
                f"{name}_{table}": f"results/calibrations/{name}/{table}.parquet"
                for name in ORIGINS
                for table in ("forecast", "scores")
            },
            fit=f"{NORWAY_RESULTS}/fit.parquet",
            outputs=f"{NORWAY_RESULTS}/outputs.parquet",
        output:
            facts=f"{NORWAY_RESULTS}/study/facts.json",
        log:
            "logs/calibrations/norway_2020/draw.log",
        benchmark:
            "logs/benchmarks/calibrations/norway_2020/draw.tsv"
        resources:
            **resources(Cost()),
        params:
            **watch.params,
            # Which figures there are depends on whether the calibrations have converged.
            optional_outputs=lambda _: STUDY_FIGURES,
            fit=norway_fit,
            origins=ORIGINS,
        script:
            "../scripts/draw_norway_2020.py"

    CHAPTERS[norway_plan.NAME] = {
        "text": "pipeline/norway_2020/text/chapter.typ",
        "facts": rules.draw_norway_2020.output.facts,
        "figures": STUDY_FIGURES,
        "basis": study_basis,
    }
