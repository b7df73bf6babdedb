"""Forecasts some locations from one origin."""

from typing import Any

from epipipe.errors import InputError
from epipipe.fingerprint import value_hash
from epipipe.forecasts.fits import make_fits
from epipipe.io.tables import TableWriter
from epipipe.pipeline.forecasts.jobs import PlannedForecast
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    params, part = snakemake.params, (snakemake.wildcards["origin"], snakemake.wildcards["batch"])
    job = PlannedForecast.of_a_job(params.given)
    if value_hash(job.basis(*part)) != params.data:
        raise InputError(
            "a file of the forecast was edited during the run; run the same command again"
        )
    tables = make_fits(job.plan, job.fits(*part), snakemake.threads)
    metadata = {"parameters": params.given["settings"], "seed": job.plan.control.seed}
    with TableWriter(dict(snakemake.output.items()), **metadata, sources=job.sources) as writer:
        for name, table in zip(("quantiles", "failures"), tables, strict=True):
            if len(table):
                writer.append(name, table)
        writer.finish_empty()
