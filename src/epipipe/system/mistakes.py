"""Refuses input that could be run, but would hardly give what the user meant.

A stored posterior is not held against these checks, so that it keeps the meaning it was made with.
"""

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, evaluate
from epipipe.model.infection import Infection
from epipipe.model.model import Model
from epipipe.system.initial import amounts, kept_of_the_section
from epipipe.system.schedule import Change, evaluated, names_in, parsed
from epipipe.system.system import Setup

if TYPE_CHECKING:
    import pandas as pd

ROUNDING = 1e-9  # people; what a difference of two equal products may leave
SAME_SIZE = 1e-3  # the share by which two totals may differ, and still count the same people
OF_THE_NOISE = ("size", "sd", "sdlog")  # arguments of an observation that leave its centre alone


def check_set_up(
    setup: Setup, initial: Mapping[str, Any] | None, fitted: Collection[str] = ()
) -> None:
    """`initial` is the argument. The values of the `fitted` parameters mean nothing yet."""
    _check_contacts_are_used(setup)
    _check_infinite_rates(setup)
    _check_section_fits(setup, initial or {})
    if setup.method != "ode":
        _check_whole_people(setup, initial or {}, fitted)


def _check_contacts_are_used(setup: Setup) -> None:
    used = setup.model.contact_settings
    if setup.contacts and not used:
        raise InputError(
            "contacts would have no effect, since no rate uses mixing. Write mixing(I) in place "
            "of I / N, or leave the contacts out."
        )
    if None not in used and (
        idle := [name for name in setup.contacts if name and name not in used]
    ):
        raise InputError(
            f"contacts has the setting {idle[0]}, which no rate uses. Add a term such as "
            f"mixing(I, {idle[0]}), or leave that setting out."
        )


def _check_infinite_rates(setup: Setup) -> None:
    model, exits = setup.model, dict[str | None, list[str]]()
    for name, transition in model.transitions.items():
        if transition.source and model.is_constant(model.rates[name]):
            exits.setdefault(transition.source, []).append(name)
    for source, names in exits.items():
        for phase in setup.phases if len(names) > 1 else ():
            if np.any(sum(evaluate(model.rates[one], phase.values) == np.inf for one in names) > 1):
                raise InputError(
                    f"{source} has several exits with an infinite rate, which leaves their shares "
                    f"undefined. Give it a stay above 0, or take it out of the model."
                )


def _is_one_population(setup: Setup) -> bool:
    return not setup.population.town_names and not setup.population.group_names


def _check_section_fits(setup: Setup, initial: Mapping[str, Any]) -> None:
    """The section's immune belong to its own population, and so do its shares of a total of 1."""
    model, is_one = setup.model, _is_one_population(setup)
    if not model.initial or (is_one and model.compartments[0] not in initial):
        return
    section = {name: evaluate(tree, setup.values).max() for name, tree in model.initial.items()}
    total, people = sum(section.values()), setup.start.sum()
    if abs(total - people) <= SAME_SIZE * people:
        return
    infected, is_share = Infection(model).infected, abs(total - 1) <= SAME_SIZE
    for name in kept_of_the_section(model, initial, is_one):
        if (name not in infected or is_share) and section[name] > 0:
            raise InputError(
                f"initial needs a number for {name}, which may be 0. The model's section initial "
                f"has {section[name]:,.10g} of its {total:,.10g} people in {name}, but this "
                "population has another size."
            )


def _check_whole_people(setup: Setup, initial: Mapping[str, Any], fitted: Collection[str]) -> None:
    model = setup.model
    for (name, _), amount in amounts(model, initial, _is_one_population(setup)):
        amount = model.written_out(amount) if isinstance(amount, Tree) else amount
        amount = parsed(amount, model, f"initial {name}")
        people = evaluated(amount, setup.values).astype(float).max()
        if names_in(amount).isdisjoint(fitted) and ROUNDING < people < 1 - ROUNDING:
            raise InputError(
                f"initial {name} is {people:g}, but a stochastic method counts whole people. "
                "Give numbers of people in place of shares, or use the method ode."
            )


def check_schedule(setup: Setup, end: float, days: Floats | None = None, first: int = 0) -> None:
    """Of the changes from `first` on, for runs that last until `end`.

    days[set, change] are some days that the changes may have, if those are fitted.
    """
    changes, read = setup.changes, _names_read(setup.model)
    days = np.array([[change.day for change in changes]]) if days is None else days
    read |= {name for change in changes for name in change.names}
    for position in range(first, len(changes)):
        change, where = changes[position], f"schedule[{position - first}]"
        if reason := _why_idle(setup, change, read):
            raise InputError(f"{where} can have no effect, since {reason}")
        if setup.taking_effect(days[:, position].min()) >= end:
            raise InputError(
                f"{where} can have no effect, since it comes {change.day:g} days after the start "
                f"and the last result {end:g} days after it. Move it, delete it, or ask for more "
                "days."
            )
        people = change.move.people if change.move else 0
        if setup.method != "ode" and not names_in(people) and 0 < evaluated(people, {}).item() < 1:
            raise InputError(
                f"{where} moves {people} people, but a stochastic method counts whole people. Give "
                "a number of people in place of a share."
            )
        if name := _changed_earlier(setup, position, days):
            raise InputError(
                f"{where} uses {name}, which the schedule has changed by then. Write "
                f"current({name}) for its value just before this change, or initial({name}) for "
                "its value before any change."
            )


def check_reporting(
    model: Model,
    where: str,
    changed: Collection[str],
    day: float,
    rows: "pd.DataFrame",
    moment: Callable[[float], str],
) -> None:
    """A row of `rows` counts from `since` to `time`, with a single value of each parameter."""
    for observation in model.observations:
        used = model.observed_names(observation, without=OF_THE_NOISE)
        names = sorted(used & {*changed} & {*model.parameters})
        if not names or used.isdisjoint(model.transitions):
            continue
        own = rows[rows.observation == observation]
        split = own[(own.since < day - ROUNDING) & (own.time > day + ROUNDING)]
        if len(split):
            since, until = moment(split.since.iloc[0]), moment(split.time.iloc[0])
            raise InputError(
                f"{where} changes {names[0]} within an interval over which {observation} is "
                f"counted with a single value of it. Move the change to {since} or {until}, or "
                "count the reports with a transition of their own."
            )


def _names_read(model: Model) -> set[str]:
    """By a run, once it has its initial state."""
    read = [rate.names for rate in model.rates.values()]
    read += map(model.observed_names, model.observations)
    return {f"current({name})" for names in read for name in names}


def _why_idle(setup: Setup, change: Change, read: Collection[str]) -> str | None:
    for name in change.values:
        if f"current({name})" not in read:
            return f"no rate or observation uses {name}. Change a parameter that one of them uses."
    if change.towns == [] or (change.move and not change.move.cells.any()):
        return "its list of towns or groups is empty. Name some, or leave the list out."
    if change.travel is not None and not setup.has_commuters:
        return "nobody commutes in this matrix. Leave travel out."
    return None


def _changed_earlier(setup: Setup, position: int, days: Floats) -> str | None:
    """A name that stands by itself in this change, and may no longer have its initial value."""
    change, own = setup.changes[position], days[:, position]
    for name in sorted(change.names & setup.model.parameters.keys()):
        reads_itself_alone = name not in change._replace(values={**change.values, name: 0}).names
        for at, other in enumerate(setup.changes):
            if name not in other.values or (at == position and reads_itself_alone):
                continue
            are_apart = change.towns and other.towns and {*change.towns}.isdisjoint(other.towns)
            is_earlier = days[:, at] <= own if at <= position else days[:, at] < own
            if is_earlier.any() and not are_apart:
                return name
    return None
