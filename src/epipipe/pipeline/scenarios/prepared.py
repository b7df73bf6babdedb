"""A case of either kind with its files read and checked, and what it will cost."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from epipipe import memory
from epipipe.classic.stochastic import CommuterSetup
from epipipe.engines.arguments import set_up
from epipipe.errors import InputError
from epipipe.model.expressions import suggestion
from epipipe.model.model import Model
from epipipe.pipeline.inputs import (
    Source,
    files_of,
    keyed_by_text,
    keywords_of,
    model_of,
    schedule_of,
    source_of,
    typed_town,
)
from epipipe.pipeline.scenarios.settings import AnyCase, Case, ModelCase
from epipipe.system.matrix import Matrix, occupied_cells, scale_travel
from epipipe.system.system import Setup

# Holds a case against its matrix and its model.


def setup_of(case: Case, matrix: Matrix) -> CommuterSetup:
    exposed = {typed_town(town, matrix): people for town, people in case.exposed.items()}
    if len(exposed) < len(case.exposed):
        raise InputError("exposed has a town twice, with quotes and without")
    schedule = [change.model_dump(exclude_none=True) for change in case.schedule]
    for change in schedule:
        if "towns" in change:
            change["towns"] = [typed_town(town, matrix) for town in change["towns"]]
    shared = case.model_dump(include={"days", "dt", "first_half", "immune", "travel"})
    return CommuterSetup(matrix, exposed=exposed, params=case.params, schedule=schedule, **shared)


def setup_of_model(case: ModelCase, model: Model, matrix: Matrix | None) -> Setup:
    keywords = keywords_of_case(case, model, matrix)
    setup = set_up(model, days=case.days, by=case.reported_by, **keywords)
    return _with_immune(setup, case.immune) if case.immune else setup


def keywords_of_case(case: ModelCase, model: Model, matrix: Matrix | None) -> dict[str, Any]:
    keywords = keywords_of(case, matrix)
    if case.exposed is not None:
        if not model.infected:
            raise InputError("exposed needs a model that lists its infected; use initial instead")
        if (first := model.infected[0]) in case.initial:
            raise InputError(f"exposed and initial both give {first}; delete one")
        keywords["initial"][first] = keyed_by_text(case.exposed, matrix)
    return keywords | {
        "parameters": case.all_parameters,
        "matrix": _with_travel(matrix, case.travel) if matrix else None,
        "schedule": schedule_of(case.schedule, matrix),
    }


def outputs_of(case: ModelCase, model: Model) -> tuple[str, ...]:
    """By default the infected compartments, or all if the model names none, and the transitions."""
    known = [*model.compartments, *model.transitions]
    for name in [name for name in case.outputs or () if name not in known]:
        raise InputError(
            f"outputs: {name} is no compartment or transition; {suggestion(name, known)}"
        )
    default = [*(model.infected or model.compartments), *model.transitions]
    return tuple(dict.fromkeys(case.outputs or default))


def _with_travel(matrix: Matrix, travel: float) -> Matrix:
    if travel == 1:
        return matrix
    _, home, work, size = scale_travel(occupied_cells(matrix), travel, matrix.names)
    return matrix.with_cells(matrix.names, home, work, size)


def _with_immune(setup: Setup, share: float) -> Setup:
    """From S to SEIIaR's last compartment. Running totals are rounded, for the smallest cells."""
    cells, start = setup.population.cells, setup.start.copy()
    in_order = np.lexsort((cells.group, cells.home))
    totals = share * np.cumsum(cells.size[in_order])
    wanted = np.diff(totals if setup.method == "ode" else np.rint(totals), prepend=0)
    immune = np.minimum(wanted, start[0, in_order]).astype(start.dtype)
    start[0, in_order] -= immune
    start[-1, in_order] += immune
    return replace(setup, start=start)


BYTES_PER_RUN = 200  # its few outcomes, while the summary is made


class Prepared(NamedTuple):
    setup: Setup
    source: Source | None  # of the matrix
    files: dict[str, dict[str, Any]]  # all that were read, as a table's metadata lists them
    doubts: tuple[str, ...] = ()  # all warnings about a declared model and its settings
    outputs: tuple[str, ...] = ()  # of a declared model


def prepare(case: AnyCase, data_dir: str) -> Prepared:
    source = source_of(case, data_dir)
    files = source.metadata() if source else {}
    if isinstance(case, Case):
        assert source, "this kind of case requires a matrix"
        return Prepared(setup_of(case, source.matrix).declared, source, files)
    model = model_of(case)
    setup = setup_of_model(case, model, source.matrix if source else None)
    files |= files_of(case)
    return Prepared(setup, source, files, tuple(setup.warnings()), outputs_of(case, model))


def required_bytes(setup: Setup, runs: int, threads: int) -> int:
    """Raises if they are not there. The runs are summarised in pieces, which doubles a piece."""
    setup.require_feasible(1, 1)
    at_once = min(runs, setup.runs_per_piece(threads))
    needed = 2 * setup.bytes_for(at_once + 1, threads) + BYTES_PER_RUN * runs
    towns = f"{setup.population.towns:,} towns and " if setup.population.town_names else ""
    memory.require(
        needed, f"{runs:,} runs of {towns}{setup.days:,.0f} days", "reduce the runs or the days"
    )
    return needed
