"""Writes a figure's files: its pictures, its data and its description."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from epipipe.io.atomic import written_whole
from epipipe.io.outputs import FigureFiles
from epipipe.plotting.animation import as_gif
from epipipe.plotting.export import as_csv
from epipipe.plotting.protocol import Data
from epipipe.plotting.style import DPI, mark_stand_in

# No dates or versions in the files, so that the same results give the same bytes.
METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def save_drawing(
    draw: Callable[..., Any], drawing: Any, data: Data, files: FigureFiles, stand_in: bool
) -> None:
    """`drawing` is the figure or the animation that the function `draw` made."""
    if stand_in:
        mark_stand_in(drawing.figure)
    for kind, path in sorted(files.items()):
        with written_whole(path) as partial:
            if kind == "rst":
                partial.write_text(_description(draw, stand_in), encoding="utf-8")
            elif kind == "csv":
                partial.write_text(as_csv(data, stand_in), encoding="utf-8")
            elif kind == "gif":
                partial.write_bytes(as_gif(drawing))
            else:
                _save(drawing, partial, kind)


def _description(draw: Callable[..., Any], stand_in: bool) -> str:
    if not draw.__doc__:
        raise ValueError(f"{draw.__name__} needs a docstring that says what the figure shows")
    return " ".join(draw.__doc__.split()) + (" It rests on synthetic data." if stand_in else "")


def _save(figure: Figure, file: Path, kind: str) -> None:
    """The layout is worked out for the first file, and kept for the others."""
    with rc_context({"figure.constrained_layout.use": False}):
        if layout := figure.get_layout_engine():
            FigureCanvasAgg(figure).figure.set_dpi(DPI)  # which measures the text
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(file, format=kind, metadata=METADATA[kind])
