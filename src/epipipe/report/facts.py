"""All that the report's text may speak of. It gets them as data, which is never read as markup."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from epipipe.data import boarding_school, diamond_princess
from epipipe.data.answers import Answer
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
            "aboard": diamond_princess.ABOARD,
            "reported": diamond_princess.REPORTED,
            "positive_in_the_end": diamond_princess.POSITIVE_IN_THE_END,
        },
    }
