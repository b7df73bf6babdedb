"""The files that commands write: the check of their names, and the message if writing fails."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from epipipe.io.atomic import (
    check_writable,
    is_stream,
    link_target,
    text_written_whole,
    written_whole,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def _file_ending_in(*suffixes: str, joined_by: str = ", ") -> dict[str, Any]:
    """The keywords of an option that names a file."""

    def check(_context: click.Context, _option: click.Parameter, path: Path | None) -> Path | None:
        if path and path.suffix.lower() not in suffixes:
            raise click.BadParameter(f"{path} should end in {joined_by.join(suffixes)}")
        return path

    return {"type": click.Path(dir_okay=False, readable=False, path_type=Path), "callback": check}


TABLE = _file_ending_in(".parquet", ".csv", joined_by=" or ")
PICTURE = _file_ending_in(".png", ".pdf", ".svg")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error  # without the partial's name
        raise click.ClickException(f"cannot write {path}: {reason}") from None


def check_outputs(inputs: list[Path], *outputs: Path | None) -> None:
    """Before the work, which may be long, is done."""
    for path in filter(None, outputs):
        if path.exists() and any(map(path.samefile, inputs)):
            raise click.UsageError(f"{path} is the input, and would be lost; choose another name")
        with writing(path):
            check_writable(path)
        folder = next(one for one in link_target(path).parents if one.exists())
        if not is_stream(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise click.ClickException(f"cannot write {path}: {folder} is no folder to write in")


def write_table(path: Path, pieces: Iterable["pd.DataFrame"], **metadata: Any) -> None:
    """As CSV, or as Parquet with the metadata that `TableWriter` takes."""
    from epipipe.io.tables import TableWriter

    rows = 0
    with writing(path):
        if path.suffix.lower() == ".csv":
            with text_written_whole(path) as file:
                rows = write_csv(pieces, file)
        else:
            with TableWriter({"runs": path}, **metadata) as writer:
                for piece in pieces:
                    writer.append("runs", piece)
                    rows += len(piece)
    click.echo(f"Wrote {rows:,} rows to {path}", err=True)


def write_csv(pieces: Iterable["pd.DataFrame"], file: TextIO) -> int:
    rows = 0
    for piece in pieces:
        piece.to_csv(file, header=not rows, index=False, lineterminator="\n")
        rows += len(piece)
    return rows


def save_plot(path: Path, draw: Callable[[], "Figure"]) -> None:
    from epipipe.plotting.style import house_style

    with writing(path), house_style(), written_whole(path) as partial:
        draw().savefig(partial, format=path.suffix[1:].lower())
