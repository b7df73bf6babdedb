"""`epipipe fit`."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from epipipe.cli.options import PICTURE, input_errors, reading_options, save_plot
from epipipe.io.options import FOR_AN_OUTBREAK, OUTBREAK_ROLES, Reading

if TYPE_CHECKING:
    from epipipe.classic.fit_result import Fit

POSITIVE = click.FloatRange(0, min_open=True)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--population", "-N", type=POSITIVE, help="N.  [default: inferred]")
@click.option("--infected", type=POSITIVE, help="I at the start.  [default: inferred]")
@click.option(
    "--recovered",
    type=click.FloatRange(0),
    help="R at the start.  [default: inferred, or else 0]",
)
@click.option(
    "--gamma",
    type=POSITIVE,
    metavar="RATE",
    help="1 over the mean infectious period, in days or else in the unit of the times.  "
    "[default: inferred]",
)
@click.option(
    "--reported",
    type=click.FloatRange(0, 1, min_open=True),
    metavar="SHARE",
    help="The share of the infections that the data count.  [default: 1]",
)
@click.option(
    "--start",
    metavar="TIME",
    help="The time or date of the start.  [default: where the data begin]",
)
@click.option(
    "--noise",
    type=click.Choice(
        ["auto", "relative", "absolute", "poisson", "negative-binomial"], case_sensitive=False
    ),
    default="auto",
    help="The kind of noise in the data.  [default: auto, chosen by the data]",
)
@click.option(
    "--plot", **PICTURE, help="Draw the fit and its residuals to this PNG, PDF or SVG file."
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@reading_options(FOR_AN_OUTBREAK, OUTBREAK_ROLES)
def fit(
    file: Path,
    start: str | None,
    noise: str,
    plot: Path | None,
    as_json: bool,
    reading: Reading,
    **given: float,
) -> None:
    """Fit the SIR model's beta and gamma to an outbreak.

    FILE is text, a workbook or Parquet. It has a column of times or dates, and a column of cases
    or at least one named S, I or R. Say with --observed whether the cases are new, cumulative or
    current. Values may be missing. With --line-list, it has a row for each case.
    """
    from epipipe.classic.fit import fit_outbreak
    from epipipe.classic.least_squares import Given
    from epipipe.io.outbreak import read_outbreak

    with input_errors():
        outbreak = read_outbreak(file, reading)
        for note in outbreak.notes:
            click.echo(note, err=True)
        result = fit_outbreak(outbreak, Given(**given), start, noise)
    click.echo(
        json.dumps(result.to_dict(), indent=2) if as_json else "\n".join(_summary(result, given))
    )
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)
    if plot:
        from epipipe.plotting.fit import plot_fit

        save_plot(plot, lambda: plot_fit(result))


def _summary(result: "Fit", given: Mapping[str, float | None]) -> Iterator[str]:
    yield result.read_as
    if result.observed != "prevalence" or result.reported < 1:
        share = "All" if result.reported == 1 else f"{100 * result.reported:.10g} % of the"
        yield f"{share} infections are taken to be reported."
    observed = ", ".join(result.residuals.compartment.unique()).replace("cases", "new cases")
    yield f"Fitted to {len(result.residuals)} values of {observed}, with {result.describe_noise()}."
    is_dated = isinstance(result.start, str)
    yield f"Intervals are 95 %, and rates are per {result.time_unit or 'unit of time'}."
    yield f"  beta        {result.beta}"
    yield f"  gamma       {result.gamma}"
    if (gamma := given["gamma"]) and result.time_unit:
        yield f"              which is an infectious period of {1 / gamma:.3g} {result.time_unit}s"
    yield f"  R0          {result.r0}"
    yield f"At the start, {result.start if is_dated else f'{result.start:g}'}:"
    for name in ("population", "infected", "recovered"):
        value = getattr(result, name)
        if given[name] is not None:
            shown = f"{value:.10g}"
        elif math.isnan(value):
            shown = "not determined"
        else:
            how = "inferred" if name in result.inferred else "not fitted"
            shown = f"{float(f'{value:.4g}'):.10g} ({how})"
        yield f"  {name:<12}{shown}"
