"""A schedule of interventions, from a YAML file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.model.entries import Entry, Faults, entry_of_file
from epipipe.model.expressions import parse, plain_number
from epipipe.system.schedule import ANY_DATE, MOMENTS

EXAMPLE = "`- {day: 30, beta: 0.2}`"
TEXTS = ("towns", "groups", "move", "people")  # so that the town 0301 keeps its zero


def read_schedule(path: Path) -> tuple[list[dict[str, Any]], list[str]]:
    """The changes as `simulate` takes them, and for messages the place of each.

    Expressions and dates stay text.
    """
    root, faults = entry_of_file(path), Faults(str(path))
    changes, places = [], []
    with faults.at(root):
        for entry in _listed(root):
            changes.append(_change(entry, faults))
            places.append(f"{path}, line {entry.line}")
    faults.raise_any()
    return changes, places


def _listed(root: Entry) -> list[Entry]:
    """The list may stand under the key schedule, as in a scenario."""
    if root.is_mapping and [key for key, _ in root.pairs()] == ["schedule"]:
        root = root.pairs()[0][1]._replace(path="")
    if not root.is_list and not root.is_empty:
        raise InputError(f"should be a list with a line for each change, such as {EXAMPLE}")
    return root.elements()


def _number_or_expression(text: str) -> float | str:
    return text if ANY_DATE.fullmatch(text) or parse(text, MOMENTS).names else plain_number(text)


def _change(entry: Entry, faults: Faults) -> dict[str, Any]:
    change: dict[str, Any] = {}
    with faults.at(entry):
        for key, value in entry.pairs():
            with faults.at(value):
                if key in change:
                    raise InputError("is given twice; begin each change with a dash")
                read: Callable[[str], Any] = _number_or_expression
                if key in TEXTS:
                    read = str
                elif key == "travel":
                    read = plain_number
                is_list = value.is_list and key != "move"
                change[key] = (
                    [read(one.text()) for one in value.elements()]
                    if is_list
                    else read(value.text())
                )
    return change
