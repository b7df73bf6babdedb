# The user's scenarios: a job for each case, then one summary and one report.

from snakemake.common.configfile import load_configfile

from epipipe.config.validation import validate_scenarios
from epipipe.jobs import scenario_plan

EXAMPLE = Path(workflow.basedir) / "config" / "scenarios.yaml"
SCENARIOS = CONFIG.scenarios or validate_scenarios(load_configfile(EXAMPLE)["scenarios"])
CASES = {
    (one.scenario, one.id): one for one in scenario_plan.plan_cases(SCENARIOS, CONFIG.data_dir)
}
COMPARISONS = scenario_plan.comparisons(SCENARIOS)
TOLD = []  # and told again at the end


def tell_once(message):
    if message not in TOLD:
        TOLD.append(message)
        logger.warning(message)


def case_of(wildcards):
    return CASES[wildcards.scenario, wildcards.case]


def checked(wildcards):
    """Reads the matrix while the jobs are planned, so that a fault shows before any of them."""
    if not CONFIG.scenarios:
        tell_once("The config has no scenarios, so these are the example's. See `epipipe init`.")
    with stop_on_bad_input():
        found = case_of(wildcards).checked
    for warning in found.source.matrix.warnings:
        tell_once(f"{found.source.name}: {warning}")
    case = case_of(wildcards).case
    for day in [change.day for change in case.schedule if change.day >= case.days]:
        tell_once(f"{wildcards.scenario}: a change on day {day} does nothing in {case.days} days.")
    return found


rule simulate_scenario:
    """One case of a scenario."""
    input:
        expand(rules.compile_kernel.output, kernel="commuter"),
    output:
        **{
            name: f"results/scenarios/{{scenario}}/{{case}}/{name}.parquet"
            for name in scenario_plan.TABLES
        },
    log:
        "logs/scenarios/{scenario}/{case}.log",
    threads: lambda wildcards: case_of(wildcards).threads
    resources:
        mem_mb=lambda wildcards: checked(wildcards).mem_mb,
        runtime="4h",
    params:
        case=lambda wildcards: case_of(wildcards).case.model_dump(mode="json"),
        content=lambda wildcards: checked(wildcards).source.sha256,
        data_dir=data_dir,
        seed=CONFIG.seed,
        code=code_hash("epipipe.jobs.simulate_scenario"),
    script:
        "../scripts/simulate_scenario.py"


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
        mem_mb=lambda _: max(one.checked.mem_mb for one in CASES.values()),
        runtime="30m",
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
        mem_mb=1000,
        runtime="30m",
    params:
        comparisons=COMPARISONS,
        code=code_hash("epipipe.jobs.report_scenarios"),
        text=folder_hash("report/text"),
    script:
        "../scripts/report_scenarios.py"


rule scenarios:
    """The scenarios of the config, or else the example's."""
    input:
        rules.summarise_scenarios.output,
        rules.report_scenarios.output,
