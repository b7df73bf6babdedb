"""Draws and saves the figures of a study."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

from epipipe.io.answers import read_answers
from epipipe.io.atomic import written_whole
from epipipe.io.tables import Tables
from epipipe.plotting.animation import as_gif
from epipipe.plotting.export import as_csv
from epipipe.plotting.protocol import Data, Results
from epipipe.plotting.saving import save
from epipipe.plotting.style import house_style, mark_stand_in
from epipipe.workflow.config import restore_settings


def draw_figures(
    module: ModuleType,
    *,
    assignment: str,
    values: Mapping[str, Any],
    inputs: Mapping[str, str],
    outputs: Sequence[str],
) -> None:
    """Each output is drawn by the function of the module that has its name.

    The function's docstring describes the figure to those who cannot see it. Its CSV file holds the
    tables that the function read, or those that a function ID_data returns, if there is one.
    """
    settings = restore_settings(assignment, values)
    answers = read_answers([Path(inputs["answers"])])
    figure_id = attrgetter("stem")
    for name, paths in groupby(sorted(map(Path, outputs), key=figure_id), key=figure_id):
        results = Results(tables := Tables(inputs), answers)
        with house_style():
            draw = getattr(module, name)
            drawing = draw(settings, results)
            data = getattr(module, f"{name}_data", _tables_read)(settings, results)
            save_drawing(draw, drawing, data, paths, tables.stand_in)


def save_drawing(
    draw: Callable[..., Any], drawing: Any, data: Data, paths: Iterable[Path], stand_in: bool
) -> None:
    """What `draw` made, in each form that the paths' suffixes ask for."""
    if stand_in:
        mark_stand_in(drawing.figure)
    for path in paths:
        kind = path.suffix.lstrip(".")
        with written_whole(path) as partial:
            if kind == "rst":
                partial.write_text(_description(draw, stand_in), encoding="utf-8")
            elif kind == "csv":
                partial.write_text(as_csv(data, stand_in), encoding="utf-8")
            elif kind == "gif":
                partial.write_bytes(as_gif(drawing))
            else:
                save(drawing, partial, kind)
        print(path)


def _description(draw: Callable[..., Any], stand_in: bool) -> str:
    if not draw.__doc__:
        raise ValueError(f"{draw.__name__} needs a docstring that says what the figure shows")
    return " ".join(draw.__doc__.split()) + (" It rests on stand-in data." if stand_in else "")


def _tables_read(settings: Any, results: Results) -> Data:
    return {name: results.tables[name] for name in sorted(results.tables.asked_for)}
