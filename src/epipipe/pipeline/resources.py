"""The memory and the time that a job asks a scheduler for. logs/benchmarks/ shows what it took."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from epipipe.pipeline.calibrations.plan import PlannedCalibration
from epipipe.pipeline.scenarios.plan import PlannedCase
from epipipe.pipeline.settings import Section
from epipipe.pipeline.studies import Topic, runs_a_job

IMPORTS_MB, WORKING_MB = 300, 200  # only the latter grows with the settings
MARKING_SECONDS, MARKING_MB = 120, 600  # of the largest job, with the default config
WRAPPERS_MB = 400  # two Snakemake processes of 180 MB stand around a job under SLURM
MEMORY_MARGIN, TIME_MARGIN = 1.5, 5  # the latter for slower nodes
START_MINUTES = 5  # for imports from a busy network disk, and for compiling on a new kind of node

SIZES = ("runs", "runs_per_point", "norway_runs", "samples", "points", "days", "last_day", "steps")
STEP_LENGTHS = ("dt", "dts", "convergence_dts")


class Cost(NamedTuple):
    """By default, what the largest job takes with the default config."""

    seconds: float = 25  # of processor time
    mb: float = IMPORTS_MB + WORKING_MB


def resources(cost: Cost | Callable[[Any], Cost]) -> dict[str, Callable[..., int]]:
    """For a rule, whose cost may depend on the wildcards. Each retry gets twice as much."""
    find = cost if callable(cost) else lambda _: cost

    def mem_mb(wildcards: Any, attempt: int) -> int:
        return math.ceil(WRAPPERS_MB + MEMORY_MARGIN * find(wildcards).mb) << (attempt - 1)

    def runtime(wildcards: Any, attempt: int) -> int:
        minutes = START_MINUTES + TIME_MARGIN * find(wildcards).seconds / 60
        return math.ceil(minutes) << (attempt - 1)

    return {"mem_mb": mem_mb, "runtime": runtime}


def cost_of_topic(
    topic: Topic, config: Any, defaults: Mapping[str, Any], *, of_a_batch: bool = False
) -> Cost:
    """The default cost, grown with the settings of the topic's most enlarged study."""
    most_time = most_memory = 1.0
    for study in topic.studies:
        values, usual = study.values(config), defaults[study.assignment.name]
        more_runs = 1.0
        if topic.batched:  # its runs are read and written in pieces, and so take only time
            runs = values[topic.batched].pop("runs")
            runs = runs_a_job(runs, config.batch_size) if of_a_batch else runs
            more_runs = runs / usual[topic.batched]["runs"]
        time, memory = _growth(values, usual)
        most_time, most_memory = max(most_time, time * more_runs), max(most_memory, memory)
    return Cost(Cost().seconds * most_time, IMPORTS_MB + WORKING_MB * most_memory)


def cost_of_solutions(settings: Section, usual: Mapping[str, Any]) -> Cost:
    """Of running students' programs for an assignment: for its key, or for its hand-in."""
    time, memory = _growth(settings.model_dump(mode="json"), usual)
    return Cost(MARKING_SECONDS * time, IMPORTS_MB + MARKING_MB * memory)


def cost_of_case(case: PlannedCase, *, of_a_batch: bool = True) -> Cost:
    """The memory is worked out from the case's matrix, and the time is scaled from Norway's."""
    runs = runs_a_job(case.runs, case.batch_size) if of_a_batch else case.runs
    return Cost(runs * case.checked.seconds_a_run, Cost().mb + case.checked.mb)


def cost_of_part(calibration: PlannedCalibration) -> Cost:
    """Of one chain, or of one batch in a round."""
    checked, jobs = calibration.checked, calibration.rounds * calibration.parts
    return Cost(Cost().seconds + checked.seconds_to_sample / jobs, Cost().mb + checked.mb)


def cost_of_forecast(calibration: PlannedCalibration) -> Cost:
    checked = calibration.checked
    return Cost(Cost().seconds + checked.seconds_to_predict, Cost().mb + checked.mb)


def _growth(values: Mapping[str, Any], usual: Mapping[str, Any]) -> tuple[float, float]:
    """Roughly how many times the usual time and memory these settings take."""
    ratios: dict[str, float] = defaultdict(lambda: 1.0)
    for key, value, default in _pairs(values, usual):
        if key in SIZES:
            ratios[key] = max(ratios[key], value / default)
        elif key in STEP_LENGTHS:
            ratios["dt"] = max(ratios["dt"], _shortest(default) / _shortest(value))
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
