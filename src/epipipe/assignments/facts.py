"""All that the report's text may speak of. It gets them as data, which is never read as markup."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from epipipe.assignments.mod510 import ship
from epipipe.assignments.plan import DATA_FILES
from epipipe.datasets import boarding_school, municipalities
from epipipe.io.answers import Answer
from epipipe.io.published import sha256_of
from epipipe.report.typeset import as_yaml, versions


def facts(
    config: Mapping[str, Any], answers: Mapping[str, Answer], sources: Mapping[str, Any]
) -> dict[str, Any]:
    return {
        "config": config,
        "answers": {key: asdict(answer) for key, answer in answers.items()},
        "provenance": {"inputs": _inputs(sources), "versions": versions(), "yaml": as_yaml(config)},
        "observed": {
            "boys": boarding_school.BOYS,
            "aboard": ship.ABOARD,
            "reported": ship.REPORTED,
            "positive_in_the_end": ship.POSITIVE_IN_THE_END,
        },
    }


def _inputs(sources: Mapping[str, Any]) -> list[dict[str, str]]:
    """`sources` come from the tables' metadata, and so tell what the run really used."""
    inputs = []
    for file in DATA_FILES.values():
        used = sources[file.name]
        kind = "real" if used["sha256"] == file.sha256 else "own"
        kind = "stand-in" if used["stand_in"] else kind
        inputs.append({"name": file.name, "sha256": used["sha256"], "kind": kind})
    shipped = sha256_of(municipalities.TABLE)
    return [*inputs, {"name": municipalities.TABLE.name, "sha256": shipped, "kind": "shipped"}]
