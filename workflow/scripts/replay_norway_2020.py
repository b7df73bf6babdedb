"""Writes the tables of the study of 2020. Those of a posterior that has not converged are empty."""

from pathlib import Path
from typing import Any

from epipipe.datasets.fhi import CASES
from epipipe.datasets.norway_2020 import county_cases
from epipipe.inference.posterior import load_posterior
from epipipe.io.published import require_unedited
from epipipe.io.tables import TableWriter
from epipipe.pipeline.calibrations.jobs import load_job
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.norway_2020.runs import study_tables

snakemake: Any

with logged(snakemake):
    params, inputs = snakemake.params, snakemake.input
    data_dir = Path(params.fit["data_dir"])
    metadata, cases = load_job(params.fit).metadata, county_cases(data_dir)
    source = CASES.source(CASES.state(data_dir), stand_in=False)
    require_unedited(source, [params.cases])
    metadata["sources"] |= source
    posterior = load_posterior(inputs.posterior)
    with TableWriter(dict(snakemake.output.items()), **metadata) as writer:
        if posterior.converged:
            for name, table in study_tables(posterior, cases, snakemake.threads):
                writer.append(name, table)
        writer.finish_empty()
