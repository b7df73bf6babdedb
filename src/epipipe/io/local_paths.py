"""Keeps the folders of the user's machine out of reports, which are meant to be shared."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any


def without_folders(value: Any, files: Iterable[str]) -> Any:
    """In every text within `value`, the absolute path of one of `files` becomes .../NAME."""
    paths = {PurePath(os.path.expanduser(file)) for file in files}  # noqa: PTH111 (Path's raises)
    paths = {path for path in paths if path.is_absolute()}
    # The longest come first, since one path may begin or end another.
    for path in sorted(paths, key=lambda path: (-len(str(path)), path)):
        slash = r"/(?:\.?/)*"  # as it may have been typed
        pattern = re.compile(r"(?<![\w./])" + "".join(slash + re.escape(p) for p in path.parts[1:]))
        value = _replaced(value, pattern, f".../{_distinct_end(path, paths - {path})}")
    return value


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for one in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(one)


def _distinct_end(path: PurePath, others: set[PurePath]) -> str:
    """The file's name, with as many folders as it takes to tell it from the others."""
    size = 1
    while any(other.parts[-size:] == path.parts[-size:] for other in others):
        size += 1
    return "/".join(path.parts[1:][-size:])


def _replaced(value: Any, pattern: re.Pattern[str], text: str) -> Any:
    if isinstance(value, str):
        return pattern.sub(lambda _: text, value)
    if isinstance(value, Mapping):
        return {_replaced(k, pattern, text): _replaced(v, pattern, text) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [_replaced(one, pattern, text) for one in value]
    return value
