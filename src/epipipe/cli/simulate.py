"""`epipipe simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.cli import model_options as flags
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

if TYPE_CHECKING:
    from epipipe.models.declared.setup import Setup


def _by(_context: click.Context, _option: click.Parameter, texts: list[str]) -> list[str] | None:
    kept = flags.items_of(texts)
    if kept != ["none"] and {*kept} - {"town", "group"}:
        raise click.BadParameter(f"give town, group, both, or none; got {','.join(kept)}")
    return [one for one in kept if one != "none"] if kept else None


@click.command(context_settings={"show_default": True})
@flags.MODEL
@click.option("--output", "-o", **TABLE, help="The Parquet or CSV file to write the runs to.")
@click.option("--plot", **PICTURE, help="Draw the runs to this PNG, PDF or SVG file.")
@flags.method_option("binomial")
@flags.SET
@flags.INITIAL
@flags.GROUPS
@flags.CONTACTS
@flags.CONTACT_ROWS
@flags.MATRIX
@flags.COMMUTING_GROUPS
@flags.SCHEDULE
@number_option("--days", 180, checks.non_negative, "Days to simulate.")
@step_option()
@number_option("--every", 1, checks.positive, "Days between the rows.")
@FIRST_HALF
@click.option(
    "--by",
    metavar="town|group|none",
    multiple=True,
    callback=_by,
    help="What the table tells apart.  [default: both towns and groups]",
)
@click.option("--observe", is_flag=True, help="Draw the model's observations too.")
@RUNS
@SEED
@THREADS
@reading_options(FOR_A_MATRIX, MATRIX_ROLES)
def simulate(
    source: str,
    output: Path | None,
    plot: Path | None,
    matrix: Path | None,
    schedule: Path | None,
    observe: bool,
    runs: int,
    seed: int,
    threads: int,
    reading: Reading,
    **arguments: Any,
) -> None:
    """Simulate a compartment model of your own.

    MODEL is a YAML file, or one of sir, sis, seir and seiiar. The table has a row for each run,
    time, town and group, with the people in each compartment and the count of each transition.
    The options from --population on are for reading --matrix.
    """
    from epipipe.io.schedule import read_schedule
    from epipipe.models.declared.arguments import set_up

    model, people = flags.loaded(source), (arguments.pop("groups"), arguments.pop("contacts"))
    with input_errors():
        counts = flags.matrix_from(matrix, reading)
        from_files = flags.people_from_files(*people, arguments["contact_rows"])
        changes, places = read_schedule(schedule) if schedule else ([], [])
    inputs = flags.files_among(source, *people, matrix, reading.population, schedule)
    check_outputs(inputs, output, plot)
    arguments["commuting_groups"] = flags.items_of(arguments["commuting_groups"]) or None
    settings = arguments | {"model": model.declaration(), "groups": from_files["groups"]}
    settings |= {"schedule": changes, "observe": observe, "runs": runs}
    del arguments["contact_rows"]
    arguments["initial"] = flags.initial_from(arguments["initial"], from_files["groups"] or ())
    with flags.errors_with_flags(places):
        setup = set_up(model, matrix=counts, schedule=changes, **from_files, **arguments)
        setup.require_feasible(min(runs, setup.runs_per_piece(threads)), threads)
        flags.warn(setup.warnings())
        setup = settled(setup)
        settings |= setup.method_and_step

        from epipipe.cli.run_summary import RunSummary
        from epipipe.models.ensemble import Ensemble
        from epipipe.simulation.simulate import simulate_in_pieces

        summary = RunSummary(setup, runs, observe)
        click.echo(summary.start())
        if setup.method != "ode":
            click.echo(setup.about_the_method())
        ensemble = Ensemble(runs, seed, threads, study="")
        pieces = simulate_in_pieces(setup, ensemble, _runs_a_piece(setup, runs, threads), observe)
        make_runs(with_progress(pieces, runs, summary.add), output, counts, inputs, settings, seed)
    click.echo("\n".join(summary.lines()))
    if plot:
        from epipipe.plotting.simulation import plot_simulation

        save_plot(plot, lambda: plot_simulation(model, setup.times, summary.curves(), runs))


def _runs_a_piece(setup: "Setup", runs: int, threads: int) -> int:
    """The progress bar must not keep runs from being made side by side, or an ODE solved once."""
    from epipipe.kernels.lanes import LANES

    lanes = 1 if setup.is_small.any() else LANES
    at_once = runs if setup.method == "ode" else threads * lanes
    return min(runs_per_step(runs, at_once), setup.runs_per_piece(threads))
