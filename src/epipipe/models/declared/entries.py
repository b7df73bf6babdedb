"""A model's source, a file or a dict, as entries that know where they stand and hold plain text.

YAML's own types are never used. It would read 1e-4 as text, 010 as eight, and NO as false.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any, NamedTuple

import yaml

from epipipe.errors import InputError

MOST_SHOWN = 50  # faults


class Entry(NamedTuple):
    content: Any  # a node of YAML, or a part of the dict
    path: str = ""  # such as transitions.infection
    line: int = 0

    def text(self) -> str:
        content = self.content.value if isinstance(self.content, yaml.ScalarNode) else self.content
        if content is None or (isinstance(content, str) and not content.strip()):
            raise InputError("has no value; write one after the colon")
        if isinstance(content, bool) or not isinstance(content, str | Real):
            raise InputError("should be a single value, and not a list or a mapping")
        return str(content).strip()

    @property
    def is_list(self) -> bool:
        is_array = getattr(self.content, "ndim", 0) == 1
        return is_array or isinstance(self.content, yaml.SequenceNode | list | tuple)

    @property
    def is_empty(self) -> bool:
        if isinstance(self.content, yaml.ScalarNode):
            return self.content.value in ("", "~", "null")
        return self.content is None

    def elements(self) -> list["Entry"]:
        if self.is_empty:
            return []
        if not self.is_list:
            raise InputError("should be a list in square brackets, such as [E, I]")
        parts = self.content.value if isinstance(self.content, yaml.Node) else self.content
        return [Entry(part, self.path, _line(part)) for part in parts]

    def pairs(self) -> list[tuple[str, "Entry"]]:
        """A key may come twice."""
        if isinstance(self.content, yaml.MappingNode):
            pairs = self.content.value
        elif isinstance(self.content, Mapping):
            pairs = list(self.content.items())
        elif self.is_empty:
            return []
        else:
            raise InputError("should hold entries of the form `name: value`")
        named = [(Entry(key).text(), _line(key), value) for key, value in pairs]
        return [(k, Entry(value, f"{self.path}.{k}".lstrip("."), line)) for k, line, value in named]


def _line(part: Any) -> int:
    return part.start_mark.line + 1 if isinstance(part, yaml.Node) else 0


def entry_of_text(text: str, source: str) -> Entry:
    try:
        return Entry(yaml.compose(text, yaml.BaseLoader), line=1)
    except yaml.MarkedYAMLError as error:
        begun = error.context_mark and error.context_mark.line != error.problem_mark.line
        where = f" in what begins in line {error.context_mark.line + 1}" if begun else ""
        raise InputError(
            f"{source}, line {error.problem_mark.line + 1}: {error.problem}{where}. Check the "
            "brackets and colons, and indent with spaces."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{source} cannot be read as YAML") from None


class Faults:
    """Gathers what is wrong with a source, so that all of it can be said at once."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._found: list[tuple[int, str]] = []

    def located(self, entry: Entry, message: str) -> str:
        place = f"{self._source}, line {entry.line}" if entry.line else self._source
        return ": ".join(filter(None, [place, entry.path, message]))

    def add(self, entry: Entry, message: str) -> None:
        self._found.append((entry.line, self.located(entry, message)))

    @contextmanager
    def at(self, entry: Entry) -> Iterator[None]:
        """An InputError ends the block, and is noted."""
        try:
            yield
        except InputError as error:
            self.add(entry, str(error))

    def raise_any(self) -> None:
        in_order = sorted(self._found, key=lambda fault: fault[0])
        messages = list(dict.fromkeys(message for _, message in in_order))
        if len(messages) > 1:
            more = [f"and {len(messages) - MOST_SHOWN} more"] if len(messages) > MOST_SHOWN else []
            lines = [f"{self._source} has {len(messages)} errors:", *messages[:MOST_SHOWN], *more]
            raise InputError("\n  ".join(lines))
        if messages:
            raise InputError(messages[0])
