"""Writes an assignment's short solution as a notebook, and beside it the data that it reads."""

from importlib import import_module
from pathlib import Path
from typing import Any

from epipipe.fingerprint import PACKAGE
from epipipe.io.atomic import written_whole
from epipipe.io.tables import Tables
from epipipe.pipeline.jobs import logged
from epipipe.report.notebook import as_notebook

snakemake: Any

with logged(snakemake):
    params, files = snakemake.params, {}
    settings = dict(params.settings)
    for table, copy in zip(snakemake.input.data, snakemake.output.data, strict=True):
        files[copy] = import_module(params.module).as_handed_out(Tables({table: table})[table])
        settings["data_file"] = Path(copy).name
    script = PACKAGE / "assignments" / params.assignment / "solution/notebook.py"
    files[snakemake.output.notebook] = as_notebook(script, settings)
    for path, text in files.items():
        with written_whole(Path(path)) as partial:
            partial.write_text(text, encoding="utf-8")
