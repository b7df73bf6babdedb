"""Simulates one case of a scenario, or a batch of its runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

import pandas as pd

from epipipe.engines.ensemble import Ensemble
from epipipe.engines.simulate import run_in_pieces
from epipipe.engines.step import step_warning, with_step
from epipipe.io.published import require_unedited
from epipipe.io.tables import TableWriter
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.scenarios.outputs import kind_of, not_summed, reporting
from epipipe.pipeline.scenarios.prepared import prepare, runs_made
from epipipe.pipeline.scenarios.settings import Case
from epipipe.pipeline.studies import runs_in
from epipipe.statistics.recorder import Recorder

snakemake: Any

with logged(snakemake):
    params, threads = snakemake.params.case, snakemake.threads
    values, seed = params["settings"], params["seed"]
    data_dir, batch = params["data_dir"], snakemake.wildcards.get("batch")
    case = Case.model_validate(values)
    runs = runs_in(batch, in_all := runs_made(case))
    if case.calibration:
        # By its name, so that a change to the calibrations' code reruns no other scenario.
        module, posterior = import_module(params["module"]), snakemake.input.posterior[0]
        prepared, pieces, draws = module.calibrated_runs(case, data_dir, posterior, runs, seed)
        system, values = prepared.system, values | {"draws": draws}
    else:
        system = with_step((prepared := prepare(case, data_dir)).system)
        # All cases share their random streams, so two are the same until an intervention sets in.
        ensemble = Ensemble(len(runs), seed, threads, study="", first_run=runs.start)

        def pieces(by: Sequence[str], outputs: Sequence[str]) -> Iterator[pd.DataFrame]:
            own = replace(system, by=by, model=reporting(system.model, outputs))
            return run_in_pieces(own, ensemble, system.runs_per_piece(threads))

    require_unedited(prepared.files, params["content"])
    population, warning = system.population, step_warning(system)
    print(system.about_the_method(), warning or "")
    values = values | {"taken": system.method_and_step | {"warning": warning}}
    kinds = {name: kind_of(system.model, name) for name in prepared.outputs}
    values |= {"declaration": system.model.declaration(), "outputs": [*kinds], "kinds": kinds}
    values |= {"runs": in_all} | ({} if case.is_shorthand else {"model": case.model_name})

    apart = not_summed(system, prepared.outputs)
    recorder = Recorder(system, prepared.outputs, case.infected_above, apart)
    wanted = {(part,) if part else (): names for part, names in apart.items() if names}
    wanted |= {tuple(system.by): [*kinds]}
    outputs = dict(snakemake.output.items())
    with TableWriter(outputs, parameters=values, seed=seed, sources=prepared.files) as writer:
        for tables in zip(*(pieces(*one) for one in wanted.items()), strict=True):
            by = dict(zip(wanted, tables, strict=True))
            recorder.add(by[tuple(system.by)], by)
            writer.append("curves", recorder.curves())
            writer.append("outcomes", recorder.outcomes())
            recorder.forget_runs()
        writer.append("means", recorder.sums() if batch else recorder.means())
        if runs.start == 0 and population.town_names:
            residents = population.residents.sum(axis=0).round().astype("int64")
            towns = pd.DataFrame({"name": population.town_names, "residents": residents})
            writer.append("towns", towns.reset_index(names="town"))
        writer.finish_empty()
