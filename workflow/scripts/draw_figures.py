"""Draws the figures of a topic's studies, each by the function that has its name.

The function's docstring describes the figure to those who cannot see it. Its CSV file holds the
tables that the function read, or those that a function NAME_data returns, if there is one.
"""

from importlib import import_module
from pathlib import Path
from typing import Any

from epipipe.io.outputs import by_figure, read_answers
from epipipe.io.tables import Tables
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.settings import restore_settings
from epipipe.pipeline.study_jobs import files_of_study
from epipipe.plotting.saving import Results, save_drawing
from epipipe.plotting.style import house_style

snakemake: Any

with logged(snakemake), house_style():
    files = by_figure(snakemake.output)
    for study, told in snakemake.params.studies.items():
        module = import_module(told["module"])
        settings = restore_settings(told["section"], told["settings"])
        inputs = files_of_study(study, snakemake.input, told["data"])
        answers = read_answers([Path(inputs["answers"])])
        for name in told["figures"]:
            print(name)
            draw, results = getattr(module, name), Results(tables := Tables(inputs), answers)
            drawing = draw(settings, results)
            if choose_data := getattr(module, f"{name}_data", None):
                data = choose_data(settings, results)
            else:
                data = {table: tables[table] for table in sorted(tables.asked_for)}
            save_drawing(draw, drawing, data, files[name], tables.stand_in)
