"""Simulates one case of a scenario, or a batch of its runs."""

from typing import Any

import pandas as pd

from epipipe.io.tables import TableWriter
from epipipe.models.commuter import commute_in_pieces
from epipipe.models.ensemble import Ensemble
from epipipe.scenarios.inputs import setup_of, source_of
from epipipe.scenarios.settings import Case
from epipipe.statistics.outcomes import OutcomeRecorder
from epipipe.studies.batches import runs_in
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake):
    params, threads = snakemake.params.case, snakemake.threads
    values, seed = params["settings"], params["seed"]
    case, batch = Case.model_validate(values), snakemake.wildcards.get("batch")
    source = source_of(case, params["data_dir"])
    setup, runs = setup_of(case, source.matrix), runs_in(batch, case.runs)
    # All cases share their random streams, so two are the same until an intervention sets in.
    ensemble = Ensemble(len(runs), seed, threads, study="", first_run=runs.start)
    recorder = OutcomeRecorder(case.days, setup.cells.towns, case.infected_above)
    outputs = dict(snakemake.output.items())
    with TableWriter(outputs, parameters=values, seed=seed, sources=source.metadata()) as writer:
        for piece in commute_in_pieces(setup, ensemble, setup.runs_per_piece(threads)):
            recorder.add(piece)
            writer.append("curves", recorder.curves())
            writer.append("outcomes", recorder.outcomes())
            recorder.forget_runs()
        writer.append("means", recorder.sums() if batch else recorder.means())
        if runs.start == 0:
            towns = pd.DataFrame({"name": setup.names, "residents": setup.cells.residents})
            writer.append("towns", towns.reset_index(names="town"))
        writer.finish_empty()
