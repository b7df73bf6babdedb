"""Joins the batches of an ensemble into the tables that a single job would have written."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from epipipe.io.tables import Tables, TableWriter, join_tables, read_metadata

Batches = Mapping[str, Sequence[str]]  # the files of each table, in the order of their runs


def join_study(batches: Batches, outputs: Mapping[str, str]) -> None:
    for name, output in outputs.items():
        join_tables(batches[name], Path(output))
    _remove_strays(batches, Path(batches[next(iter(outputs))][0]).parent)


def join_scenario(batches: Batches, outputs: Mapping[str, str]) -> None:
    """The sums are whole numbers, so the means do not depend on where the batches were cut."""
    join_study(batches, {name: outputs[name] for name in ("curves", "outcomes")})
    join_tables(batches["towns"][:1], Path(outputs["towns"]))
    parts = (Tables({"sums": path})["sums"].set_index(["time", "town"]) for path in batches["sums"])
    sums = sum(parts, start=next(parts))
    made = read_metadata(Path(batches["sums"][0]))
    metadata = {key: made[key] for key in ("parameters", "seed", "sources")}
    with TableWriter(outputs, **metadata) as writer:
        writer.append("means", (sums / made["parameters"]["runs"]).reset_index())


def _remove_strays(batches: Batches, folder: Path) -> None:
    """Batches of another size, from a run that was cut off. Snakemake removes only these ones."""
    joined = {Path(path) for paths in batches.values() for path in paths}
    for path in set(folder.glob("*.*-*.parquet*")) - joined:
        path.unlink(missing_ok=True)
