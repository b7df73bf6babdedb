"""The commands for the assignments' lattice model and for Euler's method."""

import math
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from epipipe.classic.parameters import Walk
from epipipe.cli.options import TABLE, input_errors, write_csv, write_table
from epipipe.errors import InputError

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
        kind = int if isinstance(one.default, int) else float
        settings = {"type": kind, "default": one.default, "help": meaning}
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

    from epipipe.classic.walk import count_in_pieces
    from epipipe.engines.ensemble import Ensemble

    pieces = count_in_pieces(model, Ensemble(runs, seed, threads, study=""))
    if output is None:
        write_csv(pieces, sys.stdout)
    else:
        write_table(output, pieces, parameters=vars(model) | {"runs": runs}, seed=seed, sources={})


# `epipipe sis` and `epipipe euler`, by Euler's method. The defaults are Practical 6's.

DIGITS = ".12g"  # short of float64's rounding, so that 0.3 prints as 0.3
START, RATE_AT = 0.001, 0.1


# So that a negative number is taken for an argument, and gets the message that it deserves.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("rho", type=float)
@click.argument("alpha", type=float)
@click.option("--i0", type=float, help=f"I at t = 0.  [default: {START}, or {RATE_AT} for --rate]")
@click.option("--t-end", default=30.0, show_default=True, help="The last time.")
@click.option("--step", default=1.0, show_default=True, help="The step, h.")
@click.option("--rate", is_flag=True, help="Print only dI/dt at the start.")
def sis(rho: float, alpha: float, i0: float | None, t_end: float, step: float, rate: bool) -> None:
    """Print the SIS model's infected fraction as CSV.

    Solves dI/dt = RHO I (1 - I) - ALPHA I by Euler's method.
    """
    from epipipe.classic.ode import sis_steps
    from epipipe.kernels import fixed_steps

    if i0 is None:
        i0 = RATE_AT if rate else START
    with input_errors(click.UsageError):
        pieces = sis_steps(rho, alpha, i0, step=step, t_end=t_end)
    if rate:
        exact: list[Any] = [Fraction(str(number)) for number in (i0, rho, alpha)]
        I, contact, gamma = exact  # the decimals as typed, so that a rate of 0 prints as 0
        click.echo(f"{float(fixed_steps.sis((1 - I, I, 0), contact, gamma)[1]):{DIGITS}}")
    else:
        _print_csv("t,I", pieces, 1, f"Euler's method leaves [0, 1] with a step of {step:g}")


@click.command()
@click.option("--c", default=2.0, show_default=True, help="The growth rate.")
@click.option("--step", default=0.1, show_default=True, help="The step, h.")
@click.option("--t-end", default=2.0, show_default=True, help="The last time.")
def euler(c: float, step: float, t_end: float) -> None:
    """Print exponential growth as CSV.

    Solves dX/dt = c X from X = 1 by Euler's method. X is in the column dX.
    """
    from epipipe.classic.ode import exponential_steps

    with input_errors(click.UsageError):
        pieces = exponential_steps(c, step=step, t_end=t_end)
    trouble = f"X turns negative with a step of {step:g}" if c < 0 else "X overflows"
    _print_csv("t,dX", pieces, math.inf, trouble)


def _print_csv(header: str, pieces: Iterable[Any], highest: float, trouble: str) -> None:
    """Warns, before it is printed, of the first value that is not between 0 and `highest`."""
    click.echo(header)
    warned = False
    for times, values in pieces:
        rows = list(zip(times.tolist(), values.tolist(), strict=True))
        strays = (row for row in rows if not 0 <= row[1] < highest + 1e-12)
        if not warned and (stray := next(strays, None)):
            remedy = "" if stray[1] == highest else " Choose a shorter --step."
            where = "at t = {:g} the value is {:g}.".format(*stray)
            click.echo(f"Warning: {trouble}: {where}{remedy}", err=True)
            warned = True
        click.echo("".join(f"{t:{DIGITS}},{value:{DIGITS}}\n" for t, value in rows), nl=False)
