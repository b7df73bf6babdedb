"""Writes the tables of a posterior. If it has not converged, all but its chains are empty."""

from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.inference.forecast import continued_over
from epipipe.inference.posterior import load_posterior
from epipipe.inference.posterior_tables import posterior_tables
from epipipe.inference.predictions import adapter_for
from epipipe.io.atomic import text_written_whole
from epipipe.io.outputs import append_csv
from epipipe.io.tables import TableWriter
from epipipe.pipeline.calibrations.jobs import hub_of, load_job, thinned_chains, what_ifs
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    params, outputs = snakemake.params, dict(snakemake.output.items())
    fit, posterior = load_job(params.fit, params.ahead), load_posterior(snakemake.input.posterior)
    tables = {} if posterior.approximate else {"chains": thinned_chains(posterior)}
    if posterior.converged:
        days, schedules = fit.settings.forecast_days, what_ifs(fit.settings, fit.problem)
        found = posterior_tables(
            posterior, days, schedules, fit.problem.withheld, snakemake.threads
        )
        tables |= {name: table for name, table in found._asdict().items() if table is not None}
        if found.hubverse is not None:
            rows = continued_over(fit.problem, days, fit.problem.withheld)
            adapted = adapter_for(hub_of(fit.settings), fit.problem.data, rows)
            tables["hubverse"] = adapted(found.hubverse)
    as_csv = {name: outputs.pop(name) for name in list(outputs) if name.endswith("_csv")}
    with TableWriter(outputs, **fit.metadata) as writer:
        for name, table in tables.items():
            writer.append(name, table)
        writer.finish_empty()
    for name, path in as_csv.items():
        with text_written_whole(Path(path)) as file:
            append_csv(tables.get(name.removesuffix("_csv"), pd.DataFrame()), file)
