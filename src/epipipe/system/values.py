"""The numbers that a model is run with: its parameters, and the contact matrices."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.checks import Number, validated
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, parse, plain_number, suggestion
from epipipe.model.model import Model
from epipipe.system.contacts import contact_matrix

Values = dict[str, Floats]  # each is [group, town], where either may have the length 1
Contacts = dict[str | None, Floats]  # for each setting, and under None their sum


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1


def parameter_values(model: Model, given: Any, groups: Sequence[str], tabled: Values) -> Values:
    """Of all parameters. The given ones come before a table's, and those before the model's own."""
    values = tabled | checked_values(model, {} if given is None else given, groups, "parameters")
    own = {name: value for name, value in model.parameters.items() if name not in values}
    return values | checked_values(model, own, groups, "the model")


def checked_values(model: Model, given: Any, group_names: Sequence[str], where: str) -> Values:
    groups = len(group_names)
    if not hasattr(given, "items"):
        raise InputError(
            f'{where} must map names to values, such as {{"beta": 0.3}}; got {given!r}'
        )
    values = {}
    for name, value in given.items():
        if name not in model.parameters:
            hint = suggestion(str(name), model.parameters)
            raise InputError(f"{where}: the model has no parameter {name}; {hint}")
        labels = list(map(str, value.keys())) if hasattr(value, "keys") else []
        if isinstance(value, Mapping):  # as a Series is stored with a posterior
            value = list(value.values())
        if is_list(value) and (len(value) != groups or not groups):
            raise InputError(
                f"{where}: {name} has {len(value)} values, but there are {groups or 'no'} groups; "
                f"give one value{', or one for each group' if groups else ', or give groups'}"
            )
        if labels and labels not in (list(group_names), list(map(str, range(groups)))):
            raise InputError(
                f"{where}: {name} is labelled {', '.join(labels)}; give its values in the order "
                f"of the groups, which is {', '.join(group_names)}"
            )
        numbers = [
            _number(one, f"{where}: {name}") for one in (value if is_list(value) else [value])
        ]
        values[name] = np.array(numbers)[:, None]
    return values


def _number(value: Any, where: str) -> float:
    if not isinstance(value, str):
        return float(validated(where, value, Number))
    try:
        return plain_number(value)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def in_the_parameters(
    expression: str | Tree,
    model: Model,
    where: str,
    functions: Sequence[str] = (),
    others: Collection[str] = (),
) -> Tree:
    """Parsed and written out. It is refused if it reads anything but parameters and `others`."""
    try:
        tree = parse(expression, functions) if isinstance(expression, str) else expression
        tree = model.written_out(tree)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    unknown = sorted(tree.names - {"pi", *model.parameters, *others})
    if unknown := unknown + ["mixing"] * tree.mixes + ["delayed"] * len(tree.delays):
        hint = suggestion(unknown[0], model.parameters)
        raise InputError(f"{where}: {unknown[0]} is no parameter; {hint}")
    return tree


def checked_contacts(contacts: Any, model: Model, groups: Sequence[str]) -> Contacts:
    if contacts is None:
        return {}
    if not groups:
        raise InputError("contacts needs groups, which say how many people each row stands for")
    named = contacts if isinstance(contacts, Mapping) else {None: contacts}
    matrices = {name: contact_matrix(one, name, groups) for name, one in named.items()}
    if missing := model.contact_settings - {None, *matrices}:
        setting = min(map(str, missing))
        hint = suggestion(setting, map(str, filter(None, matrices)))
        if None in matrices:
            hint = "give a matrix for each setting, under its name"
        raise InputError(f"the model mixes in the setting {setting}, which contacts lacks; {hint}")
    return matrices | {None: np.sum(list(matrices.values()), axis=0)} if matrices else {}
