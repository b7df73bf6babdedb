"""Many runs of a kernel: their random streams, their threads and their table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from epipipe import memory
from epipipe.arrays import Ints
from epipipe.checks import AtLeastOne, Count, validated
from epipipe.errors import InputError
from epipipe.kernels.jit import Stop, make_stop
from epipipe.kernels.streams import make_streams

if TYPE_CHECKING:
    import pandas as pd

Task = TypeVar("Task")


def run_stoppably(work: Callable[[Task, Stop], None], tasks: Sequence[Task], threads: int) -> None:
    """Call work(task, stop) for each task. An interrupt or an error ends those that are running.

    The main thread stays free to hear Ctrl-C. It does not wait for the others then, as a pool
    would: a thread that is compiling cannot be stopped.
    """
    stop, waiting, threads = make_stop(), iter(tasks), min(threads, len(tasks))
    endings: SimpleQueue[BaseException | None] = SimpleQueue()

    def take_tasks() -> None:
        try:
            for task in waiting:
                if stop[0]:
                    break
                work(task, stop)
        except BaseException as error:
            endings.put(error)
        else:
            endings.put(None)

    try:
        for _ in range(threads):
            Thread(target=take_tasks, daemon=True).start()
        while threads:
            with suppress(Empty):  # on Windows, Ctrl-C does not end a wait that has no timeout
                if error := endings.get(timeout=0.1):
                    raise error
                threads -= 1
    finally:
        stop[0] = 1


# Tens of milliseconds: enough to hide the call, and short enough to keep all threads busy.
STEPS_PER_CALL = 500_000


class Ensemble:
    """Runs `first_run` … `first_run + runs - 1` of a study."""

    def __init__(self, runs: int, seed: int, threads: int, study: str, first_run: int = 0) -> None:
        if not isinstance(study, str):
            raise InputError(f"study must be a string; got {study!r}")
        first_run = validated("first_run", first_run, Count)
        self.runs = validated("runs", runs, AtLeastOne)
        self.numbers = range(first_run, first_run + self.runs)
        self.seed = validated("seed", seed, Count)
        self.threads = validated("threads", threads, AtLeastOne)
        self.study = study

    def run(self, kernel: Callable[..., None], *arguments: Any, steps_per_run: int) -> None:
        """Call kernel(streams, position of the first, stop, *arguments) until all are made."""
        batch = max(1, min(STEPS_PER_CALL // (steps_per_run + 1), -(-self.runs // self.threads)))

        def run_batch(first: int, stop: Stop) -> None:
            numbers = self.numbers[first : first + batch]
            kernel(make_streams(self.seed, self.study, numbers), first, stop, *arguments)

        run_stoppably(run_batch, range(0, self.runs, batch), self.threads)

    def parts(self, most_runs: int) -> Iterator["Ensemble"]:
        """The same runs, at most so many at a time."""
        for first in range(0, self.runs, most_runs):
            numbers = self.numbers[first : first + most_runs]
            yield Ensemble(len(numbers), self.seed, self.threads, self.study, numbers.start)

    def allocate(self, columns: int, rows: int) -> Ints:
        """Zeros for out[column, run, row], if its table can fit in memory."""
        needed = 8 * (columns + 2) * self.runs * rows
        memory.require(needed, f"{self.runs:,} runs of {rows:,} rows", "make fewer or shorter runs")
        return np.zeros((columns, self.runs, rows), np.int64)

    def table(self, out: Ints, columns: Sequence[str], *axes: str) -> "pd.DataFrame":
        """Turn out[column, run, *axes] into a row for each run and position, without a copy."""
        import pandas as pd

        positions = np.indices(out.shape[1:])
        positions[0] += self.numbers.start
        arrays = zip(["run", *axes, *columns], [*positions, *out], strict=True)
        return pd.DataFrame({name: array.reshape(-1) for name, array in arrays}, copy=False)
