"""Runs the simulation or the summary of a study."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from epipipe.io.answers import Answer, write_answers
from epipipe.io.tables import Tables, TableWriter
from epipipe.studies.protocol import Job, Products
from epipipe.workflow.config import restore_settings


def run_stage(
    stage: Callable[[Any, Job], Products],
    *,
    assignment: str,
    study: str,
    values: Mapping[str, Any],
    seed: int,
    threads: int,
    inputs: Mapping[str, str],
    outputs: Mapping[str, str],
    batch: str | None = None,
) -> None:
    """Write the tables and answers that the stage yields, marked if an input is a stand-in."""
    tables = Tables(inputs)
    job = Job(f"{assignment}/{study}", seed, threads, tables, batch)
    answers = {}
    with TableWriter(outputs, parameters=values, seed=seed, sources=tables.sources) as writer:
        for name, product in stage(restore_settings(assignment, values), job):
            if isinstance(product, Answer):
                answers[name] = replace(product, stand_in=tables.stand_in)
                print(f"{name} = {product.value} (reference {product.reference}, ok {product.ok})")
            else:
                writer.append(name, product)
                print(f"{name}: {len(product):,} rows")
        if batch:
            writer.finish_empty()
    if "answers" in outputs:
        write_answers(Path(outputs["answers"]), answers)
