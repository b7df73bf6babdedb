"""What every script of the workflow does before and after its work."""

import gc
import os
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Thread
from typing import Any

from epipipe.execution.log import logged
from epipipe.execution.receipts import Receipt, checksums, recipe_of
from epipipe.io.atomic import remove_partials
from epipipe.workflow.locks import own_ticket

SECONDS_BETWEEN_LOOKS = 0.2


@contextmanager
def as_job(snakemake: Any) -> Iterator[None]:
    """`snakemake` is the object that a script is given."""
    outputs = [Path(path) for path in snakemake.output]
    _end_when_told(outputs)
    with logged(snakemake.log[0], snakemake.rule):
        for path in outputs:
            remove_partials(path)  # of an attempt that was killed
        script = Path(str(sys.modules["__main__"].__file__))  # Snakemake sets it to the original
        recipe = recipe_of(script, dict(snakemake.params.items()))
        inputs = checksums(snakemake.input)
        yield
        if outputs:
            receipt = Receipt(snakemake.rule, dict(snakemake.wildcards.items()))
            receipt.sign(recipe, inputs, checksums(snakemake.output))
    gc.freeze()  # or Python takes a third of a second to collect the imports as it exits


def _end_when_told(outputs: Sequence[Path]) -> None:
    """At once: an exception would have to wait for the job's threads."""

    def end(number: int, _frame: object = None) -> None:
        for path in outputs:
            remove_partials(path, own_only=True)
        os._exit(128 + number)

    def watch(ticket: Path) -> None:
        while ticket.exists():
            time.sleep(SECONDS_BETWEEN_LOOKS)
        end(signal.SIGTERM)

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, end)
    if ticket := own_ticket():
        Thread(target=watch, args=[ticket], daemon=True).start()
