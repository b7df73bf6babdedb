"""Answers and their JSON files."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from epipipe.errors import damaged
from epipipe.io.atomic import written_whole


@dataclass(frozen=True)
class Answer:
    """One entry of answers.json. docs/outputs.md explains the fields."""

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
