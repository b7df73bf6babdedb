"""Simulates and summarises a topic's studies, and writes the tables and answers that they yield."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from epipipe.io.outputs import Answer, write_answers
from epipipe.io.tables import Tables, TableWriter
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.settings import restore_settings
from epipipe.pipeline.study_jobs import Job, files_of_study

snakemake: Any

with logged(snakemake):
    params, seed, batch = snakemake.params, snakemake.params.seed, snakemake.wildcards.get("batch")
    for study, told in params.studies.items():
        module, values = import_module(told["module"]), told["settings"]
        settings = restore_settings(told["section"], values)
        inputs = files_of_study(study, snakemake.input, told["data"])
        outputs = files_of_study(study, snakemake.output)
        answers = {}
        for function in [f"{stage}_{Path(study).name}" for stage in params.stages]:
            print(function)
            tables = Tables(inputs)
            job = Job(study, seed, snakemake.threads, tables, batch)
            with TableWriter(outputs, parameters=values, seed=seed, sources=tables.sources) as out:
                for name, product in getattr(module, function)(settings, job):
                    if isinstance(product, Answer):
                        answers[name] = replace(product, stand_in=tables.stand_in)
                    else:
                        out.append(name, product)
                        inputs[name] = outputs[name]  # for the next stage
                if batch:
                    out.finish_empty()
        if "answers" in outputs:
            write_answers(Path(outputs["answers"]), answers)
