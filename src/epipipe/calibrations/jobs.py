"""What the jobs of a calibration are given, and what they pass on."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epipipe.calibrations.inputs import posed
from epipipe.calibrations.settings import Calibration
from epipipe.errors import InputError
from epipipe.inference.calibration.posterior import Posterior
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.sampling.effort import Effort
from epipipe.io.published import require_unedited
from epipipe.io.tables import Tables, read_metadata

DRAWS_SHOWN = 1600  # of all chains together


class Fit(NamedTuple):
    settings: Calibration
    problem: Problem
    withheld: pd.DataFrame | None
    effort: Effort
    metadata: dict[str, Any]  # the keywords of a TableWriter


def restored(fit: Mapping[str, Any], ahead: Mapping[str, Any] | None = None) -> Fit:
    """From what the plan's methods of these names give."""
    values = {**fit["settings"], **(ahead or {})}
    settings = Calibration.model_validate(values)
    problem, withheld, files = posed(settings, fit["data_dir"])
    require_unedited(files, fit["content"])
    metadata = {"parameters": values, "seed": values["seed"], "sources": files}
    return Fit(settings, problem, withheld, settings.effort(values["seed"]), metadata)


def read_parts(paths: Iterable[str], fit: Fit) -> list[pd.DataFrame]:
    """Their settings are checked, since `--touch` accepts the parts of any settings."""
    parts, own = [], json.loads(json.dumps(fit.metadata))
    for path in map(Path, paths):
        if (made := read_metadata(path)) | own != made:
            raise InputError(
                f"{path} was made with other settings or data. Delete {path.parent} and run the "
                "same command again."
            )
        parts.append(Tables({"part": path})["part"])
    return parts


def status_of(posterior: Posterior) -> dict[str, Any]:
    return {
        "converged": bool(posterior.converged),
        "approximate": bool(posterior.approximate),
        "description": posterior.description,
        "warnings": list(posterior.warnings),
        "summary": json.loads(posterior.summary.to_json(orient="records")),  # with null for NaN
    }


def thinned_chains(posterior: Posterior) -> pd.DataFrame:
    draws = posterior.draws[["chain", "draw", *posterior.problem.priors.names]]
    return draws[draws["draw"] % -(-len(draws) // DRAWS_SHOWN) == 0]
