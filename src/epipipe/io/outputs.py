"""The files beside the Parquet tables: answers, figures and CSV, and what may stand in them."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePath
from typing import Any, TextIO

from epipipe.errors import damaged
from epipipe.io.atomic import text_written_whole, written_whole
from epipipe.io.published import sha256_of

FigureFiles = dict[str, Path]  # png or gif, pdf, csv with the data, and rst with the description

# A cell also begins after a semicolon or a tab, for a spreadsheet that splits the line there.
_BEFORE_A_FORMULA = re.compile(r"(^|[;\t])(?=[\s\"]*[=+\-@])")


@dataclass(frozen=True)
class Answer:
    """One entry of answers.json. docs/assignments.md explains the fields."""

    task: str
    quantity: str
    unit: str = ""
    value: float | None = None
    low: float | None = None
    high: float | None = None
    interval: str | None = None
    reference: float | None = None
    reference_by: str | None = None
    tolerance: float | None = None
    ok: bool | None = None
    weak: bool = False
    weak_because: str | None = None
    stand_in: bool = False
    details: Mapping[str, float | None] = field(default_factory=dict)


def write_answers(path: Path, answers: Mapping[str, Answer]) -> None:
    entries = {key: asdict(answer) for key, answer in answers.items()}
    with written_whole(path) as partial:
        text = json.dumps(entries, indent=2, ensure_ascii=False, allow_nan=False)
        partial.write_text(text + "\n", encoding="utf-8")


def read_answers(paths: Iterable[Path]) -> dict[str, Answer]:
    answers: dict[str, Answer] = {}
    for path in paths:
        try:
            entries = {key: Answer(**one) for key, one in json.loads(path.read_bytes()).items()}
        except (ValueError, TypeError, AttributeError):
            raise damaged(path) from None
        if repeated := entries.keys() & answers.keys():
            raise KeyError(f"two studies give the answer {min(repeated)!r}")
        answers |= entries
    return answers


def files_in(folder: str, figures: Iterable[str]) -> list[str]:
    return [f"{folder}/{name}.{kind}" for name in figures for kind in ("png", "pdf", "csv", "rst")]


def by_figure(paths: Iterable[str]) -> dict[str, FigureFiles]:
    figures: dict[str, FigureFiles] = defaultdict(dict)
    for path in map(Path, paths):
        figures[path.stem][path.suffix.lstrip(".")] = path
    return dict(figures)


def inert(text: str) -> str:
    """With an apostrophe before what would be run as a formula."""
    return _BEFORE_A_FORMULA.sub(r"\1'", text)


def append_csv(table: Any, file: TextIO) -> None:
    """A DataFrame, with its header if the file is still empty."""
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    safe = table.assign(**{name: table[name].map(inert, na_action="ignore") for name in texts})
    header = [inert(name) for name in table] if not file.tell() else False
    safe.to_csv(file, header=header, index=False, float_format="%.10g", lineterminator="\n")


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


class Checksums:
    """The list is kept in the file `path`, and names the files from `folder`, which may move."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder = path, folder
        self.fingerprint: str | None = None  # of the pipeline's job that wrote the files
        self._sha256: dict[str, list[str]] = {}
        try:
            stored = json.loads(path.read_bytes())
            self.fingerprint, self._sha256 = stored["fingerprint"], dict(stored["sha256"])
        except (OSError, ValueError, KeyError, TypeError):
            pass  # without a list, every file is the user's

    def files(self) -> list[Path]:
        """Those that are listed and lie in the folder."""
        names = map(Path, self._sha256)
        return [self.folder / one for one in names if not (one.anchor or ".." in one.parts)]

    def owns(self, file: Path) -> bool:
        """Whether the file is still as epipipe wrote it."""
        known = self._sha256.get(self._name(file))
        if not known or file.is_symlink() or not file.is_file():
            return False
        return os.access(file, os.R_OK) and sha256_of(file) in known

    def add(self, file: Path, content: Path) -> None:
        """`content` may be about to replace `file`. Both count, in case the run is cut off."""
        present = [file] if file != content and self.owns(file) else []
        self._sha256[self._name(file)] = [sha256_of(one) for one in (*present, content)]

    def remove(self, files: Iterable[Path]) -> None:
        """Deletes those that it owns, and forgets them all."""
        for file in files:
            if self.owns(file):
                file.unlink()
            self._sha256.pop(self._name(file), None)

    def save(self) -> None:
        with text_written_whole(self.path) as file:
            json.dump({"fingerprint": self.fingerprint, "sha256": self._sha256}, file, indent=1)

    def _name(self, file: Path) -> str:
        return os.path.relpath(file, self.folder)
