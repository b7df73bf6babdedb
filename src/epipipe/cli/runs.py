"""What `commuter` and `simulate` share: flags, the progress bar and the way to the file."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.checks import Positive, validated
from epipipe.cli.model_options import warn
from epipipe.cli.options import Command, input_errors, write_table
from epipipe.io.outputs import inert
from epipipe.io.published import sha256_of

if TYPE_CHECKING:
    import pandas as pd

    from epipipe.engines.table import Columns
    from epipipe.system.matrix import Matrix
    from epipipe.system.system import System

PROGRESS_STEPS = 50

RUNS = click.option("--runs", type=click.IntRange(1), default=1, help="Runs to make.")
SEED = click.option("--seed", type=click.IntRange(0), default=0, help="Decides the random numbers.")
THREADS = click.option(
    "--threads", type=click.IntRange(1), default=1, help="Runs to work on at once."
)
FIRST_HALF = click.option(
    "--first-half",
    type=click.Choice(["night", "day"]),
    default="night",
    help="Whether each 24 hours begin at home or at work.",
)


def number_option(
    flag: str, default: float | None, kind: Any, meaning: str
) -> Callable[[Command], Command]:
    """An option of one of the kinds in checks.py."""

    def check(_context: Any, _option: Any, value: float | None) -> float | None:
        if value is not None:
            with input_errors(click.UsageError):
                validated(flag, value, kind)
        return value

    default = None if default is None else float(default)
    return click.option(flag, type=float, default=default, callback=check, help=meaning)


def step_option(kind: Any = Positive) -> Callable[[Command], Command]:
    meaning = "Run a chain-binomial with this step in days.  [default: continuous time]"
    return number_option("--dt", None, kind, meaning)


def settled(system: "System") -> "System":
    """With its step chosen, or with a warning if the user's is coarse."""
    from epipipe.engines.step import step_warning, with_step

    warn(filter(None, [step_warning(system)]))
    return with_step(system)


def runs_per_step(runs: int, at_once: int) -> int:
    """Of the progress bar, as a multiple of those that are made at once."""
    return at_once * math.ceil(runs / PROGRESS_STEPS / at_once)


def with_progress(
    pieces: Iterable["Columns"], runs: int, record: Callable[["Columns"], None]
) -> Iterator["Columns"]:
    """Each piece is recorded, and moves the progress bar."""
    look: dict[str, Any] = {"label": "Runs", "show_pos": True, "hidden": not sys.stderr.isatty()}
    with click.progressbar(length=runs, file=sys.stderr, **look) as bar:
        for piece in pieces:
            record(piece)
            yield piece
            bar.update(int(piece["run"][-1] - piece["run"][0]) + 1)


def make_runs(
    system: "System",
    pieces: Iterable["Columns"],
    output: Path | None,
    matrix: "Matrix | None",
    inputs: Sequence[Path],
    settings: Mapping[str, Any],
    seed: int,
) -> None:
    """Takes the pieces one by one, and writes them if there is an output."""
    from epipipe.engines.table import as_table

    if not output:
        for _ in pieces:
            pass
        return
    names = matrix.names if matrix and matrix.is_named else ()
    tables = (as_table(piece, system) for piece in pieces)
    named = _with_names(tables, names, inert if output.suffix.lower() == ".csv" else str)
    alike = len({one.name for one in inputs}) < len(set(inputs))
    sources = {
        str(one) if alike else one.name: {"sha256": sha256_of(one), "stand_in": False}
        for one in inputs
    }
    write_table(output, named, parameters=settings, seed=seed, sources=sources)


def _with_names(
    pieces: Iterable["pd.DataFrame"], towns: Sequence[str], written: Callable[[str], str]
) -> Iterator["pd.DataFrame"]:
    import pandas as pd

    by_town = pd.array([written(name) for name in towns], dtype="str")
    for piece in pieces:
        names = {"group": piece.group.cat.rename_categories(written)} if "group" in piece else {}
        if towns and "town" in piece and "name" not in piece:
            names["name"] = by_town.take(piece.town.to_numpy())
        yield piece.assign(**names)
