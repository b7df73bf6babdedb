"""Refuses YAML whose aliases stand for more than can be held in memory."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import yaml

from epipipe.errors import InputError

MOST_REPEATED = 1_000_000  # characters that all the aliases of a text stand for
DEEPEST = 100  # lists and mappings within each other


@dataclass
class _Extent:
    """Of a value, with its aliases written out."""

    characters: int = 2  # its brackets, or the comma and the space after it
    depth: int = 0
    is_complete: bool = True


def check_aliases(text: str, source: str) -> None:
    """To be called before the text is loaded, since loading expands the merge keys."""
    anchored: dict[str | None, _Extent] = {}
    enclosing, repeated = [_Extent()], 0
    for event in _events(text):
        place = f"{source}, line {event.start_mark.line + 1 if event.start_mark else 1}"
        if isinstance(event, yaml.CollectionStartEvent):
            value = anchored[event.anchor] = _Extent(is_complete=False)
            enclosing.append(value)
        elif isinstance(event, yaml.CollectionEndEvent):
            value = enclosing.pop()
            value.is_complete = True
        elif isinstance(event, yaml.ScalarEvent):
            value = anchored[event.anchor] = _Extent(len(event.value) + 2)
        elif isinstance(event, yaml.AliasEvent) and event.anchor in anchored:
            value = anchored[event.anchor]
            repeated += value.characters
            if not value.is_complete:
                raise InputError(
                    f"{place}: the alias *{event.anchor} stands inside the value that it names, "
                    "which so has no end; delete it"
                )
            if repeated > MOST_REPEATED:
                raise InputError(
                    f"{place}: the aliases up to *{event.anchor} stand for over "
                    f"{MOST_REPEATED:,} characters, which is the limit; nest fewer aliases, and "
                    "put a large table into a file of its own"
                )
        else:
            continue
        if len(enclosing) + value.depth > DEEPEST:
            raise InputError(f"{place}: this is nested too deep; check its brackets and aliases")
        if value.is_complete:
            enclosing[-1].characters += value.characters
            enclosing[-1].depth = max(enclosing[-1].depth, value.depth + 1)


def _events(text: str) -> Iterator[yaml.Event]:
    """Bad syntax is left for the loader to report, which stops at the same place."""
    with suppress(yaml.YAMLError, ValueError, OverflowError):
        yield from yaml.parse(text, yaml.BaseLoader)
