"""The files of a figure share its name, and differ in their suffix."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

FigureFiles = dict[str, Path]  # png or gif, pdf, csv with the data, and rst with the description


def files_in(folder: str, figures: Iterable[str]) -> list[str]:
    return [f"{folder}/{name}.{kind}" for name in figures for kind in ("png", "pdf", "csv", "rst")]


def by_figure(paths: Iterable[str]) -> dict[str, FigureFiles]:
    figures: dict[str, FigureFiles] = defaultdict(dict)
    for path in map(Path, paths):
        figures[path.stem][path.suffix.lstrip(".")] = path
    return dict(figures)
