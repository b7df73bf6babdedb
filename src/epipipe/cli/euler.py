"""`epipipe sis` and `epipipe euler`, by Euler's method. The defaults are Practical 6's."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import click

from epipipe.cli.options import input_errors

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
    from epipipe.kernels import equations
    from epipipe.models.euler_steps import sis_steps

    if i0 is None:
        i0 = RATE_AT if rate else START
    with input_errors(click.UsageError):
        pieces = sis_steps(rho, alpha, i0, step=step, t_end=t_end)
    if rate:
        exact: list[Any] = [Fraction(str(number)) for number in (i0, rho, alpha)]
        I, contact, gamma = exact  # the decimals as typed, so that a rate of 0 prints as 0
        click.echo(f"{float(equations.sis((1 - I, I, 0), contact, gamma)[1]):{DIGITS}}")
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
    from epipipe.models.euler_steps import exponential_steps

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
