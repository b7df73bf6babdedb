"""Simulates one case of a scenario, or a batch of its runs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epipipe.io.tables import TableWriter
from epipipe.models.commuter import commute_in_pieces
from epipipe.models.ensemble import Ensemble
from epipipe.scenarios.inputs import setup_of, source_of
from epipipe.scenarios.settings import Case
from epipipe.statistics.outcomes import OutcomeRecorder
from epipipe.studies.batches import runs_in


def simulate_scenario(
    values: Mapping[str, Any],
    *,
    data_dir: str,
    seed: int,
    threads: int,
    outputs: Mapping[str, str],
    batch: str | None = None,
) -> None:
    case = Case.model_validate(values)
    source = source_of(case, data_dir)
    setup = setup_of(case, source.matrix)
    runs = runs_in(batch, case.runs)
    # All cases share their random streams, so two are the same until a change sets in.
    ensemble = Ensemble(len(runs), seed, threads, study="", first_run=runs.start)
    recorder = OutcomeRecorder(case.days, setup.cells.towns, case.infected_above)
    towns = pd.DataFrame({"name": setup.names, "residents": setup.cells.residents})
    with TableWriter(outputs, parameters=values, seed=seed, sources=source.metadata()) as writer:
        for piece in commute_in_pieces(setup, ensemble, setup.runs_per_piece(threads)):
            recorder.add(piece)
            writer.append("curves", recorder.curves())
            writer.append("outcomes", recorder.outcomes())
            recorder.forget_runs()
        if batch:
            writer.append("sums", recorder.sums())
        else:
            writer.append("means", recorder.means())
        writer.append("towns", towns.reset_index(names="town"))
