"""`epipipe commuter`."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.cli.matrix import remarks
from epipipe.cli.options import input_errors, reading_options
from epipipe.cli.output import PICTURE, TABLE, check_outputs, save_plot
from epipipe.cli.runs import (
    FIRST_HALF,
    RUNS,
    SEED,
    THREADS,
    make_runs,
    number_option,
    runs_per_step,
    settled,
    step_option,
    with_progress,
)
from epipipe.io.options import FOR_A_MATRIX, MATRIX_ROLES, Reading
from epipipe.models import checks
from epipipe.models.parameters import SEIIaR

if TYPE_CHECKING:
    import pandas as pd

    from epipipe.models.commuter_setup import CommuterSetup


def _half_day_step(_flag: str, dt: float) -> None:
    checks.steps_per_day(dt, half_days=True)


def _exposed(_context: click.Context, _option: click.Parameter, texts: list[str]) -> dict[str, int]:
    exposed: Counter[str] = Counter()
    for text in texts:
        town, _, people = (part.strip() for part in text.rpartition("="))
        if not town or not people.isdecimal():
            raise click.BadParameter(f"{text!r} should be a town and a number, such as Oslo=50")
        exposed[town] += int(people)
    return dict(exposed)


@click.command(context_settings={"show_default": True})
@click.argument("matrix", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--exposed",
    metavar="TOWN=PEOPLE",
    required=True,
    multiple=True,
    callback=_exposed,
    help="Exposed at the start, who live and work in TOWN: its name, or its number from 0. "
    "May be repeated.",
)
@click.option("--output", "-o", **TABLE, help="The Parquet or CSV file to write the runs to.")
@click.option("--plot", **PICTURE, help="Draw the outbreak to this PNG, PDF or SVG file.")
@RUNS
@click.option("--days", type=click.IntRange(1), default=180, help="Days to simulate.")
@step_option(_half_day_step)
@SEED
@THREADS
@number_option("--beta", SEIIaR.beta, checks.non_negative, "The transmission rate, per day.")
@number_option("--r-s", SEIIaR.r_s, checks.non_negative, "Infectiousness with symptoms.")
@number_option("--r-a", SEIIaR.r_a, checks.non_negative, "Infectiousness without symptoms.")
@number_option("--f-s", SEIIaR.f_s, checks.fraction, "The share that gets symptoms.")
@number_option("--tau-e", SEIIaR.tau_e, checks.positive, "Days from exposure to being infectious.")
@number_option("--tau-i", SEIIaR.tau_i, checks.positive, "Days of being infectious.")
@number_option("--immune", 0, checks.fraction, "The share that is immune at the start.")
@number_option("--travel", 1, checks.non_negative, "Multiplies the commuters.")
@FIRST_HALF
@reading_options(FOR_A_MATRIX, MATRIX_ROLES)
def commuter(
    matrix: Path,
    output: Path | None,
    plot: Path | None,
    runs: int,
    seed: int,
    threads: int,
    reading: Reading,
    **model: Any,
) -> None:
    """Simulate an outbreak in towns joined by commuters.

    The model is the stochastic SEIIaR. MATRIX is a file that `epipipe matrix` can read. The table
    has a row for each run, day and town, with its residents in S, E, I, Ia and R.
    """
    from epipipe.io.matrix import matrix_from_file
    from epipipe.models.commuter_setup import CommuterSetup

    inputs = [matrix, *filter(None, [reading.population])]
    check_outputs(inputs, output, plot)
    settings = model | {"runs": runs}
    params = SEIIaR(**{name: model.pop(name) for name in asdict(SEIIaR())})
    with input_errors():
        counts = matrix_from_file(matrix, reading)
        for remark in remarks(counts):
            click.echo(remark, err=True)
        setup = CommuterSetup(counts, params=params, **model)
        setup.declared.require_feasible(runs, threads)
        declared = settled(setup.declared)
    settings |= declared.method_and_step

    from epipipe.models.declared.running import run_in_pieces
    from epipipe.models.ensemble import Ensemble
    from epipipe.statistics.outcomes import OutcomeRecorder

    click.echo(_start(setup))
    click.echo(declared.about_the_method())
    recorder = OutcomeRecorder(setup.days, setup.cells.towns)
    a_piece = min(runs_per_step(runs, threads), setup.runs_per_piece(threads))
    pieces = run_in_pieces(declared, Ensemble(runs, seed, threads, study=""), a_piece)
    make_runs(with_progress(pieces, runs, recorder.add), output, counts, inputs, settings, seed)
    click.echo("\n".join(_summary(recorder.curves(), setup)))
    if plot:
        from epipipe.plotting.commuter import plot_commuter

        save_plot(plot, lambda: plot_commuter(recorder.curves(), recorder.means(), counts.names))


def _start(setup: "CommuterSetup") -> str:
    cells, (seeded,) = setup.cells, setup.exposed.nonzero()
    towns = [f"{setup.exposed[cell]:,} in town {setup.names[cells.home[cell]]}" for cell in seeded]
    return (
        f"Towns: {cells.towns:,}. People: {cells.size.sum():,}. Commuters: {cells.commuters:,}.\n"
        f"Exposed: {', '.join(towns) or 'nobody'}."
    )


def _summary(curves: "pd.DataFrame", setup: "CommuterSetup") -> Iterator[str]:
    from epipipe.statistics.outcomes import QUANTILES, died_out, overall

    found, runs = overall([curves]), curves.run.nunique()
    of_runs = f"median of {runs:,} runs (and their middle 95 %)" if runs > 1 else "one run"
    yield f"Up to day {setup.days:,}, {of_runs}:"
    for name, (title, form) in {
        "peak": ("peak of I + Ia", "{:,.0f}"),
        "peak_day": ("day of the peak", "{:,.0f}"),
        "attack_rate": ("attack rate", "{:.1%}"),
        "towns_reached": ("towns reached", "{:,.0f}"),
        "infected_at_end": ("still infected", "{:,.0f}"),
    }.items():
        value, low, high = (
            "never" if math.isnan(one) else form.format(one).replace("%", " %")
            for one in found[[name + ending for ending in QUANTILES]]
        )
        yield f"  {title:<17}{value}" + (f" ({low} to {high})" if runs > 1 else "")
    if early := died_out(curves):
        yield f"The outbreak died out early in {early:,} of the runs, which count like the others."
    if found.infected_at_end > found.peak / 20:
        yield "It is not over: the attack rate will grow and the peak may come later. Raise --days."
