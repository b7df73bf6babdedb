"""Runs one part of one round of a calibration's sampler: a chain, or a batch of simulations."""

from typing import Any

from epipipe.inference.samplers import explaining_failure, sampler_for
from epipipe.io.tables import TableWriter
from epipipe.pipeline.calibrations.jobs import load_job, read_parts
from epipipe.pipeline.jobs import logged

snakemake: Any
shown: set[str] = set()


def progress(doing: str, share: float) -> None:
    """A line in the log for each tenth."""
    if (line := f"{doing}: {10 * int(10 * share)} %") not in shown:
        shown.add(line)
        print(line)


with logged(snakemake):
    fit, wildcards = load_job(snakemake.params.fit), snakemake.wildcards
    place = int(wildcards["round"]) - 1, int(wildcards["part"]) - 1, int(wildcards["parts"])
    sampler = sampler_for(fit.problem, fit.control, snakemake.threads)
    with explaining_failure(fit.problem, fit.control):
        table = sampler.part(*place, read_parts(snakemake.input.earlier, fit), progress)
    with TableWriter({"part": snakemake.output[0]}, **fit.metadata) as writer:
        writer.append("part", table)
