"""Simulates one case of a scenario, or a batch of its runs."""

from importlib import import_module
from typing import Any

import pandas as pd

from epipipe.engines.ensemble import Ensemble
from epipipe.engines.running import run_in_pieces
from epipipe.engines.step import step_warning, with_step
from epipipe.io.published import require_unedited
from epipipe.io.tables import TableWriter
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.scenarios.prepared import prepare
from epipipe.pipeline.scenarios.recorder import OutputRecorder
from epipipe.pipeline.scenarios.settings import ModelCase, case_from
from epipipe.pipeline.studies import runs_in
from epipipe.statistics.ensembles import OutcomeRecorder

snakemake: Any

with logged(snakemake):
    params, threads = snakemake.params.case, snakemake.threads
    values, seed = params["settings"], params["seed"]
    data_dir, batch = params["data_dir"], snakemake.wildcards.get("batch")
    if "calibration" in values:
        # By its name, so that a change to the calibrations' code reruns no other scenario.
        module, runs = import_module(params["module"]), runs_in(batch, values["runs"])
        posterior = snakemake.input.posterior[0]
        case, prepared, pieces = module.calibrated_runs(values, data_dir, posterior, runs, seed)
    else:
        case = case_from(values)
        prepared, runs = prepare(case, data_dir), runs_in(batch, case.runs_made)
        prepared = prepared._replace(setup=with_step(prepared.setup))
        # All cases share their random streams, so two are the same until an intervention sets in.
        ensemble = Ensemble(len(runs), seed, threads, study="", first_run=runs.start)
        pieces = run_in_pieces(prepared.setup, ensemble, prepared.setup.runs_per_piece(threads))
    require_unedited(prepared.files, params["content"])
    setup, population = prepared.setup, prepared.setup.population
    values = values | {"taken": setup.method_and_step | {"warning": step_warning(setup, "dt")}}
    print(setup.about_the_method(), values["taken"]["warning"] or "")
    recorder: OutcomeRecorder | OutputRecorder
    if isinstance(case, ModelCase):
        recorder = OutputRecorder(setup, prepared.outputs, case.infected_above)
        values = values | {"model": case.model_name, "declaration": setup.model.declaration()}
        values |= {"outputs": prepared.outputs, "runs": case.runs_made}
    else:
        recorder = OutcomeRecorder(case.days, population.towns, case.infected_above)
    outputs = dict(snakemake.output.items())
    with TableWriter(outputs, parameters=values, seed=seed, sources=prepared.files) as writer:
        for piece in pieces:
            recorder.add(piece)
            writer.append("curves", recorder.curves())
            writer.append("outcomes", recorder.outcomes())
            recorder.forget_runs()
        writer.append("means", recorder.sums() if batch else recorder.means())
        if runs.start == 0 and population.town_names:
            residents = population.residents.sum(axis=0).round().astype("int64")
            towns = pd.DataFrame({"name": population.town_names, "residents": residents})
            writer.append("towns", towns.reset_index(names="town"))
        writer.finish_empty()
