"""Reads the model, groups and contacts that the settings name, as `simulate` would take them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from os.path import expanduser
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.io.contacts import oriented_contacts, read_groups, with_files_read
from epipipe.io.published import Sources, sha256_of
from epipipe.models.declared.builtin import BUILT_IN
from epipipe.models.declared.loading import load_model
from epipipe.models.declared.model import Model
from epipipe.models.matrix import Matrix
from epipipe.setups.matrix import typed_town
from epipipe.setups.settings import ModelChange, WithModel


@cache  # the cases of a grid mostly share their files
def read_once(read: Callable[[Any], Any], path: str) -> Any:
    return read(path)


def model_of(case: WithModel) -> Model:
    is_file = isinstance(case.model, str)
    model: Model = read_once(load_model, case.model) if is_file else load_model(case.model)
    return model


def keywords_of(case: WithModel, matrix: Matrix | None) -> dict[str, Any]:
    """Those that `simulate` and `calibrate` share, but for the schedule."""
    groups = _read(read_groups, case.groups)
    if isinstance(groups, Mapping):
        groups = {as_text(name, "groups"): people for name, people in groups.items()}
    return {
        "initial": {name: keyed_by_text(people, matrix) for name, people in case.initial.items()},
        "matrix": matrix,
        "groups": groups,
        "contacts": oriented_contacts(_contacts(case.contacts), groups, case.contact_rows, "key"),
        **case.model_dump(include={"method", "parameters", "dt", "commuting_groups", "first_half"}),
    }


def schedule_of(changes: Iterable[ModelChange], matrix: Matrix | None) -> list[dict[str, Any]]:
    schedule = [change.model_dump(exclude_none=True) for change in changes]
    for change in schedule:
        if "towns" in change and matrix:
            change["towns"] = [typed_town(town, matrix) for town in change["towns"]]
    return schedule


def files_of(case: WithModel) -> Sources:
    """They must have been read."""
    return {path: listed(path, what) for path, what in _paths(case) if isinstance(path, str)}


def listed(path: str, what: str) -> dict[str, Any]:
    return {"sha256": read_once(_sha256, path), "stand_in": False, "layout": what, "notes": []}


def _paths(case: WithModel) -> Iterator[tuple[Any, str]]:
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


def keyed_by_text(people: Any, matrix: Matrix | None) -> Any:
    """As the job gets it, whose settings have been through JSON."""
    if not isinstance(people, dict):
        return people
    keyed = {}
    for key, value in people.items():
        text = as_text(key, "initial")
        keyed[typed_town(key, matrix) if matrix else text] = keyed_by_text(value, None)
    if len(keyed) < len(people):
        raise InputError("initial has a town or a group twice, with quotes and without")
    return keyed


def as_text(name: Any, where: str) -> str:
    if type(name) not in (int, str):
        raise InputError(f"{where}: YAML reads a name as {name}; put it in quotes")
    return str(name)
