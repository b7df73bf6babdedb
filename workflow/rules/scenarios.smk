# The user's scenarios: a job for each case or batch of its runs, then one summary and one report.

import re

from epipipe.workflow.validation import validate_scenarios
from epipipe.workflow.resources import Cost
from epipipe.scenarios import plan as scenario_plan

EXAMPLE = Path(workflow.basedir) / "config" / "scenarios.yaml"
SCENARIOS = CONFIG.scenarios or validate_scenarios(load_configfile(EXAMPLE)["scenarios"])
CASES = {
    f"{one.scenario}/{one.id}": one
    for one in scenario_plan.plan_cases(SCENARIOS, CONFIG.data_dir, CONFIG.batch_size)
}
CASE_TABLES = {name: f"results/scenarios/{{case}}/{name}.parquet" for name in scenario_plan.TABLES}
BATCH_TABLES = {
    name: f"results/batches/scenarios/{{case}}/{name}.{{batch}}.parquet"
    for name in scenario_plan.BATCH_TABLES
}
CASE_PARAMS = {
    "settings": lambda wildcards: case_of(wildcards).case.model_dump(mode="json"),
    "content": lambda wildcards: checked(wildcards).source.sha256,
    "data_dir": data_dir,
    "seed": CONFIG.seed,
}
COMPARISONS = scenario_plan.comparisons(SCENARIOS)
TOLD = []  # and told again at the end


def tell_once(message):
    if message not in TOLD:
        TOLD.append(message)
        logger.warning(message)


def case_of(wildcards):
    return CASES[wildcards.case]


def checked(wildcards):
    """Reads the matrix while the jobs are planned, so that a fault shows before any of them."""
    if not CONFIG.scenarios:
        tell_once("The config has no scenarios, so these are the example's. See `epipipe init`.")
    with stop_on_bad_input():
        found = case_of(wildcards).checked
    for warning in found.source.matrix.warnings:
        tell_once(f"{found.source.name}: {warning}")
    name, case = case_of(wildcards).scenario, case_of(wildcards).case
    for day in [change.day for change in case.schedule if change.day >= case.days]:
        tell_once(f"{name}: a change on day {day} does nothing in {case.days} days.")
    return found


def cost_of_case(rule, one, runs):
    """The memory is worked out for the case, and the time is scaled from the example's."""
    with stop_on_bad_input():
        found = one.checked
    return Cost(COSTS[rule].seconds * max(1, runs * found.work_a_run), COSTS[rule].mb + found.mb)


def cost_to_simulate(wildcards):
    return cost_of_case("simulate_scenario", case_of(wildcards), case_of(wildcards).runs_a_job)


def cost_to_join(wildcards):
    return cost_of_case("join_scenario", case_of(wildcards), case_of(wildcards).case.runs)


def cost_to_summarise(wildcards):
    costs = [cost_of_case("summarise_scenarios", one, one.case.runs) for one in CASES.values()]
    return Cost(sum(one.seconds for one in costs), max(one.mb for one in costs))


def one_of(cases):
    """A pattern for these cases and no others."""
    return "|".join(re.escape(f"{one.scenario}/{one.id}") for one in cases) or "(?!)"


def batches_of(wildcards):
    names = {"case": wildcards.case, "batch": case_of(wildcards).batches}
    return {name: expand(path, **names) for name, path in BATCH_TABLES.items()}


rule simulate_scenario:
    """One case of a scenario."""
    input:
        expand(rules.compile_kernel.output, kernel="commuter"),
    output:
        **CASE_TABLES,
    log:
        "logs/scenarios/{case}.log",
    wildcard_constraints:
        case=one_of(one for one in CASES.values() if not one.batches),
    threads: lambda wildcards: case_of(wildcards).threads
    resources:
        **resources(cost_to_simulate),
    params:
        **CASE_PARAMS,
        code=code_hash("epipipe.jobs.simulate_scenario"),
    script:
        "../scripts/simulate_scenario.py"


use rule simulate_scenario as simulate_scenario_batch with:
    output:
        **{name: temp(path) for name, path in BATCH_TABLES.items()},
    log:
        "logs/scenarios/{case}.{batch}.log",
    wildcard_constraints:
        case=one_of(one for one in CASES.values() if one.batches),


rule join_scenario:
    """A case that has more runs than one batch holds."""
    input:
        unpack(batches_of),
    output:
        **CASE_TABLES,
    log:
        "logs/scenarios/{case}.log",
    wildcard_constraints:
        case=one_of(one for one in CASES.values() if one.batches),
    resources:
        **resources(cost_to_join),
    params:
        **CASE_PARAMS,
        code=code_hash("epipipe.jobs.simulate_scenario", "epipipe.jobs.join"),
    script:
        "../scripts/join_scenario.py"


rule summarise_scenarios:
    """The medians and ranges of all cases."""
    input:
        [f"{one.folder}/{name}.parquet" for one in CASES.values() for name in scenario_plan.TABLES],
    output:
        summary="results/scenarios/summary.parquet",
        towns="results/scenarios/towns.parquet",
        curves="results/scenarios/curves.parquet",
        summary_csv="reports/scenarios/summary.csv",
        towns_csv="reports/scenarios/towns.csv",
    log:
        "logs/summarise_scenarios.log",
    resources:
        **resources(cost_to_summarise),
    params:
        cases=lambda _: [one.entry() for one in CASES.values()],
        scenarios=lambda _: {
            name: one.model_dump(mode="json", exclude_defaults=True)
            for name, one in SCENARIOS.items()
        },
        seed=CONFIG.seed,
        code=code_hash("epipipe.jobs.summarise_scenarios"),
    script:
        "../scripts/summarise_scenarios.py"


rule report_scenarios:
    """The figures that compare the scenarios, and their report."""
    input:
        rules.index_fonts.output,
        summary=rules.summarise_scenarios.output.summary,
        towns=rules.summarise_scenarios.output.towns,
        curves=rules.summarise_scenarios.output.curves,
    output:
        [
            path
            for comparison in COMPARISONS
            for files in scenario_plan.drawings(comparison).values()
            for path in files.values()
        ],
        pdf="reports/scenarios/report.pdf",
        html="reports/scenarios/report.html",
    log:
        "logs/report_scenarios.log",
    resources:
        **resources(COSTS["report_scenarios"]),
    params:
        comparisons=COMPARISONS,
        code=code_hash("epipipe.jobs.report_scenarios"),
        text=folder_hash("report/text"),
    script:
        "../scripts/report_scenarios.py"


rule scenarios:
    """The scenarios of the config, or else the example's."""
    input:
        rules.summarise_scenarios.input,
        rules.summarise_scenarios.output,
        rules.report_scenarios.output,
