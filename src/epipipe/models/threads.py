"""Runs kernels off the main thread, which so stays free to hear Ctrl-C."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

from epipipe.kernels.stop import Stop, make_stop

Task = TypeVar("Task")


def run_stoppably(work: Callable[[Task, Stop], None], tasks: Sequence[Task], threads: int) -> None:
    """Call work(task, stop) for each task. An interrupt or an error ends those that are running.

    It does not wait for them then, as a pool would: a thread that is compiling cannot be stopped.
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
