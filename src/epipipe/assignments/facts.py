"""All that the report's text may speak of. It gets them as data, which is never read as markup."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from epipipe.assignments.mod510 import ship
from epipipe.datasets import boarding_school
from epipipe.io.answers import Answer
from epipipe.report.provenance import provenance


def facts(
    config: Mapping[str, Any], answers: Mapping[str, Answer], sources: Mapping[str, Any]
) -> dict[str, Any]:
    return {
        "config": config,
        "answers": {key: asdict(answer) for key, answer in answers.items()},
        "provenance": provenance(config, sources),
        "observed": {
            "boys": boarding_school.BOYS,
            "aboard": ship.ABOARD,
            "reported": ship.REPORTED,
            "positive_in_the_end": ship.POSITIVE_IN_THE_END,
        },
    }
