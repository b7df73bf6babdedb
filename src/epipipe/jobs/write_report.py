"""Writes the report in both formats."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from epipipe.assignments.facts import facts
from epipipe.io.answers import Answer
from epipipe.io.atomic import written_whole
from epipipe.io.tables import Tables
from epipipe.report.typeset import Format, typeset


def write_report(
    config: Mapping[str, Any],
    answers: Mapping[str, Answer],
    *,
    data: Sequence[str],
    drawings: Mapping[str, Mapping[str, str]],
    outputs: Mapping[Format, str],
) -> None:
    of_this_run = facts(config, answers, Tables({path: path for path in data}).sources)
    write_documents("report.typ", of_this_run, drawings, outputs)


def write_documents(
    text: str,
    of_this_run: Mapping[str, Any],
    drawings: Mapping[str, Mapping[str, str]],
    outputs: Mapping[Format, str],
) -> None:
    for kind, output in outputs.items():
        with written_whole(Path(output)) as partial:
            partial.write_bytes(typeset(of_this_run, drawings, kind, text))
        print(output)
