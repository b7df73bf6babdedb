"""The flags that settle what a file leaves open, and the message for unusable input."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any

import click

from epipipe.errors import InputError
from epipipe.io.reading.options import CHOICES, Reading

Command = Callable[..., None]
MEANINGS = {
    "encoding": "The file's encoding, such as cp850.",
    "separator": "What stands between the file's columns.",
    "sheet": "The name of the xlsx sheet to read.",
    "decimal": "The file's decimal mark.",
    "dates": "How to read 01/02/20.",
    "layout": "A from, to, count list, or a square table and where its names are.",
    "rows": "The town that a row, or a list's first column of towns, stands for.",
    "empty": "What an empty cell means.",
    "totals": "Take what looks like totals for a town.",
}


def reading_options(names: Sequence[str]) -> Callable[[Command], Command]:
    """Adds these flags, and hands them to the command together as `reading`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_reading(**arguments: Any) -> None:
            options = {name: arguments.pop(name) for name in names}
            command(reading=Reading(**options, given_as="flag"), **arguments)

        decorated: Command = with_reading
        for name in reversed(names):
            kind = click.Choice(CHOICES[name], case_sensitive=False) if name in CHOICES else str
            decorated = click.option(f"--{name}", type=kind, help=MEANINGS[name])(decorated)
        return decorated

    return decorate


@contextmanager
def input_errors(shown_as: type[click.ClickException] = click.ClickException) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise shown_as(str(error)) from None
