"""How a large ensemble is shared out over jobs."""

MOST_BATCHES = 1000  # more would swamp Snakemake and any scheduler, so they grow instead


def runs_a_job(runs: int, batch_size: int) -> int:
    return min(runs, max(batch_size, -(-runs // MOST_BATCHES)))


def batch_names(runs: int, batch_size: int) -> list[str]:
    """Such as 0-99 and 100-149, by first and last run. There are none if one job will do."""
    if runs <= batch_size:
        return []
    size = runs_a_job(runs, batch_size)
    return [f"{first}-{min(first + size, runs) - 1}" for first in range(0, runs, size)]


def runs_in(batch: str | None, runs: int) -> range:
    """The numbers of a batch's runs, or without one, of all."""
    first, last = map(int, batch.split("-")) if batch else (0, runs - 1)
    return range(first, last + 1)


def batch_table(table: str) -> str:
    """Where a batch keeps its share of a table in results/, with the wildcard `batch`."""
    name = table.removeprefix("results/").removesuffix(".parquet")
    return f"results/batches/{name}.{{batch}}.parquet"
