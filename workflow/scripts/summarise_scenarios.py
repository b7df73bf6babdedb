"""Gathers the cases of all scenarios."""

from typing import Any

from epipipe.jobs.log import logged
from epipipe.jobs.summarise_scenarios import summarise_scenarios

snakemake: Any

with logged(snakemake.log[0]):
    summarise_scenarios(
        snakemake.params.cases,
        snakemake.params.scenarios,
        seed=snakemake.params.seed,
        outputs=dict(snakemake.output.items()),
    )
