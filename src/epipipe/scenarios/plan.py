"""The jobs and files of the scenarios. The Snakefile imports this, so it stays light."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from epipipe.errors import InputError
from epipipe.scenarios.inputs import Source, required_bytes, setup_of, source_of
from epipipe.scenarios.settings import Case, Scenario
from epipipe.studies.batches import batch_names

TABLES = ("curves", "outcomes", "means", "towns")  # of a case
FIGURES = ("curves", "outcomes", "towns")  # of a comparison
MOST_COMPARED = 8  # as many as there are colours in plotting/style.py
MOST_THREADS = 4
# A run for Norway's people, or for its towns over 450 days, takes about this processor time.
NORWAY_PEOPLE, NORWAY_TOWN_STEPS, NORWAY_SECONDS = 2_700_000, 356 * 4500, 0.15


class Checked(NamedTuple):
    source: Source
    mb: int
    seconds_a_run: float
    step_warning: str | None


@dataclass(frozen=True)
class PlannedCase:
    scenario: str
    point: Mapping[str, Any]  # of the grid
    shown: Mapping[str, float | str]  # the same, for a table or a legend
    case: Case
    data_dir: str
    threads: int
    batch_size: int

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
        return batch_names(self.case.runs, self.batch_size)

    @cached_property
    def checked(self) -> Checked:
        """Not before a job is wanted: a scenario's faulty file must not stop the assignments."""
        try:
            source = source_of(self.case, self.data_dir)
            setup = setup_of(self.case, source.matrix)
            needed = required_bytes(setup, self.case.runs, self.threads)
        except InputError as error:
            label = f" ({self.label})" if self.point else ""
            raise InputError(f"scenarios.{self.scenario}{label}: {error}") from None
        town_steps = setup.rows_per_run * setup.steps_per_day
        work = max(setup.cells.size.sum() / NORWAY_PEOPLE, town_steps / NORWAY_TOWN_STEPS)
        return Checked(
            source, needed // 10**6, float(work) * NORWAY_SECONDS, setup.step_warning("dt: {}")
        )

    def warnings(self) -> Iterator[str]:
        source, days = self.checked.source, self.case.days
        yield from (f"{source.name}: {warning}" for warning in source.matrix.warnings)
        if self.checked.step_warning:
            yield f"{self.scenario}: {self.checked.step_warning}"
        for day in [change.day for change in self.case.schedule if change.day >= days]:
            yield f"{self.scenario}: a change on day {day} does nothing in {days} days."

    @property
    def labels(self) -> tuple[dict[str, str], dict[str, float | str]]:
        """For the summary: the names of the case, and its point of the grid."""
        return {"scenario": self.scenario, "case": self.label}, dict(self.shown)


def plan_cases(
    scenarios: Mapping[str, Scenario], data_dir: str, batch_size: int
) -> list[PlannedCase]:
    threads = max(1, MOST_THREADS // sum(one.size for one in scenarios.values()))
    return [
        PlannedCase(name, point, _shown(point, scenario), case, data_dir, threads, batch_size)
        for name, scenario in scenarios.items()
        for point, case in scenario.cases()
    ]


def _shown(point: Mapping[str, Any], scenario: Scenario) -> dict[str, float | str]:
    return {key: _brief(key, value, scenario.grid[key]) for key, value in point.items()}


def _brief(key: str, value: Any, values: Sequence[Any]) -> float | str:
    """A number if all are, a short text if all have one, and else the place in the list."""
    texts = [_flat(one) for one in values]
    try:
        if not key.endswith(("matrix", "population", "towns")) and not key.startswith("read"):
            return [float(text) for text in texts][values.index(value)]
    except ValueError:
        pass
    is_brief = key in ("matrix", "population") or max(map(len, texts)) <= 30
    is_clear = is_brief and len(set(texts)) == len(texts)
    return _flat(value) if is_clear else f"no. {values.index(value) + 1}"


def _flat(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key}: {_flat(one)}" for key, one in value.items()) or "none"
    if isinstance(value, list):
        return " + ".join(map(_flat, value)) or "none"
    return str(value)


def coarse_steps(cases: Iterable[PlannedCase]) -> dict[str, list[str]]:
    """For the report: each warning of a coarse step, and the scenarios that have it."""
    found: dict[str, list[str]] = {}
    for one in cases:
        if (warning := one.checked.step_warning) and one.scenario not in found.get(warning, []):
            found.setdefault(warning, []).append(one.scenario)
    return found


def comparisons(scenarios: Mapping[str, Scenario]) -> dict[str, list[str]]:
    """Which scenarios share figures: those without a grid do, and each grid has its own."""
    plain = [name for name, scenario in scenarios.items() if not scenario.grid]
    groups = {
        f"compared_{part}" if first else "compared": plain[first : first + MOST_COMPARED]
        for part, first in enumerate(range(0, len(plain), MOST_COMPARED), start=1)
    }
    return groups | {f"grid_{name}": [name] for name in scenarios if name not in plain}


def figure_files(comparisons: Iterable[str]) -> list[str]:
    places = [f"reports/scenarios/figures/{{}}.{kind}" for kind in ("png", "pdf", "csv")]
    places.append("results/captions/scenarios/{}.rst")
    return [at.format(f"{one}_{name}") for one in comparisons for name in FIGURES for at in places]
