"""Checks the arguments of `simulate`, and makes their Setup."""

from typing import Any

import numpy as np

from epipipe import checks
from epipipe.errors import InputError
from epipipe.model.model import Model
from epipipe.system import initial as starts
from epipipe.system import mistakes
from epipipe.system import population as people
from epipipe.system.matrix import Matrix, numbered, occupied_cells
from epipipe.system.population import Population, listed
from epipipe.system.schedule import checked_change, checked_entries, travel_levels
from epipipe.system.spec import STEPPED, longest_step, method_for
from epipipe.system.system import HALVES, METHODS, Setup
from epipipe.system.values import checked_contacts, checked_values


def set_up(model: Model, **arguments: Any) -> Setup:
    """For a user's arguments, which are also refused if they can hardly be what was meant."""
    setup = build(model, **arguments)
    mistakes.check_set_up(setup, arguments.get("initial"))
    mistakes.check_schedule(setup, setup.end)
    return setup


def build(
    model: Model,
    *,
    method: str = "binomial",
    parameters: Any = None,
    initial: Any = None,
    days: float = 180,
    dt: float | None = None,
    every: float = 1,
    matrix: Any = None,
    groups: Any = None,
    contacts: Any = None,
    commuting_groups: Any = None,
    schedule: Any = (),
    first_half: str = "night",
    by: Any = None,
) -> Setup:
    """The contacts are arrays by now, and no files."""
    checks.one_of("method", method, list(METHODS))
    checks.one_of("first_half", first_half, HALVES)
    days, every = checks.non_negative("days", days), checks.positive("every", every)
    method, is_open = method_for(method, dt), dt is None
    periods = [every, *[0.5] * (matrix is not None)] if method in STEPPED else []
    dt = longest_step(periods) if dt is None else checks.positive("dt", dt)
    _check_times(method, days, dt, every, matrix is not None)
    sizes, entries = (
        people.checked_groups(groups),
        checked_entries(() if schedule is None else schedule),
    )
    given = {} if parameters is None else parameters
    values = checked_values(model, given, list(sizes), "parameters")
    own = {name: value for name, value in model.parameters.items() if name not in values}
    values |= checked_values(model, own, list(sizes), "the model")

    initial, is_whole = starts.checked_initial(model, initial), method != "ode"
    if matrix is None and not sizes:
        start = starts.start_in_one_population(model, initial, values, is_whole)
        population = Population(people.one_town([start.sum()], is_whole))
    else:
        population = _population(matrix, sizes, commuting_groups, travel_levels(entries), is_whole)
        placed = starts.placements(model, initial, population)
        start = starts.start_in_cells(model, placed, values, population)
    if commuting_groups is not None and (matrix is None or not sizes):
        raise InputError("commuting_groups needs both a matrix and groups")
    changes = [
        checked_change(entry, f"schedule[{number}]", model, values, population)
        for number, entry in enumerate(entries)
    ]
    contacts = checked_contacts(contacts, model, population)
    kept = _kept(by, population)
    return Setup(
        model,
        method,
        population,
        start,
        values,
        days,
        dt,
        every,
        changes,
        contacts,
        first_half,
        kept,
        step="open" if is_open else "given",
    )


def _check_times(method: str, days: float, dt: float, every: float, has_matrix: bool) -> None:
    if method == "exact" and has_matrix:
        raise InputError("the method exact cannot take a matrix; use binomial or ode")
    if 0 < days < every * (1 - 1e-9) or days / every > checks.MOST_STEPS:
        raise InputError(f"every, {every:g}, does not fit days, {days:g}; change one of them")
    if method in STEPPED:
        if has_matrix:
            checks.steps_per_day(dt, half_days=True)
        if not checks.divides(dt, every):
            raise InputError(
                f"dt must divide every, the time between rows, which is {every:g}; got {dt!r}"
            )


def _population(
    matrix: Any, groups: dict[str, float], commuting: Any, levels: list[float], is_whole: bool
) -> Population:
    if matrix is None:
        if sum(groups.values()) > starts.MOST_PEOPLE or (is_whole and max(groups.values()) < 1):
            raise InputError("without a matrix, groups counts people, from 1 to 10¹² in all")
        return Population(people.one_town(list(groups.values()), is_whole), (), tuple(groups))
    pairs = occupied_cells(matrix)
    names = matrix.names if isinstance(matrix, Matrix) else numbered(pairs.towns)
    population = Population(people.cells_of_matrix(pairs, levels, is_whole), names)
    if not groups:
        return population
    travels = np.full(len(groups), commuting is None)
    for group in [] if commuting is None else listed(commuting):
        travels[people.find_group(group, list(groups), "commuting_groups")] = True
    return people.with_groups(population, groups, travels)


def _kept(by: Any, population: Population) -> tuple[str, ...]:
    there = {"town": population.town_names, "group": population.group_names}
    for name in [] if by is None else listed(by):
        checks.one_of("each entry of by", name, list(there))
        if not there[name]:
            raise InputError(f"by names {name}, but there are no {name}s")
    return tuple(name for name in there if there[name] and (by is None or name in listed(by)))
