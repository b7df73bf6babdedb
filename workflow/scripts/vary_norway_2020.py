"""Fits the variants of the model of Norway's spring of 2020."""

from typing import Any

from epipipe.calibrations.jobs import restored
from epipipe.calibrations.norway_2020.sensitivity import fitted, variants
from epipipe.io.tables import TableWriter
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake):
    fit = restored(snakemake.params.fit)
    with TableWriter(dict(snakemake.output.items()), **fit.metadata) as writer:
        for name, problem in variants(fit.problem):
            writer.append("sensitivity", fitted(problem, fit.effort.seed).assign(variant=name))
            print(f"Fitted {name}")
