"""`epipipe calibrate` and `epipipe likelihood`."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.checks import NonNegative
from epipipe.cli import model_options as flags
from epipipe.cli.calibration_folder import Folder
from epipipe.cli.options import (
    CSV,
    OF_THE_MATRIX,
    PICTURE,
    Command,
    check_outputs,
    input_errors,
    reading_flags,
    taken_reading,
    writing,
)
from epipipe.cli.runs import FIRST_HALF, SEED, THREADS, number_option, step_option
from epipipe.inference.methods import SAMPLERS, Control
from epipipe.io.atomic import text_written_whole
from epipipe.io.options import FOR_A_MATRIX, FOR_AN_OUTBREAK, MATRIX_ROLES, surveillance_roles
from epipipe.io.outputs import append_csv

if TYPE_CHECKING:
    from epipipe.inference.problem import Problem

CONTROL = ("seed", "chains", "effective_draws", "budget", "particles")
FOR_THE_DATA = [name for name in FOR_AN_OUTBREAK if name != "observed"]
SECONDS_A_LINE = 20

START = click.option(
    "--start",
    metavar="TIME",
    help="The time or date of the initial state.  "
    "[default: 0, or one interval before the first date]",
)
OF_THE_PROBLEM = (
    START,
    flags.SET,
    flags.INITIAL,
    flags.GROUPS,
    flags.CONTACTS,
    flags.CONTACT_ROWS,
    flags.MATRIX,
    click.option("--regions", type=flags.FILE, help="A table with the columns region and town."),
    flags.COMMUTING_GROUPS,
    flags.SCHEDULE,
    flags.COVARIATES,
    step_option(),
    FIRST_HALF,
)
OF_THE_SAMPLER = (
    click.option(
        "--sampler",
        type=click.Choice(list(SAMPLERS)),
        help="MCMC, particle MCMC, sequential Monte Carlo or approximate Bayesian computation.  "
        "[default: by the method]",
    ),
    click.option(
        "--effective-draws",
        type=click.IntRange(50),
        help="The effective sample size at which to stop.  [default: by the method]",
    ),
    click.option(
        "--budget",
        type=click.IntRange(100),
        help="The most parameter sets to try.  [default: by the method]",
    ),
    click.option(
        "--particles", type=click.IntRange(1), help="Of the particle filter.  [default: as needed]"
    ),
)
OBSERVED = click.option(
    "--observed",
    type=click.Choice(["incidence", "prevalence", "cumulative"], case_sensitive=False),
    help="What the data count.  [default: by the title, or else what the model observes]",
)
FOR_READING = (
    OBSERVED,
    reading_flags(FOR_THE_DATA, surveillance_roles(["or an observation's name"])),
    reading_flags(FOR_A_MATRIX, MATRIX_ROLES, OF_THE_MATRIX),
)


def in_turn(options: Sequence[Callable[[Command], Command]]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


@click.command(context_settings={"show_default": True})
@flags.MODEL
@click.argument("file", metavar="DATA", type=flags.FILE)
@click.option(
    "--output",
    "-o",
    type=click.Path(file_okay=False, path_type=Path),
    default="calibration",
    help="The folder for the tables and the plots. It replaces only its own files.",
)
@click.option("--plot", **PICTURE, help="Draw the forecast, or else the fit, to this file too.")
@number_option("--forecast", 0, NonNegative, "Days to forecast after the last data.")
@number_option(
    "--hold-out", 0, NonNegative, "Withhold the last days, and score a forecast on them."
)
@click.option(
    "--what-if",
    type=flags.FILE,
    multiple=True,
    help="A schedule of changes for a further forecast. May be repeated.",
)
@click.option(
    "--hub", type=flags.FILE, help="A hub's tasks.json, to which hubverse.csv is adapted."
)
@click.option("--target", metavar="NAME", help="The hub's name of what the data count.")
@flags.method_option("ode")
@in_turn(OF_THE_PROBLEM)
@click.option("--chains", type=click.IntRange(2), default=Control.chains, help="Markov chains.")
@in_turn(OF_THE_SAMPLER)
@SEED
@THREADS
@in_turn(FOR_READING)
def calibrate(
    output: Path,
    plot: Path | None,
    forecast: float,
    what_if: Sequence[Path],
    hub: Path | None,
    target: str | None,
    threads: int,
    **arguments: Any,
) -> None:
    """Calibrate a model of your own to reported counts, and forecast.

    MODEL is a YAML file with observations and priors. DATA is text, a workbook or Parquet, with a
    column of times or dates and a column named after each observation. If its times are numbers,
    days mean their unit. The options from --observed on are for reading DATA, and those from
    --population on for reading --matrix.
    """
    if what_if and not (forecast or arguments["hold_out"]):
        raise click.UsageError("--what-if changes a forecast, so it needs --forecast DAYS")
    if (hub and not forecast) or (target and not hub):
        raise click.UsageError("--target needs --hub, and --hub needs --forecast DAYS")
    if len({path.stem for path in what_if}) < len(what_if):
        raise click.UsageError("each --what-if goes by its file's name, so the names must differ")
    from epipipe.cli import summaries
    from epipipe.inference.calibrate import sample
    from epipipe.inference.forecast import check_what_if, continued_over
    from epipipe.inference.posterior_tables import posterior_tables
    from epipipe.inference.predictions import adapter_for
    from epipipe.io.hub import read_hub
    from epipipe.io.schedule import read_schedule

    with input_errors(click.UsageError):
        control = Control(**{name: arguments.pop(name) for name in CONTROL})
    scores, outputs = bool(arguments["hold_out"]), bool(flags.loaded(arguments["source"]).outputs)
    folder = Folder(output, plot, forecasts=bool(forecast), scores=scores, outputs=outputs)
    inputs = flags.files_among(arguments["source"], *what_if, hub, *arguments.values())
    check_outputs(inputs, *folder.paths())
    folder.check_for_users_files()
    problem, schedules = _problem(**arguments), {}
    with input_errors():
        problem.require_priors()
    if (withheld := problem.withheld) is not None or forecast:
        with input_errors():  # too few days and faulty what-ifs are refused before the work is done
            rows = continued_over(problem, forecast, withheld)
            read = {path.stem: read_schedule(path) for path in what_if}
            adapted = adapter_for(read_hub(hub, target) if hub else None, problem.data, rows)
        for name, (schedule, places) in read.items():
            with flags.errors_with_flags(places):
                check_what_if(problem, schedule, rows)
            schedules[name] = schedule
    click.echo("\n".join(summaries.about_the_data(problem.data, withheld)))
    flags.warn(problem.warnings)

    with flags.errors_with_flags(), shown_progress() as progress:
        posterior = sample(problem, control, threads, progress)
    folder.write_posterior(posterior)
    click.echo("\n".join(summaries.about_the_posterior(posterior)))
    flags.warn(one for one in posterior.warnings if one not in problem.warnings)
    if not posterior.converged:
        raise click.ClickException(
            "the calibration has not converged, so it gives no estimates and no forecast. Its "
            f"draws and diagnostics are in {output}."
        )
    with flags.errors_with_flags():
        tables = posterior_tables(posterior, forecast, schedules, withheld, threads)
        if tables.hubverse is not None:
            tables = tables._replace(hubverse=adapted(tables.hubverse))
    for line in summaries.about_the_forecast(tables, problem.data):
        click.echo(line)
    folder.write_tables(tables, posterior.approximate)


@click.command(context_settings={"show_default": True})
@flags.MODEL
@click.argument("file", metavar="DATA", type=flags.FILE)
@click.option("--output", "-o", **CSV, help="A CSV file for each observation's part in the result.")
@flags.method_option("binomial")
@in_turn(OF_THE_PROBLEM)
@click.option("--particles", type=click.IntRange(1), default=5000, help="Of each particle filter.")
@click.option(
    "--replicates",
    type=click.IntRange(1),
    default=1,
    help="Filters to run. Their spread gives a standard error.",
)
@SEED
@THREADS
@in_turn(FOR_READING)
def likelihood(
    output: Path | None, particles: int, replicates: int, seed: int, threads: int, **arguments: Any
) -> None:
    """Give the log-likelihood of reported counts at a model's own parameters.

    MODEL and DATA are as for calibrate, but the model needs no priors. A particle filter estimates
    the result, unless the model is an ODE without random processes.
    """
    from epipipe.cli import summaries
    from epipipe.inference.likelihood import likelihood_of

    check_outputs(flags.files_among(arguments["source"], *arguments.values()), output)
    problem = _problem(**arguments)
    click.echo("\n".join(summaries.about_the_data(problem.data, None)))
    with flags.errors_with_flags():
        found = likelihood_of(problem, particles, replicates, seed, threads)
    click.echo(summaries.about_the_likelihood(found, particles, replicates))
    flags.warn(found.warnings)
    if output:
        with writing(output), text_written_whole(output) as file:
            append_csv(found.observations, file)


def _problem(file: Path, matrix: Path | None, regions: Path | None, **arguments: Any) -> "Problem":
    from epipipe.inference.problem import build_problem
    from epipipe.io.surveillance import read_regions

    roles = surveillance_roles(list(flags.loaded(arguments["source"]).observations))
    reading = taken_reading(arguments, FOR_AN_OUTBREAK, roles)
    of_the_matrix = taken_reading(arguments, FOR_A_MATRIX, MATRIX_ROLES, OF_THE_MATRIX)
    others = {
        name: arguments.pop(name) for name in ("start", "sampler", "hold_out") if name in arguments
    }
    spec, places = flags.spec_from_flags(
        matrix=flags.matrix_from(matrix, of_the_matrix), location=reading.location, **arguments
    )
    with flags.errors_with_flags(places):
        towns = read_regions(regions) if regions else None
        problem = build_problem(spec, file, reading, regions=towns, **others)
    for note in problem.data.notes:
        click.echo(note, err=True)
    return problem


@contextmanager
def shown_progress() -> Iterator[Callable[[str, float], None]]:
    """A bar in a terminal, and in a log a line now and then."""
    from epipipe.inference.calibrate import progress_bar

    last_line = time.monotonic()

    def log(doing: str, share: float) -> None:
        nonlocal last_line
        if time.monotonic() - last_line > SECONDS_A_LINE:
            click.echo(f"{100 * share:3.0f} %  {doing}", err=True)
            last_line = time.monotonic()

    with progress_bar(sys.stderr.isatty()) as bar:
        yield bar if sys.stderr.isatty() else log
