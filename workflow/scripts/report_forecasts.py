"""Gathers the batches of some forecasts, and writes their tables, submissions and report."""

from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.forecasts.results import Forecasts
from epipipe.io.atomic import text_written_whole
from epipipe.io.outputs import append_csv
from epipipe.io.tables import Tables
from epipipe.pipeline.forecasts.jobs import PlannedForecast
from epipipe.pipeline.forecasts.report import Results
from epipipe.pipeline.jobs import logged

snakemake: Any


def joined(paths: list[str]) -> pd.DataFrame:
    return pd.concat([Tables({"batch": path})["batch"] for path in paths], ignore_index=True)


with logged(snakemake):
    job, output = PlannedForecast.of_a_job(snakemake.params.given), snakemake.output
    settings, inputs = job.settings, snakemake.input
    found = Forecasts(job.plan, joined(inputs.quantiles), joined(inputs.failures))
    truth, others = (
        settings.truth and job.path(settings.truth),
        map(job.path, settings.compare_with),
    )
    results = Results(found, truth, job.hub, list(others))
    submissions = {Path(path).name: path for path in snakemake.params.optional_outputs}
    files = {output[name]: table for name, table in results.tables.items()}
    files |= {submissions[name]: table for name, table in results.submissions(settings.submit_as)}
    for path, table in files.items():
        with text_written_whole(Path(path)) as file:
            append_csv(table, file)
    results.write_report(job.name, [output.pdf, output.html])
