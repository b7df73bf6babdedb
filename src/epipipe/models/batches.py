"""How a large ensemble is shared out over jobs."""


def batch_names(runs: int, batch_size: int) -> list[str]:
    """Such as 0-99 and 100-149, by first and last run. There are none if one job will do."""
    firsts = range(0, runs, batch_size) if runs > batch_size else ()
    return [f"{first}-{min(first + batch_size, runs) - 1}" for first in firsts]


def runs_in(batch: str | None, runs: int) -> range:
    """The numbers of a batch's runs, or without one, of all."""
    first, last = map(int, batch.split("-")) if batch else (0, runs - 1)
    return range(first, last + 1)
