"""The calibrations' scripts in this process and the current folder, as their rules run them."""

from pathlib import Path

import yaml

from epipipe.io.outputs import files_in
from epipipe.pipeline import inputs
from epipipe.pipeline.calibrations.plan import AS_CSV, FIGURES, TABLES, PlannedCalibration
from support.pipeline import ROOT, run_script, valid_config

SEED = 4
EXAMPLE = yaml.safe_load((ROOT / "config/calibrations.yaml").read_text())["calibrations"]
SCHOOL = EXAMPLE["boarding_school"] | {"chains": 2, "effective_draws": 200}


def plan(settings, name="a"):
    inputs._SOURCES.clear()  # these go by the path, which tests use again
    inputs.read_once.cache_clear()
    checked = valid_config({"calibrations": {name: settings}}).calibrations[name]
    return PlannedCalibration(name, checked, "nowhere", SEED)


def result(one, name):
    return f"results/calibrations/{one.name}/{name}"


def reported(one, name):
    return f"reports/calibrations/{one.name}/{name}"


def sample(one):
    """Each round's parts run backwards, since they may not rest on each other."""
    for round in range(1, one.rounds + 1):
        own = one.parts_before(round + 1)[-one.parts :]
        for part, path in reversed(list(enumerate(own, start=1))):
            run_script(
                "sample_calibration",
                input={"earlier": one.parts_before(round)},
                output=[path],
                wildcards={"round": round, "part": part, "parts": one.parts},
                fit=one.fit(),
            )
    return gather(one)


def gather(one):
    output = {"posterior": result(one, "posterior.parquet"), "status": result(one, "status.json")}
    output["summary"] = reported(one, "summary.csv")
    parts = one.parts_before(one.rounds + 1)
    run_script(
        "gather_posterior", input={"parts": parts}, output=output, fit=one.fit(), later_jobs=[]
    )
    return Path(output["posterior"]).absolute()


def report(one):
    """The two jobs after the posterior. Returns the report's folder."""
    tables = {name: result(one, f"{name}.parquet") for name in TABLES}
    run_script(
        "forecast_calibration",
        input={"posterior": result(one, "posterior.parquet")},
        output=tables | {f"{name}_csv": reported(one, f"{name}.csv") for name in AS_CSV},
        fit=one.fit(),
        ahead=one.ahead(),
    )
    documents = {kind: reported(one, f"report.{kind}") for kind in ("pdf", "html")}
    run_script(
        "report_calibration",
        input=tables | {"status": result(one, "status.json")},
        output=documents,
        optional_outputs=files_in(reported(one, "figures"), FIGURES),
        contents=one.contents(),
        chapter=[],
    )
    return Path(reported(one, "")).absolute()
