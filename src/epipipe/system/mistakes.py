"""Refuses input that could be run, but would hardly give what the user meant.

A stored posterior is not held against these checks, so that it keeps the meaning it was made with.
"""

from collections.abc import Callable, Collection
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.model.expressions import IN_TOTAL, WEEKDAY, evaluate
from epipipe.model.infection import infection_of
from epipipe.model.model import DAY_OF_WEEK, Model
from epipipe.system.schedule import Change, evaluated, names_in
from epipipe.system.spec import Spec
from epipipe.system.system import System, build
from epipipe.system.timeline import days_of

if TYPE_CHECKING:
    import pandas as pd

ROUNDING = 1e-9  # people; what a difference of two equal products may leave
SAME_SIZE = 1e-3  # the share by which two totals may differ, and still count the same people


def checked_system(spec: Spec) -> System:
    """For a user's simulation."""
    check_system(system := build(spec))
    check_schedule(system, system.end)
    return system


def check_system(system: System, fitted: Collection[str] = ()) -> None:
    """The values of the `fitted` parameters mean nothing yet."""
    _check_contacts_are_used(system)
    _check_infinite_rates(system)
    _check_section_fits(system)
    _check_flows_in_total(system)
    _check_delays(system, fitted)
    if system.method != "ode":
        _check_whole_people(system, fitted)


def _check_contacts_are_used(system: System) -> None:
    used = system.model.contact_settings
    if system.contacts and not used:
        raise InputError(
            "contacts would have no effect, since no rate uses mixing. Write mixing(I) in place "
            "of I / N, or leave the contacts out."
        )
    if None not in used and (
        idle := [name for name in system.contacts if name and name not in used]
    ):
        raise InputError(
            f"contacts has the setting {idle[0]}, which no rate uses. Add a term such as "
            f"mixing(I, {idle[0]}), or leave that setting out."
        )


def _check_infinite_rates(system: System) -> None:
    model, exits = system.model, dict[str | None, list[str]]()
    for name, transition in model.transitions.items():
        if transition.source and model.is_constant(model.rates[name]):
            exits.setdefault(transition.source, []).append(name)
    values = system.timeline().values
    for source, names in exits.items():
        if np.any(sum(evaluate(model.rates[one], values) == np.inf for one in names) > 1):
            raise InputError(
                f"{source} has several exits with an infinite rate, which leaves their shares "
                f"undefined. Give it a stay above 0, or take it out of the model."
            )


def _check_section_fits(system: System) -> None:
    """The section's immune belong to its own population, and so do its shares of a total of 1."""
    model, placements = system.model, system.initial.placements
    kept = [one for one in placements if not one.is_given and not one.is_from_a_table]
    if not kept or not system.initial.is_new_population:
        return
    section = {name: evaluate(tree, system.values).max() for name, tree in model.initial.items()}
    total, people = sum(section.values()), system.start.sum()
    if abs(total - people) <= SAME_SIZE * people:
        return
    infected, is_share = infection_of(model).infected, abs(total - 1) <= SAME_SIZE
    for name, *_ in kept:
        if (name not in infected or is_share) and section[name] > 0:
            raise InputError(
                f"initial needs a number for {name}, which may be 0. The model's section initial "
                f"has {section[name]:,.10g} of its {total:,.10g} people in {name}, but this "
                "population has another size."
            )


def _check_flows_in_total(system: System) -> None:
    model, values = system.spec.model, system.values
    for name, transition in model.transitions.items():
        source, rate = transition.source, model.written_out(transition.rate)
        shapes = [values[one].shape for one in rate.names & values.keys()]
        is_local = rate.mixes or not rate.names.isdisjoint(["N", *model.compartments])
        is_local |= any(towns > 1 for _, towns in shapes)
        if transition.total and system.population.towns > 1 and not is_local:
            raise InputError(
                f"every town would get all of {transition.total} in {name}. Give each town its own "
                f"number in a table of covariates, or write {transition.total.as_operand(3)} * N / "
                "PEOPLE, with the people of all towns."
            )
        by_group = [one for one in rate.names & model.covariates.keys() if len(values[one]) > 1]
        divisors = (node.branches[1] for node in rate.nodes() if node.kind == "/")
        if by_group and any(source in one.names for one in divisors):
            raise InputError(
                f"in {name}, {min(by_group)} is each group's own, but {source} counts all groups "
                f"together. For so many people a day in each group, write `at {min(by_group)}"
                f"{IN_TOTAL}`."
            )


def _check_delays(system: System, fitted: Collection[str]) -> None:
    for delay in system.model.delays:
        for tree in delay.branches[1:]:
            value = evaluate(tree, system.values)
            if tree.names.isdisjoint(fitted) and not np.all((value >= 0) & (value < np.inf)):
                raise InputError(
                    f"{delay} needs a mean and sd of at least 0, but {tree} is {value.min():g}"
                )


def _check_whole_people(system: System, fitted: Collection[str]) -> None:
    for name, amount, *_ in system.initial.placements:
        people = evaluated(amount, system.values).astype(float).max()
        if names_in(amount).isdisjoint(fitted) and ROUNDING < people < 1 - ROUNDING:
            raise InputError(
                f"initial {name} is {people:g}, but a stochastic method counts whole people. "
                "Give numbers of people in place of shares, or use the method ode."
            )


def check_schedule(system: System, end: float, days: Floats | None = None, first: int = 0) -> None:
    """Of the changes from `first` on, for runs that last until `end`.

    days[set, change] are some days that the changes may have, if those are fitted.
    """
    if not (changes := system.changes):
        return
    read, own_days = _names_read(system.model), days_of(changes, system.values)
    days = own_days if days is None else days
    read |= {name for change in changes for name in change.names}
    for position in range(first, len(changes)):
        change, where = changes[position], f"schedule[{position - first}]"
        if reason := _why_idle(system, change, read):
            raise InputError(f"{where} can have no effect, since {reason}")
        if system.taking_effect(days[:, position].min()) >= end:
            raise InputError(
                f"{where} can have no effect, since it comes {own_days[0, position]:g} days after "
                f"the start and the last result {end:g} days after it. Move it, delete it, or ask "
                "for more days."
            )
        people = change.move.people if change.move else 0
        if system.method != "ode" and not names_in(people) and 0 < evaluated(people, {}).item() < 1:
            raise InputError(
                f"{where} moves {people} people, but a stochastic method counts whole people. Give "
                "a number of people in place of a share."
            )
        if name := _changed_earlier(system, position, days):
            raise InputError(
                f"{where} uses {name}, which the schedule has changed by then. Write "
                f"current({name}) for its value just before this change, or initial({name}) for "
                "its value before any change."
            )


def check_reporting(
    system: System,
    rows: "pd.DataFrame",
    moment: Callable[[float], str],
    first: int = 0,
    fitted: Collection[str] = (),
) -> None:
    """Of the changes from `first` on. A fitted day stands for the interval in which it falls.

    A row of `rows` counts from `since` to `time`, with a single value of each parameter.
    """
    model, changes, origin = system.model, system.changes[first:], system.spec.origin
    days = days_of(changes, system.values)[0] + (origin.time if origin else 0)
    _check_weekdays(model, rows, moment)
    reported = [*model.observations, *model.outputs]
    for (position, change), observation in product(enumerate(changes), reported):
        used, day = model.observed_names(observation, with_spread=False), days[position]
        names = sorted(used & change.values.keys())
        if not names or used.isdisjoint(model.transitions) or change.day.names & {*fitted}:
            continue
        own = rows if observation in model.outputs else rows[rows.observation == observation]
        if len(split := own[(own.since < day - ROUNDING) & (own.time > day + ROUNDING)]):
            since, until = moment(split.since.iloc[0]), moment(split.time.iloc[0])
            raise InputError(
                f"schedule[{position}] changes {names[0]} within an interval over which "
                f"{observation} is counted with a single value of it. Move the change to {since} "
                f"or {until}, or count the reports with a transition of their own."
            )


def _check_weekdays(model: Model, rows: "pd.DataFrame", moment: Callable[[float], str]) -> None:
    for observation in model.observations:
        used = model.observed_names(observation)
        if DAY_OF_WEEK not in used or used.isdisjoint(model.transitions):
            continue
        own = rows[(rows.observation == observation) & (rows.time > rows.since)]
        if len(other := own[(own.time - own.since - 1).abs() > ROUNDING]):
            raise InputError(
                f"{WEEKDAY} is for daily reports, but {observation} is counted from "
                f"{moment(other.since.iloc[0])} to {moment(other.time.iloc[0])}; leave it out"
            )


def _names_read(model: Model) -> set[str]:
    """By a run, once it has its initial state."""
    arguments = (tree for one in model.processes.values() for tree in one.arguments.values())
    read = [model.names_in_rates, model.names_reported]
    read += (model.written_out(tree).names for tree in arguments)
    return {f"current({name})" for names in read for name in names}


def _why_idle(system: System, change: Change, read: Collection[str]) -> str | None:
    for name in change.values:
        if f"current({name})" not in read:
            return f"no rate or observation uses {name}. Change a parameter that one of them uses."
    if change.towns == () or (change.move and change.move.groups == ()):
        return "its list of towns or groups is empty. Name some, or leave the list out."
    if change.travel is not None and not system.has_commuters:
        return "nobody commutes in this matrix. Leave travel out."
    return None


def _changed_earlier(system: System, position: int, days: Floats) -> str | None:
    """A name that stands by itself in this change, and may no longer have its initial value."""
    change, own = system.changes[position], days[:, position]
    for name in sorted(change.names & system.model.parameters.keys()):
        reads_itself_alone = name not in change._replace(values={**change.values, name: 0}).names
        for at, other in enumerate(system.changes):
            if name not in other.values or (at == position and reads_itself_alone):
                continue
            are_apart = change.towns and other.towns and {*change.towns}.isdisjoint(other.towns)
            is_earlier = days[:, at] <= own if at <= position else days[:, at] < own
            if is_earlier.any() and not are_apart:
                return name
    return None
