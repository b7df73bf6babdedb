"""The schedule of a calibration, whose days and values may be expressions in the parameters."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.surveillance import Surveillance
from epipipe.models import checks
from epipipe.models.declared.model import Model
from epipipe.models.declared.schedule import checked_entries
from epipipe.models.declared.schedule_values import evaluated, parsed
from epipipe.models.declared.trees import Tree, joined, number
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
            entry[key] = parsed(entry[key], model, f"{where}: {key}")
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
    is_text = isinstance(day, str)
    tree: Tree = parsed(day, model, where, ()) if is_text else number(checks.finite(where, day))
    return joined("-", tree, number(data.start)) if data.start else tree


def days_of(entries: Sequence[Entry], values: Values, sets: int) -> Floats:
    """[set, change]. A change before the initial state holds from the start."""
    days = np.zeros((sets, len(entries)))
    for position, entry in enumerate(entries):
        days[:, position] = np.maximum(evaluated(entry["day"], values), 0).ravel()
    return days


def with_its_day(entry: Entry, values: Values) -> dict[str, Any]:
    """The entry that `simulate` takes."""
    if "day" not in entry:
        return dict(entry)
    days = np.maximum(evaluated(entry["day"], values), 0).ravel().tolist()
    return {**entry, "day": days if len(days) > 1 else days[0]}
