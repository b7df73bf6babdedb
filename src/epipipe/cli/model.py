"""`epipipe model`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.cli import model_options as flags
from epipipe.cli.output import PICTURE, check_outputs, save_plot

if TYPE_CHECKING:
    from epipipe.models.declared.setup import Setup


@click.command()
@flags.MODEL
@flags.SET
@flags.GROUPS
@flags.CONTACTS
@click.option("--plot", **PICTURE, help="Draw the flow diagram to this PNG, PDF or SVG file.")
def model(
    source: str, parameters: dict[str, Any], groups: Any, contacts: Any, plot: Path | None
) -> None:
    """Check a model, and print its equations and R0.

    MODEL is a YAML file, or one of sir, sis, seir and seiiar. R0 is the dominant eigenvalue of the
    next-generation matrix at t = 0, with all the living susceptible.
    """
    from epipipe.cli.equations import equations
    from epipipe.models.declared.arguments import set_up
    from epipipe.models.declared.values import checked_values

    declared = flags.loaded(source)
    lists = [
        name
        for name, value in declared.parameters.items()
        if isinstance(value, tuple) and name not in parameters
    ]
    with flags.errors_with_flags():
        people = flags.people_from_files(groups, contacts)
        check_outputs(flags.files_among(source, groups, contacts), plot)
        given = checked_values(declared, parameters, len(people["groups"] or ()), "parameters")
        values = {**declared.parameters, **{name: one.ravel() for name, one in given.items()}}
        click.echo(equations(declared, values))
        if plot:
            from epipipe.plotting.flow_diagram import plot_flows

            save_plot(plot, lambda: plot_flows(declared))
        if lists and not groups and not contacts:
            click.echo(f"\nR0 needs --groups, since {lists[0]} has a value for each group.")
        else:
            setup = set_up(declared, method="ode", parameters=parameters, **people)
            click.echo(f"\n{_about_r0(setup)}")


def _about_r0(setup: "Setup") -> str:
    from epipipe.models.declared.reproduction import basic_reproduction_number

    if not setup.model.infections:
        return "R0 needs a section such as `infected: [E, I]`, and a transition that leads there."
    if math.isinf(r0 := basic_reproduction_number(setup)):
        return "R0 is infinite, since some of the infected stay infectious for ever."
    groups = len(setup.population.group_names)
    mixing = "these contacts" if setup.contacts else "no contact matrix"
    return f"R0 = {r0:.4g}" + (f", with {groups} groups and {mixing}" if groups > 1 else "")
