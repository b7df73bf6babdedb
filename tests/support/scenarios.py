"""The scenarios' scripts in this process and the current folder, as their rules would run them."""

from epipipe.scenarios import inputs
from epipipe.scenarios.plan import TABLES, plan_cases
from epipipe.studies.batches import batch_table
from epipipe.workflow.config import validate_scenarios
from support.pipeline import run_script

SUMMARIES = {name: f"results/{name}.parquet" for name in ("summary", "towns", "curves")}


def tables_of(case):
    return {name: f"results/scenarios/{case.name}/{name}.parquet" for name in TABLES}


def simulate(scenarios, batch_size, seed=4):
    inputs._SOURCES.clear()  # it goes by the path, which tests use again
    cases = plan_cases(validate_scenarios(scenarios), "nowhere", batch_size)
    for one in cases:
        params = {"settings": one.case.model_dump(mode="json"), "data_dir": "nowhere", "seed": seed}
        for batch in one.batches:
            files = {name: batch_table(t).format(batch=batch) for name, t in tables_of(one).items()}
            run_script("simulate_scenario", output=files, wildcards={"batch": batch}, case=params)
        if one.batches:
            join(one)
        else:
            run_script("simulate_scenario", output=tables_of(one), case=params)
    return cases


def join(case):
    for table in tables_of(case).values():
        batches = [batch_table(table).format(batch=batch) for batch in case.batches]
        run_script("join_batches", input=batches, output=[table])


def summarise(cases, settings):
    run_script(
        "summarise_scenarios",
        input={name: [tables_of(one)[name] for one in cases] for name in TABLES},
        output=SUMMARIES | {f"{name}_csv": f"reports/{name}.csv" for name in ("summary", "towns")},
        cases=[one.labels for one in cases],
        scenarios=settings,
        seed=4,
    )
