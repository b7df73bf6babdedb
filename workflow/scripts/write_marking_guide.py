"""Writes the marking guide as documents, and as one table."""

from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.assignments.marking_guide import guide_facts
from epipipe.io.atomic import written_whole
from epipipe.io.outputs import inert
from epipipe.io.tables import Tables, read_metadata
from epipipe.pipeline.jobs import logged
from epipipe.report.typeset import write_documents

snakemake: Any

with logged(snakemake):
    paths = {Path(path).stem: Path(path) for path in snakemake.input.tables}
    metadata = {name: read_metadata(path) for name, path in paths.items()}
    tables = {name: Tables(paths)[name] for name in paths}
    facts = guide_facts(snakemake.params.titles, tables, metadata)
    write_documents("assignments/text/marking.typ", facts, {}, snakemake.output.documents)

    rows = pd.concat(tables, names=["assignment"]).reset_index("assignment")
    rows[["quantity", "description"]] = rows[["quantity", "description"]].map(inert)
    with written_whole(Path(snakemake.output.table)) as partial:
        rows.to_csv(partial, index=False, float_format="%.7g")
