"""A posterior as a Parquet file: the draws, and in the metadata all that a forecast needs."""

from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from epipipe.errors import InputError
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.sampling.interface import Sample
from epipipe.io.surveillance import Surveillance
from epipipe.io.tables import METADATA_KEY, TableWriter, read_metadata
from epipipe.models.declared.loading import read_model
from epipipe.models.matrix import Matrix, occupied_cells


def save(path: Path, problem: Problem, sample: Sample, seed: int) -> None:
    keywords, data = dict(problem.keywords), problem.data
    contacts = problem.setup.contacts
    named = {name: one for name, one in contacts.items() if name is not None}
    keywords["contacts"] = named or contacts.get(None)
    if problem.has_matrix:
        names = problem.setup.population.town_names
        keywords["matrix"] = [names, *occupied_cells(keywords["matrix"])[1:]]
    stored = {
        "model": problem.model.declaration(),
        "keywords": keywords,
        "data": {"rows": data.rows.to_dict("list"), "start": data.start, "date": data.start_date},
        "diagnostics": sample.diagnostics.to_dict("tight"),
        "faults": sample.faults,
        "warnings": sample.warnings,
        "description": sample.description,
    }
    parameters = {"posterior": _as_json(stored)}
    with TableWriter({"draws": path}, parameters=parameters, seed=seed, sources={}) as writer:
        writer.append("draws", sample.draws)


def load(path: Path) -> tuple[Problem, Sample, int]:
    if not path.exists():
        raise InputError(f"there is no file {path}")
    if path.is_dir() or not _is_our_table(path):  # read_metadata would advise deleting it
        raise _no_posterior(path)
    metadata = read_metadata(path)
    if "posterior" not in metadata["parameters"]:
        raise _no_posterior(path)
    stored = _from_json(metadata["parameters"]["posterior"])
    keywords, data = stored["keywords"], stored["data"]
    if keywords["matrix"]:
        from scipy.sparse import csr_array

        names, home, work, people = keywords["matrix"]
        keywords["matrix"] = Matrix(
            csr_array((people, (home, work)), (len(names),) * 2), tuple(names)
        )
    surveillance = Surveillance(pd.DataFrame(data["rows"]), data["start"], data["date"])
    sample = Sample(
        pq.read_table(path, page_checksum_verification=True).to_pandas(),
        pd.DataFrame.from_dict(stored["diagnostics"], "tight"),
        stored["faults"],
        stored["description"],
        stored["warnings"],
    )
    return Problem(read_model(stored["model"])[0], surveillance, keywords), sample, metadata["seed"]


def _is_our_table(path: Path) -> bool:
    try:
        return METADATA_KEY in (pq.read_schema(path).metadata or {})
    except ValueError:
        return False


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
