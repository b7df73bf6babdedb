"""A model's source, a file or a dict, as entries that know where they stand and hold plain text.

YAML's own types are never used. It would read 1e-4 as text, 010 as eight, and NO as false.
"""

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from epipipe.encoding import KNOWN, encoding_of
from epipipe.errors import InputError
from epipipe.yaml_aliases import check_aliases

LARGEST_FILE = 200_000  # bytes
MOST_ENTRIES = 1000  # of a list or a mapping
MOST_SHOWN = 50  # faults


class Entry(NamedTuple):
    content: Any  # a node of YAML, or a part of the dict
    path: str = ""  # such as transitions.infection
    line: int = 0

    def text(self) -> str:
        content = self.content.value if isinstance(self.content, yaml.ScalarNode) else self.content
        if content is None or (isinstance(content, str) and not content.strip()):
            raise InputError("has no value; write one after the colon")
        if isinstance(content, bool):
            raise InputError(
                f"{content} is no name or number; if it was a word such as on, quote it"
            )
        if not isinstance(content, str | Real | Decimal):
            raise InputError("should be a single value, and not a list or a mapping")
        if isinstance(content, Integral) and abs(int(content)) > sys.float_info.max:
            raise InputError("the number is too large")
        return " ".join(str(content).split())

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.content, yaml.MappingNode | Mapping)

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
        return [Entry(part, self.path, _line(part)) for part in _not_too_many(parts)]

    def pairs(self) -> list[tuple[str, "Entry"]]:
        """A key may come twice."""
        if isinstance(self.content, yaml.MappingNode):
            pairs = self.content.value
        elif isinstance(self.content, Mapping):
            pairs = list(self.content.items())
        elif self.is_empty:
            return []
        else:
            remedy = "no dashes" if self.is_list else "a space after the colon"
            raise InputError(f"should hold entries of the form `name: value`, with {remedy}")
        if any(key is None or Entry(key).is_list for key, _ in _not_too_many(pairs)):
            raise InputError("has an entry without a name; write one before each colon")
        named = [(Entry(key).text(), _line(key), value) for key, value in pairs]
        return [
            (key, Entry(value, f"{self.path}.{key[:60]}".lstrip("."), line))
            for key, line, value in named
        ]


def _not_too_many(parts: Any) -> Any:
    if len(parts) > MOST_ENTRIES:
        raise InputError(f"has {len(parts):,} entries, and the limit is {MOST_ENTRIES:,}")
    return parts


def _line(part: Any) -> int:
    return part.start_mark.line + 1 if isinstance(part, yaml.Node) else 0


def entry_of_file(path: Path, remedy: str = "") -> Entry:
    """`remedy` is for a file that cannot be opened."""
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "that is no path"
        raise InputError(f"cannot read {str(path)[:200]!r}: {reason}.{remedy}") from None
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path} has over {LARGEST_FILE:,} bytes, which is the limit")
    if (encoding := encoding_of(content)) is None:
        raise InputError(f"{path} is not {KNOWN}; save it as UTF-8")
    return entry_of_text(content.decode(encoding), str(path))


def entry_of_text(text: str, source: str) -> Entry:
    # Text from a web page has hard spaces, DOS ended a file with ^Z, and PyYAML refuses any tab.
    text = re.sub("[\u00a0\u202f]", " ", re.sub("[\u200b\ufeff\x1a]", "", text))
    lines = re.split(r"\r{0,2}\n|\r", text)
    text = "\n".join(line.rstrip().expandtabs(4) for line in lines)
    check_aliases(text, source)
    try:
        return Entry(yaml.compose(text, yaml.BaseLoader), line=1)
    except yaml.MarkedYAMLError as error:
        line, begun = error.problem_mark.line, (error.context_mark or error.problem_mark).line
        where = f" in what begins in line {begun + 1}" if begun != line else ""
        raise InputError(
            f"{source}, line {line + 1}: {error.problem}{where}. Check the brackets, the "
            "indentation (use spaces), and that each name is followed by one colon and a space."
        ) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(
            f"{source}, line {line}: this holds a control character; save the file as plain text "
            "in UTF-8"
        ) from None
    except (ValueError, OverflowError):  # such as "\UFFFFFFFF"
        raise InputError(f"{source} cannot be read as YAML; check its backslashes") from None


class Faults:
    """Gathers what is wrong with a source, so that all of it can be said at once."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._found: dict[str, int] = {}  # the line of each message

    def located(self, entry: Entry, message: str) -> str:
        place = f"{self._source}, line {entry.line}" if entry.line else self._source
        return ": ".join(filter(None, [place, entry.path, message]))

    def add(self, entry: Entry, message: str) -> None:
        """Gives up when there are more than can be shown."""
        if len(self._found) <= MOST_SHOWN:
            self._found.setdefault(self.located(entry, message), entry.line)
        if len(self._found) > MOST_SHOWN:
            self.raise_any()

    def has_any_at(self, entry: Entry) -> bool:
        return any(one.startswith(self.located(entry, "") + ": ") for one in self._found)

    @contextmanager
    def at(self, entry: Entry) -> Iterator[None]:
        """An InputError ends the block, and is noted."""
        try:
            yield
        except InputError as error:
            self.add(entry, str(error))

    def raise_any(self) -> None:
        messages = sorted(self._found, key=self._found.__getitem__)
        if len(messages) > 1:
            count = f"over {MOST_SHOWN}" if len(messages) > MOST_SHOWN else len(messages)
            lines = [f"{self._source} has {count} errors:", *messages[:MOST_SHOWN]]
            raise InputError("\n  ".join(lines))
        if messages:
            raise InputError(messages[0])
