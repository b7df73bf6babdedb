"""The memory and the time that a job asks for, from what its rule was measured to take."""

import csv
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

IDLE_MB = 150  # a job with its imports, which no setting makes larger
WRAPPERS_MB = 400  # two Snakemake processes of 180 MB stand around a job under SLURM
MEMORY_MARGIN, TIME_MARGIN = 1.5, 5  # the latter for slower nodes
START_MINUTES = 5  # for imports from a busy network disk, and for compiling on a new kind of node
TRIVIAL_SECONDS, TRIVIAL_MB = 5, 500

SIZES = ("runs", "runs_per_point", "samples", "points", "days", "last_day", "steps")
STEP_LENGTHS = ("dt", "dts", "convergence_dts")


class Cost(NamedTuple):
    seconds: float = 60  # of processor time; these defaults are for a rule not yet measured
    mb: float = 1000

    def grown(self, time: float, memory: float) -> "Cost":
        """For so many times the work that was measured. Less work is given as much."""
        working = max(self.mb - IDLE_MB, 10)
        return Cost(self.seconds * max(time, 1), self.mb + working * max(memory - 1, 0))

    @property
    def is_trivial(self) -> bool:
        return self.seconds <= TRIVIAL_SECONDS and self.mb <= TRIVIAL_MB

    def mem_mb(self, attempt: int) -> int:
        return _on_attempt(WRAPPERS_MB + MEMORY_MARGIN * self.mb, attempt)

    def runtime(self, attempt: int) -> int:
        """In minutes."""
        return _on_attempt(START_MINUTES + TIME_MARGIN * self.seconds / 60, attempt)


def _on_attempt(amount: float, attempt: int) -> int:
    return math.ceil(amount) << (attempt - 1)


def resources(cost: Cost | Callable[[Any], Cost]) -> dict[str, Callable[..., int]]:
    """For a rule, whose cost may depend on the wildcards. Each retry gets twice as much."""
    find = cost if callable(cost) else lambda _: cost
    return {
        "mem_mb": lambda wildcards, attempt: find(wildcards).mem_mb(attempt),
        "runtime": lambda wildcards, attempt: find(wildcards).runtime(attempt),
    }


def read_costs(path: Path) -> dict[str, Cost]:
    with path.open(encoding="utf-8") as file:
        rows = csv.DictReader(file)
        return defaultdict(
            Cost, {r["rule"]: Cost(float(r["seconds"]), float(r["mb"])) for r in rows}
        )


def growth(values: Mapping[str, Any], measured_with: Mapping[str, Any]) -> tuple[float, float]:
    """Roughly how many times the time and the memory these settings take."""
    ratios: dict[str, float] = defaultdict(lambda: 1.0)
    for key, value, measured in _pairs(values, measured_with):
        if key in SIZES:
            ratios[key] = max(ratios[key], value / measured)
        elif key in STEP_LENGTHS:
            ratios["dt"] = max(ratios["dt"], _shortest(measured) / _shortest(value))
    time = math.prod(ratios.values())
    return time, time / ratios["dt"]


def _pairs(values: Mapping[str, Any], others: Mapping[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    for key in values.keys() & others.keys():
        if isinstance(values[key], Mapping):
            yield from _pairs(values[key], others[key])
        else:
            yield key, values[key], others[key]


def _shortest(steps: Any) -> float:
    return min(map(float, steps if isinstance(steps, list) else [steps]), default=math.inf)
