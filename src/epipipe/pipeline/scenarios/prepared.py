"""A case with its files read and checked, and what it will cost."""

from typing import Any, NamedTuple

from epipipe import memory
from epipipe.classic.parameters import check_seiiar_schedule
from epipipe.errors import InputError
from epipipe.model.expressions import suggestion
from epipipe.model.model import Model
from epipipe.pipeline.inputs import MatrixSource, files_of, keyed_by_text, source_of, spec_of
from epipipe.pipeline.scenarios.settings import DEFAULT_MODEL, Case
from epipipe.system.mistakes import checked_system
from epipipe.system.spec import Spec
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
    return Prepared(system, source, files, _outputs(case, system.model))


def _outputs(case: Case, model: Model) -> tuple[str, ...]:
    """By default the infected compartments, or all if the model names none, and the transitions."""
    known = [*model.compartments, *model.transitions]
    if unknown := [name for name in case.outputs or () if name not in known]:
        hint = suggestion(unknown[0], known)
        raise InputError(f"outputs: {unknown[0]} is no compartment or transition; {hint}")
    default = [*(model.infected or model.compartments), *model.transitions]
    return () if case.is_shorthand else tuple(dict.fromkeys(case.outputs or default))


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
