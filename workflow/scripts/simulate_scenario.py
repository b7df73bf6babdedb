"""Simulates one case of a scenario, or a batch of its runs."""

from typing import Any

from epipipe.jobs.simulate_scenario import simulate_scenario
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    simulate_scenario(
        snakemake.params.settings,
        data_dir=snakemake.params.data_dir,
        seed=snakemake.params.seed,
        threads=snakemake.threads,
        batch=snakemake.wildcards.get("batch"),
        outputs=dict(snakemake.output.items()),
    )
