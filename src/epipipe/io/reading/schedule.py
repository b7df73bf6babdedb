"""A schedule of interventions, from a YAML file."""

from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.models.declared.entries import Entry, Faults, entry_of_file
from epipipe.models.declared.scope import plain_number

EXAMPLE = "`- {day: 30, beta: 0.2}`"
TEXTS = ("towns", "groups", "move", "people")  # so that the town 0301 keeps its zero


def read_schedule(
    path: Path, has_expressions: bool = False
) -> tuple[list[dict[str, Any]], list[str]]:
    """The changes as `simulate` takes them, and for messages the place of each.

    A calibration's schedule `has_expressions` and dates, which stay text.
    """
    root, faults = entry_of_file(path), Faults(str(path))
    changes, places = [], []
    with faults.at(root):
        for entry in _listed(root):
            changes.append(_change(entry, faults, has_expressions))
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


def _change(entry: Entry, faults: Faults, has_expressions: bool) -> dict[str, Any]:
    change: dict[str, Any] = {}
    with faults.at(entry):
        for key, value in entry.pairs():
            with faults.at(value):
                if key in change:
                    raise InputError("is given twice; begin each change with a dash")
                is_text = key in TEXTS or (has_expressions and key != "travel")
                read = str if is_text else plain_number
                is_list = value.is_list and key != "move"
                change[key] = (
                    [read(one.text()) for one in value.elements()]
                    if is_list
                    else read(value.text())
                )
    return change
