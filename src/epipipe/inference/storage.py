"""A posterior as a Parquet file: the draws, and in the metadata all that a forecast needs."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, datetime
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.methods import ABC_ROUNDS, PARTICLES, RUN, Control, Sample
from epipipe.inference.problem import Problem
from epipipe.io.surveillance import Surveillance
from epipipe.io.tables import METADATA_KEY, TableWriter
from epipipe.model.model import PER_PERSON
from epipipe.system.spec import Spec

FORMAT = 2


class Stored(NamedTuple):
    problem: Problem
    sample: Sample
    control: Control
    checksums: Floats | None  # of the draws' runs; see replay.py


def save(path: Path, posterior: Stored) -> None:
    problem, sample, control, checksums = posterior
    data, spec = problem.data, problem.spec.as_dict()
    model = spec.pop("model")
    stored = _as_json(
        {
            "format": FORMAT,
            "model": model,
            "keywords": spec | {"regions": problem.given_regions},
            "sampler": problem.given_sampler,
            "step": problem.step,
            "data": {
                "rows": data.rows.to_dict("list"),
                "start": data.start,
                "date": data.start_date,
            },
            "effort": asdict(control),
            "checksums": checksums,
            "diagnostics": sample.diagnostics.to_dict("tight"),
            "faults": sample.faults,
            "warnings": sample.warnings,
            "description": sample.description,
        }
    )
    parameters = {"posterior": stored, "sha256": _digest(stored)}
    with TableWriter({"draws": path}, parameters=parameters, seed=control.seed, sources={}) as out:
        out.append("draws", sample.draws)


def _digest(stored: Any) -> str:
    """Parquet has checksums for its columns, but none for its metadata."""
    return hashlib.sha256(json.dumps(stored).encode()).hexdigest()


def load(path: Path) -> Stored:
    if not path.exists():
        raise InputError(f"there is no file {path}")
    try:
        metadata = json.loads((pq.read_schema(path).metadata or {})[METADATA_KEY])
        parameters = metadata["parameters"]
        if (format_ := parameters["posterior"].get("format", 1)) <= FORMAT:
            if format_ > 1 and parameters["sha256"] != _digest(parameters["posterior"]):
                raise _no_posterior(path)
            draws = pq.read_table(path, page_checksum_verification=True).to_pandas()
            stored = _from_json(parameters["posterior"])
            return _opened(
                stored if format_ > 1 else _from_1(stored, draws, metadata["seed"]), draws
            )
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        pa.ArrowException,
    ) as error:
        if isinstance(error, PermissionError):
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        raise _no_posterior(path) from None
    raise InputError(
        f"{path} is a posterior of format {format_}, and this epipipe reads up to {FORMAT}; "
        "upgrade epipipe"
    )


def _opened(stored: Mapping[str, Any], draws: pd.DataFrame) -> Stored:
    keywords, data, checksums = stored["keywords"], stored["data"], stored["checksums"]
    regions, spec = keywords.pop("regions"), Spec.from_dict(keywords | {"model": stored["model"]})
    surveillance = Surveillance(pd.DataFrame(data["rows"]), data["start"], data["date"])
    problem = Problem(spec, surveillance, regions, stored.get("sampler"), stored["step"])
    diagnostics = pd.DataFrame.from_dict(stored["diagnostics"], "tight")
    sample = Sample(draws, diagnostics, stored["faults"], stored["description"], stored["warnings"])
    # Damage is to show now, and not in the middle of a forecast.
    problem.check_data()
    if draws.empty or not {*problem.priors.names, *diagnostics.index, RUN, PARTICLES} <= {*draws}:
        raise KeyError("draws")
    return Stored(problem, sample, Control(**stored["effort"]), checksums and np.array(checksums))


def _from_1(stored: dict[str, Any], draws: pd.DataFrame, seed: int) -> dict[str, Any]:
    """Says in today's terms what a file of format 1 meant. Its runs cannot be verified."""
    model, keywords = stored["model"], stored["keywords"]
    model["transitions"] = {  # a rate that looked like a total flow was taken as it stood
        name: text if text.startswith("->") else text + PER_PERSON
        for name, text in model["transitions"].items()
    }
    is_divided = keywords["matrix"] or keywords["groups"]
    if is_divided or model["compartments"][0] in (keywords["initial"] or ()):
        model.pop("initial", None)  # it was not used
    control = {"seed": seed}
    if work := re.search(r"with ([\d,]+) simulations in (\d+) rounds", stored["description"]):
        budget = int(work[1].replace(",", "")) // int(work[2]) * ABC_ROUNDS
        control |= {"budget": max(budget, 100), "effective_draws": len(draws) // 2}
    return stored | {"step": None, "effort": control, "checksums": None}


def _no_posterior(path: Path) -> InputError:
    return InputError(
        f"{path} holds no posterior, or is damaged; give a file that a calibration has saved, "
        "such as calibration/posterior.parquet"
    )


def _as_json(value: Any) -> Any:
    """JSON has no dates, and only text for keys, where `initial` may have a town and a group."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, date):
        return {".date": value.isoformat()}
    if isinstance(value, Mapping | pd.Series):
        if all(isinstance(key, str) for key, _ in value.items()):
            return {key: _as_json(one) for key, one in value.items()}
        return {".pairs": _as_json(list(value.items()))}
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.dtype != object):
        return value.tolist()
    if isinstance(value, Fraction):
        return float(value)
    return value if isinstance(value, str) or not np.iterable(value) else list(map(_as_json, value))


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_json(one) for one in value]
    if not isinstance(value, dict):
        return value
    if ".date" in value:
        return (datetime if "T" in value[".date"] else date).fromisoformat(value[".date"])
    pairs = _from_json(value[".pairs"]) if ".pairs" in value else None
    if pairs is not None:
        return {tuple(key) if isinstance(key, list) else key: one for key, one in pairs}
    return {key: _from_json(one) for key, one in value.items()}
