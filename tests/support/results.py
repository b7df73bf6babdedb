"""Compares what two runs of the workflow have made."""

import pyarrow.parquet as pq


def made(folder):
    """The tables, and the answers, figures and reports that rest on them."""
    patterns = ("results/**/*.parquet", "results/*/*/answers.json", "reports/**/*.*")
    paths = {path.relative_to(folder) for pattern in patterns for path in folder.glob(pattern)}
    return {path for path in paths if path.suffix != ".partial"}


def differences(folder, other):
    """The files that only one has, tables that differ in a value, and others that do in a byte."""
    ours, theirs = made(folder), made(other)
    assert ours, f"{folder} holds no results"
    unequal = {path for path in ours & theirs if not _same(folder / path, other / path)}
    return sorted(map(str, unequal | ours ^ theirs))


def _same(path, other):
    if path.read_bytes() == other.read_bytes():
        return True
    if path.suffix != ".parquet":
        return False
    ours, theirs = pq.read_table(path), pq.read_table(other)
    same_schema = ours.schema.equals(theirs.schema, check_metadata=True)
    return same_schema and ours.to_pandas().equals(theirs.to_pandas())
