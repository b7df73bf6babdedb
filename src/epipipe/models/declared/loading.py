"""Finds a model's source, and loads it."""

import warnings
from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.models.declared.builtin import BUILT_IN
from epipipe.models.declared.entries import Entry, Faults, entry_of_text
from epipipe.models.declared.model import Model
from epipipe.models.declared.sections import Sections

LARGEST_FILE = 200_000  # bytes
Source = Model | str | PathLike[str] | Mapping[str, Any]


def load_model(source: Source) -> Model:
    """Read and check a compartment model. docs/declaring.md describes its sections.

    Args:
        source: the path of a YAML file, a dict with the same content, or the name of a built-in
            model: sir, sis, seir or seiiar.

    Raises:
        ValueError: with every error of the source, each with its line.
    """
    model, doubts = read_model(source)
    for doubt in doubts:
        warnings.warn(doubt, UserWarning, stacklevel=2)
    return model


def read_model(source: Source) -> tuple[Model, list[str]]:
    """The model, and the warnings about it."""
    if isinstance(source, Model):
        return source, []
    if isinstance(source, Mapping):
        return _checked(Entry(source), "the model")
    if not isinstance(source, str | PathLike):
        raise InputError(f"model must be a path, a dict or a built-in name; got {source!r}")
    if source in BUILT_IN:
        return built_in(source), []
    return _checked(entry_of_text(_text_of(Path(source)), str(source)), str(source))


@cache
def built_in(name: str) -> Model:
    return _checked(entry_of_text(BUILT_IN[name], name), name)[0]


def _checked(root: Entry, source: str) -> tuple[Model, list[str]]:
    sections = Sections(root, Faults(source))
    return sections.model(), sections.warnings


def _text_of(path: Path) -> str:
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "that is no path"
        raise InputError(
            f"cannot read the model {str(path)[:200]!r}: {reason}. Give a file, or one of "
            f"{', '.join(BUILT_IN)}."
        ) from None
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path} has over {LARGEST_FILE:,} bytes, which is too many for a model")
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeError:
        raise InputError(f"{path} is not text in UTF-8; save it as that") from None
