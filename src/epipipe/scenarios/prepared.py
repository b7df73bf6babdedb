"""A case of either kind with its files read and checked, and what it will cost."""

from typing import Any, NamedTuple

from epipipe.models import memory
from epipipe.models.declared.setup import Setup
from epipipe.scenarios.cases import Case
from epipipe.scenarios.inputs import outputs_of, setup_of, setup_of_model
from epipipe.scenarios.model_case import AnyCase
from epipipe.setups.matrix import Source, source_of
from epipipe.setups.model import files_of, model_of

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
