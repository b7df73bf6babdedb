"""A case with its files read and checked, and what it will cost."""

from contextlib import suppress
from typing import Any, NamedTuple

from epipipe import memory
from epipipe.classic.parameters import check_seiiar_schedule
from epipipe.errors import InputError
from epipipe.pipeline.inputs import (
    MatrixSource,
    files_of,
    keyed_by_text,
    model_of,
    source_of,
    spec_of,
)
from epipipe.pipeline.scenarios.outputs import checked_outputs
from epipipe.pipeline.scenarios.settings import DEFAULT_MODEL, Case
from epipipe.system.mistakes import checked_system
from epipipe.system.spec import Spec, origin_on
from epipipe.system.system import System

BYTES_PER_RUN = 200  # its few outcomes, while the summary is made


class Prepared(NamedTuple):
    system: System
    source: MatrixSource | None
    files: dict[str, dict[str, Any]]  # all that were read, as a table's metadata lists them
    outputs: tuple[str, ...]  # none for the shorthand


def spec_of_case(case: Case, data_dir: str) -> Spec:
    matrix = source.matrix if (source := source_of(case, data_dir)) else None
    spec = spec_of(
        case,
        matrix,
        data_dir,
        parameters=case.all_parameters,
        exposed=keyed_by_text(case.exposed, matrix, "exposed"),
        immune=case.immune or 0.0,
        travel=case.travel,
        days=case.days,
        origin=origin_on(case.start),
        by=case.reported_by,
        transitions=() if case.is_shorthand else None,
    )
    if case.model_source == DEFAULT_MODEL:
        check_seiiar_schedule(spec.schedule)
    return spec


def prepare(case: Case, data_dir: str, system: System | None = None) -> Prepared:
    """A case that draws from a calibration brings its own system."""
    system, source = (
        system or checked_system(spec_of_case(case, data_dir)),
        source_of(case, data_dir),
    )
    files = (source.metadata() if source else {}) | files_of(case, data_dir)
    outputs = () if case.is_shorthand else checked_outputs(case.outputs, system)
    return Prepared(system, source, files, outputs)


def runs_made(case: Case) -> int:
    """One if all would be the same."""
    if case.method != "ode" or case.calibration:
        return case.runs
    with suppress(InputError):  # a faulty model is refused once one of its jobs is wanted
        return 1 if Spec(model_of(case), case.method).is_deterministic else case.runs
    return 1


def required_bytes(system: System, runs: int, threads: int) -> int:
    """Raises if they are not there. The runs are summarised in pieces, which doubles a piece."""
    system.require_feasible(1, 1)
    at_once = min(runs, system.runs_per_piece(threads))
    needed = 2 * system.bytes_for(at_once + 1, threads) + BYTES_PER_RUN * runs
    towns = f"{system.population.towns:,} towns and " if system.population.town_names else ""
    memory.require(
        needed, f"{runs:,} runs of {towns}{system.days:,.0f} days", "reduce the runs or the days"
    )
    return needed
