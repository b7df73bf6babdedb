"""`epipipe walk`."""

import re
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from epipipe.cli.output import TABLE, write_csv, write_table
from epipipe.errors import InputError
from epipipe.models.walk_parameters import Walk

PARAMETER = re.compile(rf"\b({'|'.join(one.name for one in fields(Walk))})\b")
# Parameters that do nothing unless another switches their extension on.
NEEDS = {
    "vaccinate_from": "p_vaccinate",
    "reintroduced": "reintroduce_every",
    "p_death_old": "old",
    "p_move_old": "old",
    "q_asymptomatic": "p_asymptomatic",
    "quarantine_from": "p_quarantine",
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _model_options(command: Callable[..., None]) -> Callable[..., None]:
    for one in reversed(fields(Walk)):
        # Not PARAMETER: in a sentence, "old" and "steps" are plain words.
        meaning = re.sub(r"\w+_\w+|\bq\b", lambda name: _flag(name[0]), one.metadata["meaning"])
        settings = {"type": one.metadata["kind"], "default": one.default, "help": meaning}
        command = click.option(_flag(one.name), **settings)(command)
    return command


@click.command(context_settings={"show_default": True})
@click.option(
    "--output",
    "-o",
    **TABLE,
    help="The Parquet or CSV file to write.  [default: CSV on standard output]",
)
@click.option("--runs", type=click.IntRange(1), default=1, help="Runs to make.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Decides the random numbers.")
@click.option("--threads", type=click.IntRange(1), default=1, help="Runs to work on at once.")
@_model_options
def walk(output: Path | None, runs: int, seed: int, threads: int, **parameters: Any) -> None:
    """Simulate an epidemic among random walkers.

    By default this is the SI model on a walled lattice. The other flags switch on its extensions,
    alone or together. The table has a row for each run and step.
    """
    try:
        model = Walk(**parameters)
    except InputError as error:
        raise click.UsageError(PARAMETER.sub(lambda name: _flag(name[0]), str(error))) from None
    for name, switch in NEEDS.items():
        if parameters[name] != getattr(Walk, name) and not parameters[switch]:
            click.echo(f"Warning: {_flag(name)} does nothing without {_flag(switch)}", err=True)

    from epipipe.models.ensemble import Ensemble
    from epipipe.models.walk import count_in_pieces

    pieces = count_in_pieces(model, Ensemble(runs, seed, threads, study=""))
    if output is None:
        write_csv(pieces, sys.stdout)
    else:
        write_table(output, pieces, parameters=vars(model) | {"runs": runs}, seed=seed, sources={})
