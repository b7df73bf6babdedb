# The user's calibrations: a job for each chain or batch of simulations, and then one each for the
# posterior, the forecast and the report. A change to one of these reruns nothing before it.

from epipipe.pipeline.calibrations import plan as calibration_plan
from epipipe.io.outputs import files_in
from epipipe.pipeline.resources import cost_of_forecast, cost_of_part

CALIBRATIONS = {
    name: calibration_plan.PlannedCalibration(name, one, CONFIG.data_dir, CONFIG.seed)
    for name, one in CONFIG.calibrations.items()
}
# What a built-in study adds to the report of the calibration with its name: the path of its `text`
# in the package, a JSON file with its `facts`, the files that its `figures` may have, and a function
# for their `basis`.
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


def fit_basis(name, *scripts):
    """All that the draws rest on, with these scripts after them. The data's folder may move."""
    fit = checked_calibration(name).fit() | {"data_dir": None}
    return fit, [code_of(script) for script in ("sample_calibration.py", *scripts)]


def posterior_basis(name, *scripts):
    return fit_basis(name, "gather_posterior.py", *scripts)


def forecast_basis(name):
    one = CALIBRATIONS[name]
    return posterior_basis(name, "forecast_calibration.py"), one.ahead(), one.checked.hub


def calibration_report_basis(wildcards):
    name, code = wildcards.calibration, code_of("report_calibration.py")
    contents = checked_calibration(name).contents()
    chapter = CHAPTERS[name]["basis"](wildcards) if name in CHAPTERS else None
    return (
        forecast_basis(name),
        contents,
        chapter,
        code,
        text_hash("report", "pipeline/calibrations", "pipeline/norway_2020"),
    )


def checksums_of_reports(name):
    return [checksums_of(f"calibration.{name}.{job}") for job in ("study", "report")]


def checksums_after_posterior(name):
    return [checksums_of(f"calibration.{name}.forecast"), *checksums_of_reports(name)]


def figures_of_calibration(wildcards):
    folder = PREFIX_OF_MODULE / f"reports/calibrations/{wildcards.calibration}/figures"
    return files_in(str(folder), calibration_plan.FIGURES)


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


PART = "results/calibrations/{calibration}/parts/{round}.{part}-of-{parts}.parquet"
watch = Watch(lambda wildcards: fit_basis(wildcards.calibration), [PART])


rule sample_calibration:
    """One chain, or one batch of the simulations in a round of ABC."""
    input:
        **watch.input,
        compiled=compiled_calibration,
        earlier=earlier_parts,
    output:
        PART,
    log:
        "logs/calibrations/{calibration}/{round}.{part}-of-{parts}.log",
    benchmark:
        "logs/benchmarks/calibrations/{calibration}/{round}.{part}-of-{parts}.tsv"
    priority: 1
    threads: lambda wildcards: CALIBRATIONS[wildcards.calibration].threads
    resources:
        **resources(lambda wildcards: cost_of_part(checked_calibration(wildcards.calibration))),
    params:
        **watch.params,
        fit=fit_params,
    script:
        "../scripts/sample_calibration.py"


POSTERIOR = "results/calibrations/{calibration}/posterior.parquet"
watch = Watch(lambda wildcards: posterior_basis(wildcards.calibration), [POSTERIOR])


rule gather_posterior:
    """The draws of all chains or rounds, with their summary and diagnostics."""
    input:
        **watch.input,
        parts=earlier_parts,
    output:
        posterior=POSTERIOR,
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
        **watch.params,
        fit=fit_params,
        later_jobs=lambda wildcards: checksums_after_posterior(wildcards.calibration),
    script:
        "../scripts/gather_posterior.py"


FORECAST_TABLES = {
    name: f"results/calibrations/{{calibration}}/{name}.parquet" for name in calibration_plan.TABLES
}
watch = Watch(
    lambda wildcards: forecast_basis(wildcards.calibration),
    FORECAST_TABLES.values(),
    job="calibration.{calibration}.forecast",
)


rule forecast_calibration:
    """What the calibrated model predicts for the data, for those held out, and beyond them."""
    input:
        **watch.input,
        posterior=rules.gather_posterior.output.posterior,
    output:
        **FORECAST_TABLES,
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
        **watch.params,
        fit=fit_params,
        ahead=lambda wildcards: CALIBRATIONS[wildcards.calibration].ahead(),
    script:
        "../scripts/forecast_calibration.py"


watch = Watch(calibration_report_basis, job="calibration.{calibration}.report")


rule report_calibration:
    """The figures of a calibration, and its report."""
    input:
        **watch.input,
        **{name: rules.forecast_calibration.output[name] for name in calibration_plan.TABLES},
        status=rules.gather_posterior.output.status,
        study_facts=chapter_files("facts"),
    output:
        pdf="reports/calibrations/{calibration}/report.pdf",
        html="reports/calibrations/{calibration}/report.html",
    log:
        "logs/calibrations/{calibration}/report.log",
    benchmark:
        "logs/benchmarks/calibrations/{calibration}/report.tsv"
    resources:
        **resources(Cost()),
    params:
        **watch.params,
        # Which figures there are depends on whether it has converged. Their folder is no output,
        # since Snakemake would delete whatever else the user has put into it.
        optional_outputs=figures_of_calibration,
        contents=lambda wildcards: checked_calibration(wildcards.calibration).contents(),
        chapter=chapter_files("text"),
        study_figures=chapter_files("figures"),
    script:
        "../scripts/report_calibration.py"


watch = Watch(lambda _: list(CALIBRATIONS), job="check_calibrations")


rule check_calibrations:
    """Once all is on disk, fail if a calibration has not converged."""
    input:
        **watch.input,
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
    params:
        **watch.params,
        reports=lambda _: [path for name in CALIBRATIONS for path in checksums_of_reports(name)],
    script:
        "../scripts/check_calibrations.py"


rule calibrations:
    """The calibrations of the config, or else the example."""
    input:
        rules.check_calibrations.input.reports,
        rules.check_calibrations.input.tables,
        rules.check_calibrations.output,
        expand(rules.gather_posterior.output, calibration=CALIBRATIONS),
