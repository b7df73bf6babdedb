"""The schedule of a calibration, whose days and values may be expressions in the parameters."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.surveillance import Surveillance
from epipipe.models import checks
from epipipe.models.declared.model import Model
from epipipe.models.declared.parsing import parse, suggestion
from epipipe.models.declared.population import listed
from epipipe.models.declared.schedule import checked_entries
from epipipe.models.declared.trees import Tree, evaluate, joined, number
from epipipe.models.declared.values import Values

Entry = Mapping[str, Any]  # as for `simulate`, with a Tree for each expression
_DATE = re.compile(r"\d{4}-\d\d?-\d\d?")  # which would also be a subtraction


def timed_entries(schedule: Any, model: Model, data: Surveillance) -> list[Entry]:
    """With the expressions parsed, and the days counted from the initial state."""
    entries: list[Entry] = []
    for position, given in enumerate(checked_entries(() if schedule is None else schedule)):
        entry, where = dict(given), f"schedule[{position}]"
        if "day" in entry:
            entry["day"] = _day(entry["day"], model, data, f"{where}: day")
        for key in entry.keys() & {"people", *model.parameters} - {"day"}:
            entry[key] = _parsed(entry[key], model, f"{where}: {key}")
        if isinstance(entry.get("travel"), str):
            raise InputError(f"{where}: travel must be a number, and cannot be fitted")
        entries.append(entry)
    return entries


def _day(day: Any, model: Model, data: Surveillance, where: str) -> Tree:
    if isinstance(day, date | np.datetime64) or (isinstance(day, str) and _DATE.fullmatch(day)):
        if data.start_date is None:
            raise InputError(f"{where} is the date {day}, but the data have no dates; give a time")
        try:
            return number((pd.Timestamp(day) - pd.Timestamp(data.start_date)) / pd.Timedelta("1D"))
        except ValueError:
            raise InputError(f"{where}: {day} is no date of the form 2020-03-12") from None
    tree = _parsed(day, model, where) if isinstance(day, str) else number(checks.finite(where, day))
    return joined("-", tree, number(data.start)) if data.start else tree


def _parsed(value: Any, model: Model, where: str) -> Any:
    if isinstance(value, list | tuple):
        return [_parsed(one, model, where) for one in value]
    if not isinstance(value, str):
        return value
    try:
        tree = model.written_out(parse(value))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    for name in sorted(tree.names - {"pi", *model.parameters}) + ["mixing"] * tree.mixes:
        raise InputError(f"{where}: {name} is no parameter; {suggestion(name, model.parameters)}")
    return tree


def evaluated(value: Any, values: Values) -> Floats:
    """[…, group, town], where any of them may have the length 1."""
    if isinstance(value, Tree):
        return np.atleast_2d(evaluate(value, values))
    if not np.iterable(value):
        return np.full((1, 1), value, float)
    each = np.broadcast_arrays(*(evaluated(one, values) for one in value))
    own = [one[..., min(group, one.shape[-2] - 1), :] for group, one in enumerate(each)]
    return np.stack(own, axis=-2)


def filled_in(entry: Entry, values: Values) -> dict[str, Any]:
    """The entry that `simulate` takes. A change before the initial state holds from the start."""
    plain = dict(entry)
    for key, value in entry.items():
        if any(isinstance(one, Tree) for one in listed(value)):
            found = evaluated(value, values).ravel().tolist()
            plain[key] = found if len(found) > 1 or isinstance(value, list) else found[0]
    if isinstance(plain.get("day"), float):
        plain["day"] = max(plain["day"], 0.0)
    return plain
