"""Joins the batches of one table."""

import re
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.io.tables import Tables, TableWriter, read_metadata
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    batches, output = [Path(path) for path in snakemake.input.batches], Path(snakemake.output[0])
    made, *others = map(read_metadata, batches)
    if any(other != made for other in others):
        raise InputError(
            f"the batches of {output} differ in their settings, which must have been edited "
            f"during the run. Delete {batches[0].parent} and run the same command again."
        )
    pieces = (piece for path in batches for piece in Tables({"batch": path}).pieces("batch"))
    metadata = {key: made[key] for key in ("parameters", "seed", "sources")}
    with TableWriter({"joined": output}, **metadata) as writer:
        if output.stem == "means":
            # Its batches hold sums. They are whole numbers, so their order cannot matter.
            keys = ("time", "town", "group")
            sums = (piece.set_index([key for key in keys if key in piece]) for piece in pieces)
            total = sum(sums, start=next(sums))
            writer.append("joined", (total / made["parameters"]["runs"]).reset_index())
        else:
            for piece in filter(len, pieces):
                writer.append("joined", piece)
            writer.finish_empty()  # a case without a matrix has no towns

    # Batches of another size, from a run that was cut off. Snakemake removes only those it knows.
    for stray in set(batches[0].parent.iterdir()) - set(batches):
        if re.match(rf"\.?{output.stem}\.\d+-\d+\.parquet", stray.name):
            stray.unlink(missing_ok=True)
