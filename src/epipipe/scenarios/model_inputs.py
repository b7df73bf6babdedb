"""Reads the files of a case that runs a declared model, and holds the case against them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from os.path import expanduser
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.io.published import sha256_of
from epipipe.io.reading.contacts import read_groups, with_files_read
from epipipe.models.declared.arguments import set_up
from epipipe.models.declared.builtin import BUILT_IN
from epipipe.models.declared.loading import read_model
from epipipe.models.declared.model import Model
from epipipe.models.declared.parsing import suggestion
from epipipe.models.declared.setup import Setup
from epipipe.models.matrix import Matrix, occupied_cells, scale_travel
from epipipe.scenarios.inputs import typed_town
from epipipe.scenarios.model_case import ModelCase


@cache  # the cases of a grid mostly share their files
def read_once(read: Callable[[Any], Any], path: str) -> Any:
    return read(path)


def model_of(case: ModelCase) -> tuple[Model, list[str]]:
    """With the warnings about it."""
    return (
        read_once(read_model, case.model) if isinstance(case.model, str) else read_model(case.model)
    )


def setup_of_model(case: ModelCase, model: Model, matrix: Matrix | None) -> Setup:
    groups = _read(read_groups, case.groups)
    if isinstance(groups, Mapping):
        groups = {_text(name, "groups"): people for name, people in groups.items()}
    schedule = [change.model_dump(exclude_none=True) for change in case.schedule]
    for change in schedule:
        if "towns" in change and matrix:
            change["towns"] = [typed_town(town, matrix) for town in change["towns"]]
    setup = set_up(
        model,
        parameters=case.all_parameters,
        initial=_initial(case, model, matrix),
        matrix=_with_travel(matrix, case.travel) if matrix else None,
        groups=groups,
        contacts=_contacts(case.contacts),
        schedule=schedule,
        by=case.reported_by,
        **case.model_dump(include={"method", "days", "dt", "commuting_groups", "first_half"}),
    )
    return _with_immune(setup, case.immune) if case.immune else setup


def outputs_of(case: ModelCase, model: Model) -> tuple[str, ...]:
    """By default the infected compartments, or all if the model names none, and the transitions."""
    known = [*model.compartments, *model.transitions]
    for name in [name for name in case.outputs or () if name not in known]:
        raise InputError(
            f"outputs: {name} is no compartment or transition; {suggestion(name, known)}"
        )
    default = [*(model.infected or model.compartments), *model.transitions]
    return tuple(dict.fromkeys(case.outputs or default))


def files_of(case: ModelCase) -> dict[str, dict[str, Any]]:
    """As the metadata of a table lists them. They must have been read."""
    return {
        path: {"sha256": read_once(_sha256, path), "stand_in": False, "layout": what, "notes": []}
        for path, what in _paths(case)
        if isinstance(path, str)
    }


def _paths(case: ModelCase) -> Iterator[tuple[Any, str]]:
    if case.model_name not in BUILT_IN:
        yield case.model, "a model"
    yield case.groups, "the people in each group"
    by_setting = case.contacts.values() if isinstance(case.contacts, dict) else [case.contacts]
    yield from ((one, "a contact matrix") for one in by_setting)


def _sha256(path: str) -> str:
    return sha256_of(Path(path).expanduser())


def _read(read: Callable[[Any], Any], value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return read_once(read, expanduser(value))  # noqa: PTH111 (Path's raises for an unknown user)


def _contacts(contacts: Any) -> Any:
    if isinstance(contacts, dict):
        return {str(name): _read(with_files_read, one) for name, one in contacts.items()}
    return _read(with_files_read, contacts)


def _initial(case: ModelCase, model: Model, matrix: Matrix | None) -> dict[str, Any]:
    initial = dict(case.initial)
    if case.exposed is not None:
        if not model.infected:
            raise InputError("exposed needs a model that lists its infected; use initial instead")
        if (first := model.infected[0]) in initial:
            raise InputError(f"exposed and initial both give {first}; delete one")
        initial[first] = case.exposed
    return {name: _keyed_by_text(people, matrix) for name, people in initial.items()}


def _keyed_by_text(people: Any, matrix: Matrix | None) -> Any:
    """As the job gets it, whose settings have been through JSON."""
    if not isinstance(people, dict):
        return people
    keyed = {}
    for key, value in people.items():
        text = _text(key, "initial")
        keyed[typed_town(key, matrix) if matrix else text] = _keyed_by_text(value, None)
    if len(keyed) < len(people):
        raise InputError("initial has a town or a group twice, with quotes and without")
    return keyed


def _text(name: Any, where: str) -> str:
    if type(name) not in (int, str):
        raise InputError(f"{where}: YAML reads a name as {name}; put it in quotes")
    return str(name)


def _with_travel(matrix: Matrix, travel: float) -> Matrix:
    if travel == 1:
        return matrix
    _, home, work, size = scale_travel(occupied_cells(matrix), travel, matrix.names)
    return matrix.with_cells(matrix.names, home, work, size)


def _with_immune(setup: Setup, share: float) -> Setup:
    """From S to SEIIaR's last compartment. Running totals are rounded, for the smallest cells."""
    cells, start = setup.population.cells, setup.start.copy()
    in_order = np.lexsort((cells.group, cells.home))
    totals = share * np.cumsum(cells.size[in_order])
    wanted = np.diff(totals if setup.method == "ode" else np.rint(totals), prepend=0)
    immune = np.minimum(wanted, start[0, in_order]).astype(start.dtype)
    start[0, in_order] -= immune
    start[-1, in_order] += immune
    return replace(setup, start=start)
