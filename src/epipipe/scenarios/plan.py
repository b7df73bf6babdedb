"""The jobs and files of the scenarios. The Snakefile imports this, so it stays light."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from epipipe.calibrations.plan import PlannedCalibration
from epipipe.errors import InputError
from epipipe.io.outputs import texts_in, without_folders
from epipipe.models.declared.model import Model
from epipipe.models.step import STEPPED
from epipipe.scenarios.calibrated_case import CalibratedCase
from epipipe.scenarios.model_case import AnyCase, ModelCase
from epipipe.scenarios.prepared import Prepared, prepare, required_bytes
from epipipe.scenarios.settings import AnyScenario
from epipipe.setups.cost import seconds_a_run
from epipipe.setups.matrix import Source
from epipipe.studies.batches import batch_names

TABLES = ("curves", "outcomes", "means", "towns")  # of a case
MOST_THREADS = 4
FILE_KEYS = ("matrix", "population", "model", "groups", "contacts")


class Checked(NamedTuple):
    """What is kept of a prepared case. Its cells would be too large to keep for a whole grid."""

    source: Source | None
    files: dict[str, dict[str, Any]]
    model: Model
    mb: int
    seconds_a_run: float
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class PlannedCase:
    scenario: str
    point: Mapping[str, Any]  # of the grid
    shown: Mapping[str, float | str]  # the same, for a table or a legend
    case: AnyCase
    data_dir: str
    threads: int
    batch_size: int
    calibration: PlannedCalibration | None = None  # from which it draws its parameters

    @property
    def id(self) -> str:
        """By the grid's values and not by their position, so that adding one moves no other."""
        text = json.dumps(sorted(self.point.items()), default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:12] if self.point else "only"

    @property
    def label(self) -> str:
        shown = {key: v if isinstance(v, str) else f"{v:.10g}" for key, v in self.shown.items()}
        return ", ".join(f"{key} = {value}" for key, value in shown.items())

    @property
    def name(self) -> str:
        """Of its folder in results/scenarios/."""
        return f"{self.scenario}/{self.id}"

    @property
    def batches(self) -> list[str]:
        return batch_names(self.case.runs_made, self.batch_size)

    @property
    def is_stepped(self) -> bool:
        return not isinstance(self.case, ModelCase) or self.case.method in STEPPED

    @cached_property
    def checked(self) -> Checked:
        """Not before a job is wanted: a scenario's faulty file must not stop the assignments."""
        calibrated = self.calibration.checked.problem if self.calibration else None
        try:
            setup, source, files, doubts, _ = self._prepared(calibrated)
            mb = required_bytes(setup, self.case.runs_made, self.threads) // 10**6
        except InputError as error:
            label = f" ({self.label})" if self.point else ""
            raise InputError(f"scenarios.{self.scenario}{label}: {error}") from None
        return Checked(source, files, setup.model, mb, seconds_a_run(setup), doubts)

    def _prepared(self, calibrated: Any) -> Prepared:
        if not isinstance(self.case, CalibratedCase):
            return prepare(self.case, self.data_dir)
        from epipipe.scenarios.calibrated_inputs import prepare_calibrated  # with pandas

        return prepare_calibrated(self.case, self.data_dir, calibrated)[0]

    def warnings(self) -> Iterator[str]:
        checked = self.checked
        if source := checked.source:
            yield from (f"{source.name}: {warning}" for warning in source.matrix.warnings)
        yield from (f"{self.scenario}: {warning}" for warning in checked.doubts)

    @property
    def labels(self) -> tuple[dict[str, str], dict[str, float | str]]:
        """For the summary: the names of the case, and its point of the grid."""
        return {"scenario": self.scenario, "case": self.label}, dict(self.shown)


def plan_cases(
    scenarios: Mapping[str, AnyScenario],
    data_dir: str,
    batch_size: int,
    calibrations: Mapping[str, PlannedCalibration] | None = None,
) -> list[PlannedCase]:
    threads = max(1, MOST_THREADS // sum(one.size for one in scenarios.values()))
    planned = []
    for name, scenario in scenarios.items():
        calibration = (calibrations or {}).get(getattr(scenario, "calibration", ""))
        # A run with parameters of its own is set up by itself, which threads do not speed up.
        job = data_dir, 1 if calibration else threads, batch_size, calibration
        planned += [
            PlannedCase(name, point, _shown(point, scenario), case, *job)
            for point, case in scenario.cases()
        ]
    return planned


def _shown(point: Mapping[str, Any], scenario: AnyScenario) -> dict[str, float | str]:
    return {key: _brief(key, value, scenario.grid[key]) for key, value in point.items()}


def _brief(key: str, value: Any, values: Sequence[Any]) -> float | str:
    """A number if all are, a short text if all have one, and else the place in the list."""
    files = texts_in(values) if key.split(".")[0] in (*FILE_KEYS, "read") else ()
    texts = [_flat(one) for one in without_folders(values, files)]
    if not key.endswith("towns") and all(map(_is_numeric, values)):  # such as a value by group
        texts = [str(one) for one in values]
    try:
        if not key.endswith(("matrix", "population", "towns")) and not key.startswith("read"):
            return [float(text) for text in texts][values.index(value)]
    except ValueError:
        pass
    are_files = key.split(".")[0] in FILE_KEYS and all(isinstance(one, str) for one in values)
    is_brief = are_files or max(map(len, texts)) <= 30
    is_clear = is_brief and len(set(texts)) == len(texts)
    return texts[values.index(value)] if is_clear else f"no. {values.index(value) + 1}"


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(map(_is_numeric, value))
    return isinstance(value, int | float)


def _flat(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key}: {_flat(one)}" for key, one in value.items()) or "none"
    if isinstance(value, list):
        return " + ".join(map(_flat, value)) or "none"
    return str(value)
