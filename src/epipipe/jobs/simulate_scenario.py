"""Simulates one case of a scenario, or a batch of its runs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epipipe.analysis.digest import Digest
from epipipe.config.scenario_inputs import setup_of, source_of
from epipipe.config.scenarios import Case
from epipipe.data.tables import TableWriter
from epipipe.models.batches import runs_in
from epipipe.models.commuter import commute_in_pieces
from epipipe.models.ensemble import Ensemble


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
    digest = Digest(case.days, setup.cells.towns, case.infected_above)
    towns = pd.DataFrame({"name": setup.names, "residents": setup.cells.residents})
    with TableWriter(outputs, parameters=values, seed=seed, sources=source.metadata()) as writer:
        for piece in commute_in_pieces(setup, ensemble, setup.runs_per_piece(threads)):
            digest.add(piece)
            writer.append("curves", digest.curves())
            writer.append("outcomes", digest.outcomes())
            digest.forget_runs()
        if batch:
            writer.append("sums", digest.sums())
        else:
            writer.append("means", digest.means())
        writer.append("towns", towns.reset_index(names="town"))
