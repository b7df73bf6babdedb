"""Gathers the cases of all scenarios, one at a time so that memory does not grow with a grid."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from epipipe.io.atomic import text_written_whole
from epipipe.io.outputs import append_csv, without_folders
from epipipe.io.tables import Tables, TableWriter, read_metadata
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.scenarios.plan import TABLES
from epipipe.pipeline.scenarios.summary import differences, require_same_draws, summarise_case

snakemake: Any

with logged(snakemake):
    params, inputs, outputs = snakemake.params, snakemake.input, dict(snakemake.output.items())
    cases = [
        Tables({name: inputs[name][number] for name in TABLES})
        for number in range(len(params.cases))
    ]
    sources = {name: source for tables in cases for name, source in tables.sources.items()}
    with (
        TableWriter(outputs, parameters=params.scenarios, seed=params.seed, sources=sources) as out,
        ExitStack() as stack,
    ):
        csv_files = {
            name.removesuffix("_csv"): stack.enter_context(text_written_whole(Path(path)))
            for name, path in outputs.items()
            if name.endswith("_csv")
        }

        def append(name: str, table: pd.DataFrame) -> None:
            out.append(name, table)
            if name in csv_files:
                append_csv(table, csv_files[name])

        rows = []
        for at, (names, _) in enumerate(params.cases):
            settings = read_metadata(path := Path(inputs.curves[at]))["parameters"]
            row, parts = summarise_case(names, cases[at], settings)
            if (other := params.baselines[at]) is not None:
                theirs = params.cases[other][0]
                pair = names | {"baseline": theirs["scenario"], "baseline_case": theirs["case"]}
                require_same_draws(
                    settings, read_metadata(Path(inputs.curves[other]))["parameters"], pair
                )
                table = differences(cases[at], cases[other], settings)
                parts["differences"] = table.assign(**pair)[[*pair, *table]]
                row |= pair
            rows.append(row | {"folder": str(path.parent)})
            for name, part in parts.items():
                append(name, part)

        # A column for each key of a grid, empty for the scenarios that do not vary it.
        grids = pd.DataFrame([point for _, point in params.cases], index=range(len(rows)))
        texts = {key: "str" for key in grids if not is_numeric_dtype(grids[key])}
        summary = pd.DataFrame(without_folders(rows, sources))
        summary = summary.join(grids.astype(texts).rename(columns="grid.{}".format))
        append("summary", summary)
