"""Finds a model's source, and loads it."""

from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.models.declared.builtin import BUILT_IN
from epipipe.models.declared.entries import Entry, Faults, entry_of_file, entry_of_text
from epipipe.models.declared.model import Model
from epipipe.models.declared.sections import Sections

Source = Model | str | PathLike[str] | Mapping[str, Any]


def load_model(source: Source) -> Model:
    """Read and check a compartment model. docs/declaring.md describes its sections.

    Args:
        source: the path of a YAML file, a dict with the same content, or the name of a built-in
            model: sir, sis, seir or seiiar.

    Raises:
        ValueError: with every error of the source, each with its line.
    """
    if isinstance(source, Model):
        return source
    if isinstance(source, Mapping):
        return _checked(Entry(source), "the model")
    if not isinstance(source, str | PathLike):
        raise InputError(f"model must be a path, a dict or a built-in name; got {source!r}")
    if isinstance(source, str) and source in BUILT_IN:
        return built_in(source)
    remedy = f" Give a model's file, or one of {', '.join(BUILT_IN)}."
    return _checked(entry_of_file(Path(source), remedy), str(source))


@cache
def built_in(name: str) -> Model:
    return _checked(entry_of_text(BUILT_IN[name], name), name)


def _checked(root: Entry, source: str) -> Model:
    return Sections(root, Faults(source)).model()
