"""A figure as PNG and PDF files, in less time than Matplotlib takes by default."""

import io
from pathlib import Path
from typing import Any, BinaryIO

from fontTools.subset import Options
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from epipipe.plotting.style import DPI, house_style

# No dates or versions in the files, so that the same results give the same bytes.
METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
# A PDF's text is set already, so its fonts need no rules for setting text. Cutting those down to
# the letters in use would take most of the time that embedding a font does.
getattr(Options, "_drop_tables_default", []).extend(["GDEF", "GPOS", "GSUB", "MATH", "kern"])


def save(figure: Figure, file: Path | BinaryIO, kind: str) -> None:
    """The layout is worked out for the first file, and kept for the others."""
    with rc_context({"figure.constrained_layout.use": False}):
        if layout := figure.get_layout_engine():
            FigureCanvasAgg(figure).figure.set_dpi(DPI)  # which measures the text
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(file, format=kind, metadata=METADATA[kind])


def rehearse() -> None:
    """Makes Matplotlib import its writers and build its parser of formulas."""
    with house_style():
        figure = Figure((2, 2))
        figure.add_subplot().set_title("$x_1$")
        for kind in METADATA:
            save(figure, io.BytesIO(), kind)
