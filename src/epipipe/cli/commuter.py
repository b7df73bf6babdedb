"""`epipipe commuter`."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.checks import Fraction, NonNegative, Positive, Step
from epipipe.classic.parameters import SEIIaR
from epipipe.cli.model_options import matrix_from
from epipipe.cli.options import (
    PICTURE,
    TABLE,
    aligned,
    check_outputs,
    input_errors,
    reading_options,
    save_plot,
)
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

if TYPE_CHECKING:
    import pandas as pd

    from epipipe.system.system import System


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
@step_option(Step)
@SEED
@THREADS
@number_option("--beta", SEIIaR.beta, NonNegative, "The transmission rate, per day.")
@number_option("--r-s", SEIIaR.r_s, NonNegative, "Infectiousness with symptoms.")
@number_option("--r-a", SEIIaR.r_a, NonNegative, "Infectiousness without symptoms.")
@number_option("--f-s", SEIIaR.f_s, Fraction, "The share that gets symptoms.")
@number_option("--tau-e", SEIIaR.tau_e, Positive, "Days from exposure to being infectious.")
@number_option("--tau-i", SEIIaR.tau_i, Positive, "Days of being infectious.")
@number_option("--immune", 0, Fraction, "The share that is immune at the start.")
@number_option("--travel", 1, NonNegative, "Multiplies the commuters.")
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
    from epipipe.classic.stochastic import commuter_system
    from epipipe.engines.ensemble import Ensemble
    from epipipe.engines.simulate import columns_in_pieces
    from epipipe.engines.table import as_table
    from epipipe.statistics.recorder import Recorder

    inputs = [matrix, *filter(None, [reading.population])]
    check_outputs(inputs, output, plot)
    settings = model | {"runs": runs}
    params = SEIIaR(**{name: model.pop(name) for name in asdict(SEIIaR())})
    counts = matrix_from(matrix, reading)
    with input_errors():
        system = commuter_system(counts, params=params, **model)
        system.require_feasible(runs, threads)
        system = settled(system)
    settings |= system.method_and_step

    click.echo(_start(system))
    click.echo(system.about_the_method())
    recorder = Recorder(system)
    a_piece = min(runs_per_step(runs, threads), system.runs_per_piece(threads))
    pieces = columns_in_pieces(system, Ensemble(runs, seed, threads, study=""), a_piece)
    pieces = with_progress(pieces, runs, lambda piece: recorder.add(as_table(piece, system)))
    make_runs(system, pieces, output, counts, inputs, settings, seed)
    click.echo("\n".join(_summary(recorder.curves(), system)))
    if plot:
        from epipipe.plotting.simulation import plot_commuter

        save_plot(
            plot,
            lambda: plot_commuter(
                recorder.curves(), recorder.means(), system.population.town_names
            ),
        )


def _start(system: "System") -> str:
    cells, names, exposed = system.population.cells, system.population.town_names, system.start[1]
    towns = [
        f"{exposed[cell]:,} in town {names[cells.home[cell]]}" for cell in exposed.nonzero()[0]
    ]
    commuters = cells.size[system.population.commuters()].sum()
    return (
        f"Towns: {len(names):,}. People: {cells.size.sum():,}. Commuters: {commuters:,}.\n"
        f"Exposed: {', '.join(towns) or 'nobody'}."
    )


def _summary(curves: "pd.DataFrame", system: "System") -> Iterator[str]:
    from epipipe.statistics.ensembles import QUANTILES, died_out, over_runs
    from epipipe.statistics.recorder import overall

    found, runs = over_runs(overall([curves], system.model.infected)).iloc[0], curves.run.nunique()
    of_runs = f"median of {runs:,} runs (and their middle 95 %)" if runs > 1 else "one run"
    yield f"Up to day {system.days:,.0f}, {of_runs}:"
    rows = []
    for name, (title, form) in {
        "peak": ("peak of I + Ia", "{:,.0f}"),
        "peak_day": ("day of the peak", "{:,.0f}"),
        "attack_rate": ("attack rate", "{:.1%}"),
        "towns_reached": ("towns reached", "{:,.0f}"),
        "infected_at_end": ("still infected", "{:,.0f}"),
    }.items():
        value, low, high = (
            "never" if math.isnan(one) else form.format(one).replace("%", " %")
            for one in (found[name + ending] for ending in QUANTILES)
        )
        rows.append([title, value + (f" ({low} to {high})" if runs > 1 else "")])
    yield from aligned(rows, "l")
    if early := died_out(curves):
        yield f"The outbreak died out early in {early:,} of the runs, which count like the others."
    if found["infected_at_end"] > found["peak"] / 20:
        yield "It is not over: the attack rate will grow and the peak may come later. Raise --days."
