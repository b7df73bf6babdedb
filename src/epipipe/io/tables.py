"""Parquet tables that carry, in their metadata, how they were made."""

import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from epipipe.arrays import Ints
from epipipe.errors import InputError, damaged
from epipipe.io.atomic import written_whole
from epipipe.version import __version__

if TYPE_CHECKING:  # a report reads only the metadata, and pandas is slow to import
    import pandas as pd

FORMAT_VERSION = 1
METADATA_KEY = b"epipipe"
# In a job of the pipeline, a hash of its settings, files and code, which all its tables carry.
FINGERPRINT: ContextVar[str | None] = ContextVar("fingerprint", default=None)


class TableWriter(ExitStack):
    """Writes named tables, in one piece or several. They appear when the block ends well."""

    def __init__(
        self,
        paths: Mapping[str, str | Path],
        *,
        parameters: Mapping[str, Any],
        seed: int,
        sources: Mapping[str, Mapping[str, Any]],
    ) -> None:
        super().__init__()
        self._paths = paths
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._metadata = {
            "format_version": FORMAT_VERSION,
            "package_version": __version__,
            "seed": seed,
            "parameters": parameters,
            "sources": sources,
            "stand_in": any(source["stand_in"] for source in sources.values()),
        }
        if fingerprint := FINGERPRINT.get():
            self._metadata["fingerprint"] = fingerprint

    def append(self, name: str, piece: "pd.DataFrame") -> None:
        self._write(name, pa.Table.from_pandas(piece, preserve_index=False))

    def _write(self, name: str, table: pa.Table) -> None:
        if name not in self._writers:
            schema = table.schema.with_metadata({METADATA_KEY: json.dumps(self._metadata)})
            partial = self.enter_context(written_whole(Path(self._paths[name])))
            writer = pq.ParquetWriter(partial, schema, compression="zstd", write_page_checksum=True)
            self._writers[name] = self.enter_context(writer)
        self._writers[name].write_table(table, row_group_size=max(1, len(table)))

    def finish_empty(self) -> None:
        """Gives a file without rows or columns to each table that got no piece."""
        for name in self._paths.keys() - self._writers.keys():
            self._write(name, pa.table({}))


class Tables:
    """The Parquet files among some named paths, each read when it is asked for."""

    def __init__(self, paths: Mapping[str, str | Path]) -> None:
        self._paths = {name: Path(p) for name, p in paths.items() if Path(p).suffix == ".parquet"}
        self._metadata = [read_metadata(path) for path in self._paths.values()]
        self.asked_for: set[str] = set()

    def __getitem__(self, name: str) -> "pd.DataFrame":
        self.asked_for.add(name)
        with _opened(self._paths[name]) as file:
            return file.read().to_pandas()

    def pieces(self, name: str, columns: list[str] | None = None) -> Iterator["pd.DataFrame"]:
        """A table in the pieces that it was written in, so that memory holds one at a time."""
        with _opened(self._paths[name]) as file:
            for piece in range(file.num_row_groups):
                yield file.read_row_group(piece, columns).to_pandas()

    @property
    def sources(self) -> dict[str, dict[str, Any]]:
        """The data files, real or synthetic, that any of these tables rests on."""
        return {name: source for one in self._metadata for name, source in one["sources"].items()}

    @property
    def stand_in(self) -> bool:
        return any(one["stand_in"] for one in self._metadata)


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            yield file
    except (OSError, ValueError, KeyError, pa.ArrowNotImplementedError) as error:
        if getattr(error, "errno", None):  # the system's complaint, and not one about the content
            raise
        raise damaged(path) from None


def read_metadata(path: Path) -> dict[str, Any]:
    with _opened(path) as file:
        metadata: dict[str, Any] = json.loads((file.schema_arrow.metadata or {})[METADATA_KEY])
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {metadata['format_version']}, and this epipipe reads up "
            f"to {FORMAT_VERSION}; upgrade epipipe"
        )
    return metadata


def matrix_to_table(counts: Ints) -> "pd.DataFrame":
    """A commuter matrix as a tidy table of its non-empty cells."""
    import pandas as pd

    home, work = np.nonzero(counts)
    return pd.DataFrame({"home": home, "work": work, "people": counts[home, work]})


def matrix_from_table(table: "pd.DataFrame", towns: int) -> Ints:
    counts = np.zeros((towns, towns), np.int64)
    counts[table.home, table.work] = table.people
    return counts
