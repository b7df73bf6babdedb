"""Simulates one case of a scenario."""

from typing import Any

from epipipe.jobs.log import logged
from epipipe.jobs.simulate_scenario import simulate_scenario

snakemake: Any

with logged(snakemake.log[0]):
    simulate_scenario(
        snakemake.params.case,
        data_dir=snakemake.params.data_dir,
        seed=snakemake.params.seed,
        threads=snakemake.threads,
        outputs=dict(snakemake.output.items()),
    )
