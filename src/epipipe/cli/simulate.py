"""`epipipe simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.checks import NonNegative, Positive
from epipipe.cli import model_options as flags
from epipipe.cli.options import (
    PICTURE,
    TABLE,
    check_outputs,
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
    from epipipe.system.system import System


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
@flags.COVARIATES
@flags.LOCATION
@flags.START
@number_option("--days", 180, NonNegative, "Days to simulate.")
@step_option()
@number_option("--every", 1, Positive, "Days between the rows.")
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

    MODEL is a YAML file, or one of sir, sis, seir, seiiar and influenza. The table has a row for
    each run, time, town and group, with the people in each compartment, the count of each
    transition, and the processes and outputs. The options from --population on are for reading
    --matrix.
    """
    from epipipe.system.mistakes import checked_system

    flags.check_location(arguments["location"], arguments["covariates"])
    tables = [arguments[name] for name in ("groups", "contacts", "covariates")]
    files = *tables, matrix, reading.population, schedule
    counts = flags.matrix_from(matrix, reading)
    spec, places = flags.spec_from_flags(source, schedule, matrix=counts, **arguments)
    check_outputs(inputs := flags.files_among(source, *files), output, plot)
    settings = {
        name: one for name, one in arguments.items() if name not in ("contacts", "covariates")
    }
    settings |= {
        "model": spec.model.declaration(),
        "groups": spec.groups,
        "schedule": spec.schedule,
    }
    settings |= {"commuting_groups": spec.commuting_groups, "observe": observe, "runs": runs}

    with flags.errors_with_flags(places):
        system = checked_system(spec)
        system.require_feasible(min(runs, system.runs_per_piece(threads)), threads)
        flags.warn(system.warnings())
        system = settled(system)
        settings |= system.method_and_step

        from epipipe.cli.run_summary import RunSummary
        from epipipe.engines.ensemble import Ensemble
        from epipipe.engines.simulate import columns_in_pieces

        summary = RunSummary(system, runs, observe)
        click.echo(summary.start())
        if system.method != "ode":
            click.echo(system.about_the_method())
        ensemble = Ensemble(runs, seed, threads, study="")
        pieces = columns_in_pieces(system, ensemble, _runs_a_piece(system, runs, threads), observe)
        pieces = with_progress(pieces, runs, summary.add)
        make_runs(system, pieces, output, counts, inputs, settings, seed)
    click.echo("\n".join(summary.lines()))
    if plot:
        from epipipe.engines.table import dates_of
        from epipipe.plotting.simulation import plot_simulation

        curves, dates = summary.curves(), dates_of(system)
        save_plot(
            plot, lambda: plot_simulation(spec.model, system.times, curves, runs, dates=dates)
        )


def _runs_a_piece(system: "System", runs: int, threads: int) -> int:
    """The progress bar must not keep runs from being made side by side, or an ODE solved once."""
    from epipipe.kernels.lanes import LANES

    lanes = 1 if system.is_small.any() else LANES
    at_once = runs if system.spec.is_deterministic else threads * lanes
    return min(runs_per_step(runs, at_once), system.runs_per_piece(threads))
