"""Two ways of doing the same work: how they are timed, held against each other and shown."""

import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

MOST_STANDARD_ERRORS = 4


class Options(NamedTuple):
    data_dir: Path
    rounds: int
    seed: int
    epymorph: Path | None  # the Python of an environment that has it
    jax: Path | None = None  # the same for the packages that rest on JAX
    memilio: Path | None = None
    earlier: Path | None = None  # a checkout of release 0.1


@dataclass
class Side:
    """`work` takes a seed and is timed. `digest` is not, and keeps of its result what is needed."""

    work: Callable[[int], Any]
    digest: Callable[[Any], Any] = lambda result: result
    repeats: int = 1  # in each round
    only_once: bool = False  # for what takes minutes
    times: list[float] = field(default_factory=list)
    results: list[Any] = field(default_factory=list)

    def run(self, first_seed: int) -> None:
        start = time.perf_counter()
        result = self.work(first_seed + len(self.times))
        self.times.append(time.perf_counter() - start)
        self.results.append(self.digest(result))

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    @property
    def sample(self) -> Any:
        """The results' runs, one below the other."""
        return np.concatenate(self.results)


def take_turns(options: Options, *sides: Side) -> None:
    """So that all meet the same load on the machine."""
    for turn in range(options.rounds):
        for side in sides:
            for _ in range(0 if turn and side.only_once else side.repeats):
                side.run(options.seed)


def timed_by(python: Path, module: str, peer: str, options: Options, **case: Any) -> Side:
    """A peer that a module of baselines/ serves in another environment, once for each round."""
    with TemporaryDirectory() as folder:
        source, result = Path(folder, "case.npz"), Path(folder, "result.npz")
        np.savez(source, seeds=options.seed + np.arange(options.rounds), **case)
        command = [python.absolute(), "-m", f"baselines.{module}", peer, source, result]
        subprocess.run(list(map(str, command)), cwd=Path(__file__).parent, check=True)
        with np.load(result) as arrays:
            print(arrays["version"])
            return Side(print, times=list(arrays["seconds"]), results=list(arrays["results"]))


class Agreement(NamedTuple):
    holds: bool | None  # None where there is nothing to compare
    allowance: float = 0  # a share by which the two models are known to differ

    def __str__(self) -> str:
        if self.holds is None:
            return "–"
        within = f", within {100 * self.allowance:g} %" if self.allowance else ""
        return f"yes{within}" if self.holds else "**no**"


def agree(theirs: ArrayLike, ours: ArrayLike, allowance: float = 0) -> Agreement:
    """Whether two samples [run, statistic] have the same means.

    The variance is pooled, since a rare outbreak that dies out may be in only one of them.
    """
    a, b = np.asarray(theirs, float), np.asarray(ours, float)
    variance = (len(a) * a.var(axis=0) + len(b) * b.var(axis=0)) / (len(a) + len(b) - 2)
    error = np.sqrt(variance * (1 / len(a) + 1 / len(b)))
    bound = MOST_STANDARD_ERRORS * error + allowance * np.abs(b.mean(axis=0))
    for name, means in {"theirs": a.mean(axis=0), "ours": b.mean(axis=0), "within": bound}.items():
        print(f"  {name:7}", *(f"{mean:10.6g}" for mean in means))
    return Agreement(bool((np.abs(a.mean(axis=0) - b.mean(axis=0)) <= bound).all()), allowance)


class Row(NamedTuple):
    """`least` or `most` guards the present ratio, with room for other processors.

    `target` is what we would like it to be. Missing that is shown, and is no failure.
    """

    work: str
    against: str
    ours: float
    theirs: float
    same: Agreement
    least: float = 0  # times as fast
    most: float = 0  # times as long, or as much
    unit: str = "s"
    target: float = 0

    @property
    def is_met(self) -> bool:
        return self._is_within(self.most or self.least)

    def _is_within(self, limit: float) -> bool:
        return self.ours <= limit * self.theirs if self.most else self.theirs >= limit * self.ours

    def _verdict(self, limit: float) -> str:
        verdict = "met" if self._is_within(limit) else "**missed**"
        return f"{'≤' if self.most else '≥'} {limit:,g}, {verdict}" if limit else "none"

    def cells(self) -> list[str]:
        if self.most:
            ratio = f"{_rounded(self.ours / self.theirs)} times that"
        else:
            ratio = f"{_rounded(self.theirs / self.ours)}× faster"
        amounts = (f"{_rounded(amount)} {self.unit}" for amount in (self.ours, self.theirs))
        verdicts = map(self._verdict, (self.most or self.least, self.target))
        return [self.work, self.against, *amounts, ratio, *verdicts, str(self.same)]


HEADER = ["work", "against", "ours", "theirs", "ratio", "guard", "target", "same statistics"]


def as_table(rows: list[Row]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (HEADER, *(row.cells() for row in rows))]
    return "\n".join([lines[0], "|---" * len(HEADER) + "|", *lines[1:]])


def _rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"
