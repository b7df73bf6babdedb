# The user's calibrations: a job for each chain or batch of simulations, and then one each for the
# posterior, the forecast and the report. A change to one of these reruns nothing before it.

from epipipe.calibrations import plan as calibration_plan
from epipipe.workflow.resources import cost_of_forecast, cost_of_part

CALIBRATIONS = {
    name: calibration_plan.PlannedCalibration(name, one, CONFIG.data_dir, CONFIG.seed)
    for name, one in CONFIG.calibrations.items()
}
# What a built-in study adds to the report of the calibration with its name: the path of its `text`
# in the package, a JSON file with its `facts`, and the folder of its `figures`.
CHAPTERS = {}


def checked_calibration(name):
    """Reads its files while the jobs are planned, so that a fault shows before any of them."""
    if not HAS_OWN_CALIBRATIONS:
        warn_once("The config has no calibrations, so this is the example. See `epipipe init`.")
    with stop_on_bad_input():
        for warning in CALIBRATIONS[name].checked.problem.warnings:
            warn_once(f"{name}: {warning}")
    return CALIBRATIONS[name]


def fit_params(wildcards):
    return checked_calibration(wildcards.calibration).fit()


def earlier_parts(wildcards):
    one = CALIBRATIONS[wildcards.calibration]
    return one.parts_before(int(wildcards.get("round", one.rounds + 1)))


def compiled_calibration(wildcards):
    """A single job has no other to race with."""
    names = [wildcards.calibration] * (CALIBRATIONS[wildcards.calibration].parts > 1)
    return expand(rules.compile_calibration.output, calibration=names)


def chapter_files(key):
    return lambda wildcards: CHAPTERS.get(wildcards.calibration, {}).get(key, [])


wildcard_constraints:
    calibration=one_of(CALIBRATIONS),


rule compile_calibration:
    """Fill Numba's cache before the chains, which would race for it on a shared disk."""
    output:
        touch("results/setup/calibrations/{calibration}.compiled"),
    log:
        "logs/calibrations/{calibration}/compile.log",
    priority: 2
    resources:
        **resources(lambda wildcards: cost_of_forecast(checked_calibration(wildcards.calibration))),
    params:
        fit=fit_params,
        code=code_of("compile_calibration.py"),
    script:
        "../scripts/compile_calibration.py"


rule sample_calibration:
    """One chain, or one batch of the simulations in a round of ABC."""
    input:
        compiled=compiled_calibration,
        earlier=earlier_parts,
    output:
        "results/calibrations/{calibration}/parts/{round}.{part}-of-{parts}.parquet",
    log:
        "logs/calibrations/{calibration}/{round}.{part}-of-{parts}.log",
    benchmark:
        "logs/benchmarks/calibrations/{calibration}/{round}.{part}-of-{parts}.tsv"
    priority: 1
    threads: lambda wildcards: CALIBRATIONS[wildcards.calibration].threads
    resources:
        **resources(lambda wildcards: cost_of_part(checked_calibration(wildcards.calibration))),
    params:
        fit=fit_params,
        code=code_of("sample_calibration.py"),
    script:
        "../scripts/sample_calibration.py"


rule gather_posterior:
    """The draws of all chains or rounds, with their summary and diagnostics."""
    input:
        earlier_parts,
    output:
        posterior="results/calibrations/{calibration}/posterior.parquet",
        status="results/calibrations/{calibration}/status.json",
        summary="reports/calibrations/{calibration}/summary.csv",
    log:
        "logs/calibrations/{calibration}/posterior.log",
    benchmark:
        "logs/benchmarks/calibrations/{calibration}/posterior.tsv"
    threads: lambda wildcards: CALIBRATIONS[wildcards.calibration].threads
    resources:
        **resources(lambda wildcards: cost_of_forecast(checked_calibration(wildcards.calibration))),
    params:
        fit=fit_params,
        code=code_of("gather_posterior.py"),
    script:
        "../scripts/gather_posterior.py"


rule forecast_calibration:
    """What the calibrated model predicts for the data, for those held out, and beyond them."""
    input:
        posterior=rules.gather_posterior.output.posterior,
    output:
        **{
            name: f"results/calibrations/{{calibration}}/{name}.parquet"
            for name in calibration_plan.TABLES
        },
        **{
            f"{name}_csv": f"reports/calibrations/{{calibration}}/{name}.csv"
            for name in calibration_plan.AS_CSV
        },
    log:
        "logs/calibrations/{calibration}/forecast.log",
    benchmark:
        "logs/benchmarks/calibrations/{calibration}/forecast.tsv"
    threads: lambda wildcards: CALIBRATIONS[wildcards.calibration].threads
    resources:
        **resources(lambda wildcards: cost_of_forecast(checked_calibration(wildcards.calibration))),
    params:
        fit=fit_params,
        ahead=lambda wildcards: CALIBRATIONS[wildcards.calibration].ahead(),
        code=code_of("forecast_calibration.py"),
    script:
        "../scripts/forecast_calibration.py"


rule report_calibration:
    """The figures of a calibration, and its report."""
    input:
        **{name: rules.forecast_calibration.output[name] for name in calibration_plan.TABLES},
        status=rules.gather_posterior.output.status,
        study_facts=chapter_files("facts"),
        study_figures=chapter_files("figures"),
    output:
        # Which figures there are depends on whether it has converged.
        figures=directory("reports/calibrations/{calibration}/figures"),
        pdf="reports/calibrations/{calibration}/report.pdf",
        html="reports/calibrations/{calibration}/report.html",
    log:
        "logs/calibrations/{calibration}/report.log",
    benchmark:
        "logs/benchmarks/calibrations/{calibration}/report.tsv"
    resources:
        **resources(Cost()),
    params:
        contents=lambda wildcards: checked_calibration(wildcards.calibration).contents(),
        chapter=chapter_files("text"),
        code=code_of("report_calibration.py"),
        text=text_hash("report", "calibrations"),
    script:
        "../scripts/report_calibration.py"


rule check_calibrations:
    """Once all is on disk, fail if a calibration has not converged."""
    input:
        statuses=expand(rules.gather_posterior.output.status, calibration=CALIBRATIONS),
        reports=expand(rules.report_calibration.output, calibration=CALIBRATIONS),
        tables=expand(rules.forecast_calibration.output, calibration=CALIBRATIONS),
    output:
        touch("results/setup/calibrations.converged"),
    log:
        "logs/check_calibrations.log",
    priority: -1  # a failure starts no further job, such as those of the scenarios
    localrule: True
    resources:
        **resources(Cost()),
    script:
        "../scripts/check_calibrations.py"


rule calibrations:
    """The calibrations of the config, or else the example."""
    input:
        rules.check_calibrations.input,
        rules.check_calibrations.output,
        expand(rules.gather_posterior.output, calibration=CALIBRATIONS),
