"""`epipipe model`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.cli import model_options as flags
from epipipe.cli.options import PICTURE, check_outputs, save_plot

if TYPE_CHECKING:
    from epipipe.system.system import System


@click.command()
@flags.MODEL
@flags.SET
@flags.INITIAL
@flags.GROUPS
@flags.CONTACTS
@flags.CONTACT_ROWS
@flags.COVARIATES
@flags.LOCATION
@flags.START
@click.option("--plot", **PICTURE, help="Draw the flow diagram to this PNG, PDF or SVG file.")
def model(source: str, plot: Path | None, **arguments: Any) -> None:
    """Check a model, and print its equations and R0.

    MODEL is a YAML file, or one of sir, sis, seir, seiiar and influenza. R0 is the dominant
    eigenvalue of the next-generation matrix at t = 0, with all the living susceptible.
    """
    from epipipe.model.equations import equations
    from epipipe.model.infection import infection_of
    from epipipe.model.model import TIMES_OF_YEAR
    from epipipe.system.mistakes import checked_system
    from epipipe.system.values import checked_values

    parameters, groups, contacts, tables = (
        arguments[name] for name in ("parameters", "groups", "contacts", "covariates")
    )
    flags.check_location(arguments["location"], tables)
    declared = flags.loaded(source)
    lacks_tables = declared.covariates and not tables
    method = "ode" if all(one.is_walk for one in declared.processes.values()) else "binomial"
    # An empty mapping stands for tables that have been read, so none is asked for.
    spec, _ = flags.spec_from_flags(
        source, method=method, days=0, **arguments | {"covariates": tables or {}}
    )
    tabled = {
        name: rows for name, rows in (spec.covariates or {}).items() if name in declared.parameters
    }
    lists = [
        name
        for name, value in declared.parameters.items()
        if isinstance(value, tuple) and name not in (*parameters, *tabled)
    ]
    with flags.errors_with_flags():
        check_outputs(flags.files_among(source, groups, contacts, tables), plot)
        given = checked_values(declared, parameters, list(spec.groups or ()), "parameters")
        values = {**declared.parameters, **{name: rows.value for name, rows in tabled.items()}}
        click.echo(equations(declared, values | {name: one.ravel() for name, one in given.items()}))
        if plot:
            from epipipe.plotting.flow_diagram import plot_flows

            save_plot(plot, lambda: plot_flows(declared))
        if lacks_tables:
            click.echo(
                f"\nR0 needs --covariates, with the values of {', '.join(declared.covariates)}."
            )
        elif (dated := TIMES_OF_YEAR.keys() & declared.forcings) and not spec.origin:
            click.echo(f"\nR0 needs --start, since the model reads {min(dated)}.")
        elif lists and not groups and not contacts:
            click.echo(f"\nR0 needs --groups, since {lists[0]} has a value for each group.")
        else:
            # Groups may be given as shares, which have no room for the model's own infected.
            start = dict.fromkeys(infection_of(declared).infected if groups else (), 0)
            spec = replace(spec, initial=start | spec.initial)
            click.echo(f"\n{_about_r0(checked_system(spec))}")


def _about_r0(system: "System") -> str:
    from epipipe.model.infection import infection_of
    from epipipe.system.reproduction import basic_reproduction_number, free_of_infection

    model, infection = system.model, infection_of(system.model)
    if not model.infections:
        return "R0 needs a section such as `infected: [E, I]`, and a transition that leads there."
    if (r0 := basic_reproduction_number(system)) is None:
        example = " ".join(f"--initial {name}=1000" for name in infection.susceptible)
        return (
            "R0 depends on the population, and the model has none. Add a section initial, or give "
            f"the people as in {example or '--groups all=1000'}."
        )
    if math.isnan(r0):
        return "R0 is not defined, since the first infections are not proportional to the infected."
    if math.isinf(r0):
        return "R0 is infinite, since some of the infected stay infectious for ever."
    groups = len(system.population.group_names)
    mixing = "these contacts" if system.contacts else "no contact matrix"
    lines = [f"R0 = {r0:.4g}" + (f", with {groups} groups and {mixing}" if groups > 1 else "")]
    if unlisted := [name for name in infection.infected if name not in model.infected]:
        lines.append(f"Those in {' and '.join(unlisted)} count as infected too.")
    free = free_of_infection(system).sum(axis=1)
    kinds = {name: free[system.states.first(name)] for name in infection.susceptible}
    if sum(map(bool, kinds.values())) > 1:
        shares = (f"{100 * people / free.sum():.3g} % in {name}" for name, people in kinds.items())
        lines.append(f"It is for a population with {' and '.join(shares)}.")
    if system.model.reads_time:
        lines.append("It is for the rates at t = 0.")
    return "\n".join(lines)
