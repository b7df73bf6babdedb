"""The scenarios' scripts in this process and the current folder, as their rules would run them."""

from epipipe.config import validate_scenarios
from epipipe.pipeline import inputs
from epipipe.pipeline.scenarios.plan import (
    TABLES,
    baseline_positions,
    comparisons,
    figure_files,
    plan_cases,
    report_contents,
    summary_files,
)
from epipipe.pipeline.studies import batch_table
from support.pipeline import run_script


def tables_of(case):
    return {name: f"results/scenarios/{case.name}/{name}.parquet" for name in TABLES}


def plan(scenarios, batch_size=100):
    inputs._SOURCES.clear()  # these go by the path, which tests use again
    inputs.read_once.cache_clear()
    return plan_cases(validate_scenarios(scenarios), "nowhere", batch_size)


def simulate(scenarios, batch_size, seed=4):
    return simulate_cases(plan(scenarios, batch_size), seed)


def simulate_cases(cases, seed=4):
    for one in cases:
        params = {"settings": one.case.model_dump(mode="json"), "data_dir": "nowhere", "seed": seed}
        params["content"] = [file["sha256"] for file in one.checked.files.values()]
        job = {"case": params}
        if one.calibration:
            params["module"] = "epipipe.pipeline.scenarios.calibrated"
            posterior = f"results/calibrations/{one.calibration.name}/posterior.parquet"
            job["input"] = {"posterior": [posterior]}
        for batch in one.batches:
            files = {name: batch_table(t).format(batch=batch) for name, t in tables_of(one).items()}
            run_script("simulate_scenario", output=files, wildcards={"batch": batch}, **job)
        if one.batches:
            join(one)
        else:
            run_script("simulate_scenario", output=tables_of(one), **job)
    return cases


def join(case):
    for table in tables_of(case).values():
        batches = [batch_table(table).format(batch=batch) for batch in case.batches]
        run_script("join_batches", input={"batches": batches}, output=[table])


def summaries(cases):
    return {name: path.replace("/scenarios", "") for name, path in summary_files(cases).items()}


def summarise(cases, settings):
    run_script(
        "summarise_scenarios",
        input={name: [tables_of(one)[name] for one in cases] for name in TABLES},
        output=summaries(cases),
        cases=[one.labels for one in cases],
        baselines=baseline_positions(cases),
        scenarios=settings,
        seed=4,
    )


def report(raw, batch_size=100):
    report_cases(validate_scenarios(raw), plan(raw, batch_size))


def report_cases(scenarios, cases):
    """All three jobs. The report is written to the current folder."""
    settings = {
        name: one.model_dump(mode="json", exclude_defaults=True) for name, one in scenarios.items()
    }
    summarise(simulate_cases(cases), settings)
    groups = comparisons(scenarios)
    run_script(
        "report_scenarios",
        input={name: path for name, path in summaries(cases).items() if path.endswith("parquet")},
        output={"figures": figure_files(groups, cases), "pdf": "report.pdf", "html": "report.html"},
        comparisons=groups,
        contents=report_contents(cases),
    )
