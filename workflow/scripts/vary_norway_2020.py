"""Fits the variants of the model of Norway's spring of 2020."""

from typing import Any

from epipipe.io.tables import TableWriter
from epipipe.pipeline.calibrations.jobs import load_job
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.norway_2020.runs import fitted, variants

snakemake: Any

with logged(snakemake):
    fit = load_job(snakemake.params.fit)
    with TableWriter(dict(snakemake.output.items()), **fit.metadata) as writer:
        for name, problem in variants(fit.problem):
            writer.append("sensitivity", fitted(problem, fit.control.seed).assign(variant=name))
            print(f"Fitted {name}")
