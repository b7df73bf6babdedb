"""`epipipe model`."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from epipipe.cli import model_options as flags
from epipipe.cli.options import PICTURE, check_outputs, save_plot
from epipipe.model.expressions import Tree, joined, name, number
from epipipe.model.infection import infection_of
from epipipe.model.model import Model
from epipipe.system.mistakes import checked_system
from epipipe.system.reproduction import basic_reproduction_number, free_of_infection
from epipipe.system.system import System
from epipipe.system.values import checked_values


def equations(model: Model, values: Mapping[str, Any]) -> str:
    """`values` are those of the parameters."""
    sections: dict[str, list[tuple[str, Any]]] = {
        "Equations": [pair for one in model.compartments for pair in _slopes(model, one)],
        "Flows, in people per day": [(one, _flow(model, one)) for one in model.transitions],
        "Definitions": [*model.define.items(), *_implied(model)],
        "Parameters": [(one, _numbers(value)) for one, value in values.items()],
    }
    blocks = [[title, *_aligned(pairs, "=")] for title, pairs in sections.items() if pairs]
    for title, distributions in (("Observations", model.observations), ("Priors", model.priors)):
        blocks += [[title, *_aligned(distributions.items(), "~")]] if distributions else []
    return "\n\n".join("\n".join(block) for block in blocks)


def _aligned(pairs: Iterable[tuple[str, Any]], sign: str) -> list[str]:
    pairs = list(pairs)
    width = max(len(left) for left, _ in pairs)
    return [f"  {left:<{width}} {sign} {right}" for left, right in pairs]


def _stages(model: Model, compartment: str) -> int:
    """Nobody moves on in a compartment without exits."""
    has_exits = any(one.source == compartment for one in model.transitions.values())
    return model.stages.get(compartment, 1) if has_exits else 1


def _slopes(model: Model, compartment: str) -> Iterator[tuple[str, str]]:
    gains = [key for key, one in model.transitions.items() if one.target == compartment]
    exits = {key: one.rate for key, one in model.transitions.items() if one.source == compartment}
    if (stages := _stages(model, compartment)) == 1:
        yield f"d{compartment}/dt", _balance(gains, exits)
        return
    speed = joined("*", number(stages), joined("+", *exits.values()))
    yield f"d{compartment}[1]/dt", _balance(gains, [f"{speed} * {compartment}[1]"])
    k, which = ("2", "") if stages == 2 else ("k", f", for k = 2 to {stages}")
    before = "1" if stages == 2 else "k-1"
    passing = f"{speed} * ({compartment}[{before}] - {compartment}[{k}])"
    yield f"d{compartment}[{k}]/dt", passing + which


def _balance(gains: list[str], losses: Iterable[str]) -> str:
    terms = " - ".join([" + ".join(gains), *losses])
    return terms if gains else terms.replace(" - ", "-", 1) or "0"


def _flow(model: Model, transition: str) -> Tree:
    source, _, rate = model.transitions[transition]
    if source is None:
        return rate
    if (stages := _stages(model, source)) > 1:
        return joined("*", number(stages), rate, name(f"{source}[{stages}]"))
    # As 1 / latent * E, it could be misread.
    return joined("*", name(f"({rate})") if rate.kind == "/" else rate, name(source))


def _implied(model: Model) -> Iterator[tuple[str, str]]:
    """What the model uses without defining it."""
    for one in model.compartments:
        if (stages := _stages(model, one)) > 1:
            yield one, f"{one}[1] + {'... + ' * (stages > 2)}{one}[{stages}]"
    mixes = any(rate.mixes for rate in model.rates.values())
    if mixes or any("N" in rate.names for rate in model.rates.values()):
        yield "N", " + ".join(model.living) or "0"
    if mixes:
        yield (
            "mixing(X)",
            "X / N, or with contacts C the sum over groups b of C[a, b] * X[b] / N[b]",
        )


def _numbers(value: Any) -> str:
    texts = [f"{one:.6g}" if abs(one) < 1e5 else f"{one:.12g}" for one in np.ravel(value)]
    return texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"


@click.command()
@flags.MODEL
@flags.SET
@flags.INITIAL
@flags.GROUPS
@flags.CONTACTS
@flags.CONTACT_ROWS
@click.option("--plot", **PICTURE, help="Draw the flow diagram to this PNG, PDF or SVG file.")
def model(
    source: str,
    parameters: dict[str, Any],
    initial: dict[str, str],
    groups: Any,
    contacts: Any,
    contact_rows: Any,
    plot: Path | None,
) -> None:
    """Check a model, and print its equations and R0.

    MODEL is a YAML file, or one of sir, sis, seir and seiiar. R0 is the dominant eigenvalue of the
    next-generation matrix at t = 0, with all the living susceptible.
    """
    people = {"groups": groups, "contacts": contacts, "contact_rows": contact_rows}
    spec, _ = flags.spec_from_flags(
        source, method="ode", parameters=parameters, initial=initial, **people
    )
    declared = spec.model
    lists = [
        name
        for name, value in declared.parameters.items()
        if isinstance(value, tuple) and name not in parameters
    ]
    with flags.errors_with_flags():
        check_outputs(flags.files_among(source, groups, contacts), plot)
        given = checked_values(declared, parameters, list(spec.groups or ()), "parameters")
        values = {**declared.parameters, **{name: one.ravel() for name, one in given.items()}}
        click.echo(equations(declared, values))
        if plot:
            from epipipe.plotting.flow_diagram import plot_flows

            save_plot(plot, lambda: plot_flows(declared))
        if lists and not groups and not contacts:
            click.echo(f"\nR0 needs --groups, since {lists[0]} has a value for each group.")
        else:
            # Groups may be given as shares, which have no room for the model's own infected.
            start = dict.fromkeys(infection_of(declared).infected if groups else (), 0)
            click.echo(
                f"\n{_about_r0(checked_system(replace(spec, initial=start | spec.initial)))}"
            )


def _about_r0(system: System) -> str:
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
