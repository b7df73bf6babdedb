"""`epipipe forecast`."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from epipipe.cli import model_options as flags
from epipipe.cli.calibrate import (
    FOR_THE_DATA,
    OBSERVED,
    OF_THE_SAMPLER,
    START,
    in_turn,
    shown_progress,
)
from epipipe.cli.calibration_folder import OwnFiles
from epipipe.cli.options import aligned, check_outputs, reading_flags, taken_reading
from epipipe.cli.runs import SEED, THREADS, step_option
from epipipe.io.options import FOR_AN_OUTBREAK, forecast_roles
from epipipe.pipeline.forecasts.settings import TABLES

PATH = click.Path(exists=True, path_type=Path)
REPORTS = ("report.pdf", "report.html")


@click.command(context_settings={"show_default": True})
@flags.MODEL
@click.argument("data", type=flags.FILE)
@click.option(
    "--output",
    "-o",
    type=click.Path(file_okay=False, path_type=Path),
    default="forecasts",
    help="The folder for all that it writes. It replaces only its own files.",
)
@click.option(
    "--locations", type=flags.FILE, help="A table with location and the parameters that differ."
)
@click.option(
    "--origins",
    default="last",
    help="The last dates that forecasts may use: last, all, DATE,DATE or FIRST..LAST.",
)
@click.option("--horizon", type=click.IntRange(1), default=4, help="Intervals to forecast.")
@click.option("--truth", type=flags.FILE, help="The counts to score on.  [default: the latest]")
@click.option("--hub", type=flags.FILE, help="A forecast hub's tasks.json.")
@click.option("--target", metavar="NAME", help="The hub's name of what the data count.")
@click.option("--submit-as", metavar="TEAM-MODEL", help="Write a submission under this name.")
@click.option(
    "--compare-with",
    type=PATH,
    multiple=True,
    help="Another model's submission, or a folder of them. May be repeated.",
)
@flags.method_option("ode")
@in_turn([START, flags.SET, flags.INITIAL, flags.GROUPS, flags.CONTACTS, flags.CONTACT_ROWS])
@in_turn([flags.SCHEDULE, flags.COVARIATES, step_option()])
@click.option("--chains", type=click.IntRange(2), default=2, help="Independent filters or chains.")
@in_turn([*OF_THE_SAMPLER, SEED, THREADS, OBSERVED])
@reading_flags(FOR_THE_DATA, forecast_roles(["or an observation's name"]))
def forecast(
    output: Path,
    truth: Path | None,
    hub: Path | None,
    target: str | None,
    submit_as: str | None,
    compare_with: Sequence[Path],
    threads: int,
    **arguments: Any,
) -> None:
    """Forecast many locations from many origins, score that, and write a hub's files.

    MODEL is as for calibrate, or influenza. DATA is as for calibrate, and may have the columns
    location and as_of. Rows with the same as_of are the data as they stood on that day.
    """
    if not hub and (target or submit_as or compare_with):
        raise click.UsageError("--target, --submit-as and --compare-with need --hub")
    if hub and not (submit_as or compare_with):
        raise click.UsageError("--hub needs --submit-as TEAM-MODEL, or --compare-with")
    from epipipe.forecasts.fits import make_fits
    from epipipe.forecasts.plan import plan_from
    from epipipe.forecasts.results import Forecasts
    from epipipe.io.hub import read_hub
    from epipipe.io.versions import read_versions
    from epipipe.pipeline.forecasts.report import Results

    inputs = flags.files_among(arguments["source"], truth, hub, *arguments.values())
    roles = forecast_roles(list(flags.loaded(arguments["source"]).observations))
    reading = taken_reading(arguments, FOR_AN_OUTBREAK, roles)
    arguments, places = flags.arguments_from_flags(**arguments)
    if len(dates := flags.items_of([arguments["origins"]])) > 1:
        arguments["origins"] = dates
    with flags.errors_with_flags(places):
        plan, tasks = plan_from(arguments, reading), read_hub(hub, target) if hub else None
        plan.check(tasks)
        names = [*(f"{name}.csv" for name in TABLES), *REPORTS]
        names += [f"submissions/{name}" for name in plan.submissions(tasks, submit_as)]
        if tasks and compare_with:
            tasks.read_models(compare_with)
        if truth:
            read_versions(truth, plan.versions.modelled, reading)
    folder = OwnFiles(output, names)
    check_outputs(inputs, *folder.wanted)
    folder.check_for_users_files()
    flags.warn(plan.warnings)

    with flags.errors_with_flags(places), shown_progress() as progress:
        found = Forecasts(plan, *make_fits(plan, plan.fits, threads, progress))
        results = Results(found, truth, tasks, compare_with)
        submissions = dict(results.submissions(submit_as))
    for name, table in results.tables.items():
        folder.write_csv(name, table)
    for name, table in submissions.items():
        folder.write_csv(f"submissions/{name.removesuffix('.csv')}", table)
    with TemporaryDirectory() as temporary:
        made = [Path(temporary, name) for name in REPORTS]
        results.write_report(Path(arguments["data"]).stem, list(map(str, made)))
        for report in made:
            with folder.new_file(output / report.name) as file:
                file.write_bytes(report.read_bytes())
    click.echo("\n".join([f"{found}.", *_summary(results.tables["summary"])]))
    flags.warn(one for one in results.warnings if one not in plan.warnings)
    click.echo(f"Wrote the report and its tables to {output}", err=True)
    for name in list(submissions)[-1:]:
        earlier = f", like the {len(submissions) - 1} before it" * (len(submissions) > 1)
        click.echo(f"{output / 'submissions' / name} is valid under {hub}{earlier}", err=True)
    if failures := list(found.about_failures()):
        raise click.ClickException("\n".join(failures))


def _summary(table: Any) -> list[str]:
    if table.empty:
        return []
    header = ["model", "WIS", "WIS, log", "in 50 %", "in 95 %", "ratio", "ratio, log"]
    rows = [
        [
            row.model,
            *(f"{one:.4g}" for one in (row.wis, row.wis_log)),
            *(f"{100 * one:.0f} %" for one in (row.coverage_50, row.coverage_95)),
            *(f"{one:.2f}" for one in (row.relative_wis, row.relative_wis_log)),
        ]
        for row in table.itertuples()
    ]
    title = (
        "A lower weighted interval score (WIS) is better. A ratio is this model's over the row's."
    )
    return [title, *aligned([header, *rows])]
