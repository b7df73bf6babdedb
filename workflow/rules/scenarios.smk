# The user's scenarios: a job for each case or batch of its runs, then one summary and one report.

from epipipe.pipeline.scenarios import plan as scenario_plan
from epipipe.config import validate_scenarios
from epipipe.pipeline.resources import cost_of_case

SCENARIOS = CONFIG.scenarios or validate_scenarios(shipped_config("scenarios.yaml")["scenarios"])
CASES = {
    one.name: one
    for one in scenario_plan.plan_cases(SCENARIOS, CONFIG.data_dir, CONFIG.batch_size, CALIBRATIONS)
}
CASE_TABLES = {name: f"results/scenarios/{{case}}/{name}.parquet" for name in scenario_plan.TABLES}
COMPARISONS = scenario_plan.comparisons(SCENARIOS)
SUMMARIES = scenario_plan.summary_files(list(CASES.values()))
SCENARIO_CODE = code_of("simulate_scenario.py")
CALIBRATED_RUNS = "epipipe.pipeline.scenarios.calibrated"


def checked_case(name):
    """Reads its files while the jobs are planned, so that a fault shows before any of them."""
    if not CONFIG.scenarios:
        warn_once("The config has no scenarios, so these are the example's. See `epipipe init`.")
    with stop_on_bad_input():
        for warning in CASES[name].warnings():
            warn_once(warning)
    if (source := CASES[name].checked.source) and source.stand_in:
        FILES_READ.add(source.name)
    return CASES[name]


def cost_to_summarise(wildcards):
    with stop_on_bad_input():
        costs = [cost_of_case(one, of_a_batch=False) for one in CASES.values()]
    # Reading a case's tables takes far less time than simulating it did.
    return Cost(sum(one.seconds for one in costs) / 5, max(one.mb for one in costs))


def case_params(name):
    one = checked_case(name)
    settings = one.case.model_dump(mode="json")
    content = [file["sha256"] for file in one.checked.files.values()]
    shared = {"data_dir": CONFIG.data_dir, "seed": CONFIG.seed}
    if one.calibration:
        shared["module"] = CALIBRATED_RUNS
    return {"settings": settings, "content": content, **shared}


@cache
def case_basis(name):
    """A hash of all that the runs of a case rest on. The data's folder may move."""
    basis = [case_params(name) | {"data_dir": None}, SCENARIO_CODE]
    if calibration := CASES[name].calibration:
        basis += [posterior_basis(calibration.name), code_hash(CALIBRATED_RUNS)]
    return value_hash(basis)


def scenarios_as_given(wildcards):
    return {
        name: one.model_dump(mode="json", exclude_defaults=True) for name, one in SCENARIOS.items()
    }


def summary_basis(wildcards):
    cases = [(one.labels, case_basis(name)) for name, one in CASES.items()]
    return cases, scenarios_as_given(wildcards), code_of("summarise_scenarios.py")


def contents_of_report(wildcards):
    return scenario_plan.report_contents(list(map(checked_case, CASES)))


def scenario_report_basis(wildcards):
    code, text = code_of("report_scenarios.py"), text_hash("report", "pipeline/scenarios")
    return summary_basis(wildcards), COMPARISONS, contents_of_report(wildcards), code, text


def compiled_kernel(wildcards):
    case = checked_case(wildcards.case)
    kernel = "chain_binomial" if case.checked.source else "binomial_lanes"
    return expand(rules.compile_kernel.output, kernel=[kernel] * case.is_stepped)


def posterior_of_case(wildcards):
    calibration = CASES[wildcards.case].calibration
    names = [calibration.name] if calibration else []
    return expand(rules.gather_posterior.output.posterior, calibration=names)


watch = Watch(lambda wildcards: case_basis(wildcards.case), CASE_TABLES.values())


rule simulate_scenario:
    """One case of a scenario."""
    input:
        compiled_kernel,
        **watch.input,
        posterior=posterior_of_case,
    output:
        **CASE_TABLES,
    log:
        "logs/scenarios/{case}.log",
    benchmark:
        "logs/benchmarks/scenarios/{case}.tsv"
    wildcard_constraints:
        case=one_of(name for name, one in CASES.items() if not one.batches),
    threads: lambda wildcards: CASES[wildcards.case].threads
    resources:
        **resources(lambda wildcards: cost_of_case(checked_case(wildcards.case))),
    params:
        **watch.params,
        case=lambda wildcards: case_params(wildcards.case),
    script:
        "../scripts/simulate_scenario.py"


watch = Watch(watch.basis, map(batch_table, CASE_TABLES.values()))


use rule simulate_scenario as simulate_scenario_batch with:
    input:
        compiled_kernel,
        **watch.input,
        posterior=posterior_of_case,
    output:
        **{name: temp(batch_table(path)) for name, path in CASE_TABLES.items()},
    log:
        "logs/scenarios/{case}.{batch}.log",
    benchmark:
        "logs/benchmarks/scenarios/{case}.{batch}.tsv"
    wildcard_constraints:
        case=one_of(name for name, one in CASES.items() if one.batches),


SUMMARY_TABLES = {name: path for name, path in SUMMARIES.items() if path.endswith(".parquet")}
watch = Watch(summary_basis, SUMMARY_TABLES.values(), job="summarise_scenarios")


rule summarise_scenarios:
    """The medians and ranges of all cases, and of their differences from a baseline."""
    input:
        **watch.input,
        **{name: expand(path, case=CASES) for name, path in CASE_TABLES.items()},
    output:
        **SUMMARIES,
    log:
        "logs/summarise_scenarios.log",
    benchmark:
        "logs/benchmarks/summarise_scenarios.tsv"
    resources:
        **resources(cost_to_summarise),
    params:
        **watch.params,
        cases=lambda _: [one.labels for one in CASES.values()],
        baselines=lambda _: scenario_plan.baseline_positions(list(CASES.values())),
        scenarios=scenarios_as_given,
        seed=CONFIG.seed,
    script:
        "../scripts/summarise_scenarios.py"


watch = Watch(scenario_report_basis, job="report_scenarios")


rule report_scenarios:
    """The figures that compare the scenarios, and their report."""
    input:
        **watch.input,
        **SUMMARY_TABLES,
    output:
        figures=scenario_plan.figure_files(COMPARISONS, list(CASES.values())),
        pdf="reports/scenarios/report.pdf",
        html="reports/scenarios/report.html",
    log:
        "logs/report_scenarios.log",
    benchmark:
        "logs/benchmarks/report_scenarios.tsv"
    resources:
        **resources(Cost()),
    params:
        **watch.params,
        comparisons=COMPARISONS,
        contents=contents_of_report,
    script:
        "../scripts/report_scenarios.py"


rule scenarios:
    """The scenarios of the config, or else the example's."""
    input:
        expand(list(CASE_TABLES.values()), case=CASES),
        rules.summarise_scenarios.output,
        rules.report_scenarios.output,
