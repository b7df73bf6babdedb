"""Gathers the cases of all scenarios."""

from typing import Any

from epipipe.jobs.summarise_scenarios import summarise_scenarios
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    summarise_scenarios(
        snakemake.params.cases,
        snakemake.params.scenarios,
        seed=snakemake.params.seed,
        outputs=dict(snakemake.output.items()),
    )
