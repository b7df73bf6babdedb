# The user's forecasts for many locations: a job for each origin and batch of locations, and then
# one for the tables, the submissions and the report.

from epipipe.pipeline.forecasts.jobs import SECONDS_A_FIT, PlannedForecast
from epipipe.pipeline.forecasts.settings import TABLES as FORECAST_CSV

FORECASTS = {
    name: PlannedForecast(name, one, CONFIG.data_dir, CONFIG.seed)
    for name, one in CONFIG.forecasts.items()
}
BATCH_FILES = {
    table: f"results/forecasts/{{forecast}}/{{origin}}/{{batch}}.{table}.parquet"
    for table in ("quantiles", "failures")
}


def checked_forecast(wildcards):
    """Reads its files while the jobs are planned, so that a fault shows before any of them."""
    with stop_on_bad_input():
        for warning in FORECASTS[wildcards.forecast].checked.warnings:
            warn_once(f"{wildcards.forecast}: {warning}")
    return FORECASTS[wildcards.forecast]


def data_of_a_batch(wildcards):
    return value_hash(checked_forecast(wildcards).basis(wildcards.origin, wildcards.batch))


def batch_files(table):
    def files(wildcards):
        parts = checked_forecast(wildcards).parts()
        return [BATCH_FILES[table].format(origin=one, batch=n, **wildcards) for one, n in parts]

    return files


def submission_files(wildcards):
    folder = PREFIX_OF_MODULE / f"reports/forecasts/{wildcards.forecast}/submissions"
    return [str(folder / name) for name in checked_forecast(wildcards).submissions()]


def forecasts_basis(wildcards):
    one = checked_forecast(wildcards)
    contents = [source["sha256"] for source in one.sources.values()]
    code = code_of("forecast_batch.py"), code_of("report_forecasts.py")
    own = one.as_given() | {"data_dir": None}, one.basis(*one.parts()[-1])
    return own, contents, code, text_hash("report", "pipeline/forecasts")


def forecasts_of_the_config(wildcards):
    if not FORECASTS:
        sys.exit("epipipe: the config has no forecasts; config/flusight.yaml is an example")
    return expand(rules.report_forecasts.output, forecast=FORECASTS)


def cost_of_a_batch(wildcards):
    return Cost(Cost().seconds + SECONDS_A_FIT * len(checked_forecast(wildcards).batches[0]))


wildcard_constraints:
    forecast=one_of(FORECASTS),


rule compile_forecast:
    """Fill Numba's cache before the batches, which would race for it on a shared disk."""
    output:
        touch("results/setup/forecasts/{forecast}.compiled"),
    log:
        "logs/forecasts/{forecast}/compile.log",
    priority: 2
    resources:
        **resources(Cost()),
    params:
        given=lambda wildcards: checked_forecast(wildcards).for_a_batch(),
        code=code_of("compile_forecast.py"),
    script:
        "../scripts/compile_forecast.py"


watch = Watch(
    lambda wildcards: (data_of_a_batch(wildcards), code_of("forecast_batch.py")),
    BATCH_FILES.values(),
)


rule forecast_batch:
    """Some locations from one origin. A location that fails is listed, and fails no job."""
    input:
        **watch.input,
        compiled=ancient(rules.compile_forecast.output),
    output:
        **BATCH_FILES,
    log:
        "logs/forecasts/{forecast}/{origin}.{batch}.log",
    benchmark:
        "logs/benchmarks/forecasts/{forecast}/{origin}.{batch}.tsv"
    wildcard_constraints:
        origin=r"[\d.e+-]+",
        batch=r"\d+",
    resources:
        **resources(cost_of_a_batch),
    params:
        **watch.params,
        given=lambda wildcards: checked_forecast(wildcards).for_a_batch(),
        data=data_of_a_batch,
    script:
        "../scripts/forecast_batch.py"


watch = Watch(forecasts_basis, job="forecasts.{forecast}")


rule report_forecasts:
    """The quantiles of all batches, their scores, the hub's files and the report."""
    input:
        **watch.input,
        quantiles=batch_files("quantiles"),
        failures=batch_files("failures"),
    output:
        **{name: f"reports/forecasts/{{forecast}}/{name}.csv" for name in FORECAST_CSV},
        pdf="reports/forecasts/{forecast}/report.pdf",
        html="reports/forecasts/{forecast}/report.html",
    log:
        "logs/forecasts/{forecast}/report.log",
    benchmark:
        "logs/benchmarks/forecasts/{forecast}/report.tsv"
    resources:
        **resources(Cost(seconds=60, mb=1000)),
    params:
        **watch.params,
        optional_outputs=submission_files,
        given=lambda wildcards: checked_forecast(wildcards).as_given(),
    script:
        "../scripts/report_forecasts.py"


rule check_forecasts:
    """Once all is on disk, fail if a location has no forecast."""
    input:
        reports=forecasts_of_the_config,
        failures=expand(rules.report_forecasts.output.failures, forecast=FORECASTS),
    output:
        touch("results/setup/forecasts.complete"),
    log:
        "logs/check_forecasts.log",
    priority: -1  # a failure starts no further job
    localrule: True
    resources:
        **resources(Cost()),
    script:
        "../scripts/check_forecasts.py"


rule forecasts:
    """The config's forecasts for many locations."""
    input:
        forecasts_of_the_config,
        rules.check_forecasts.output,
