"""The flags that give a declared model its parameters, its people and their contacts."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epipipe.cli.matrix import remarks
from epipipe.cli.options import Command, input_errors
from epipipe.errors import InputError
from epipipe.io.options import FOR_A_MATRIX, Reading
from epipipe.system.spec import METHODS, origin_on

if TYPE_CHECKING:
    from epipipe.model.model import Model
    from epipipe.system.matrix import Matrix
    from epipipe.system.spec import Spec

# The checks name an argument as Python has it.
_FLAGS = {r"^parameters:": "--set:", r"\bcommuting_groups\b": "--commuting-groups"}
_FLAGS |= {r"^contacts needs groups": "--contacts needs --groups", r"^(initial|by)\b": r"--\1"}
_FLAGS |= {r"^contacts (would|has the)": r"--contacts \1", r"\bthe method\b": "--method"}
_FLAGS |= {
    r"\bgive a dt\b": "give --dt",
    r"^start must": "--start must",
    r"day 0 as start\b": "day 0 with --start",
}


def items_of(texts: Iterable[str]) -> list[str]:
    """Split at the commas, but not at those in brackets, as in the age group [20,25)."""
    return [one.strip() for text in texts for one in re.split(r",(?![^\[(]*[\])])", text)]


def _pairs(texts: Iterable[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise click.BadParameter(f"{text!r} should have the form {example}")
        if name in pairs:
            raise click.BadParameter(f"{name} is given twice; delete one")
        pairs[name] = value
    return pairs


def _parameters(_context: Any, _option: Any, texts: Sequence[str]) -> dict[str, str | list[str]]:
    values: dict[str, str | list[str]] = {}
    for name, text in _pairs(texts, "beta=0.3").items():
        if re.fullmatch(r"-?\d+,\d+|\d{1,3}(,\d{3})+", text):
            raise click.BadParameter(
                f"{name}={text} may be one number or a list; write decimals with a point, "
                "thousands without a comma, and a list in square brackets"
            )
        listed = items_of([text.removeprefix("[").removesuffix("]")])
        values[name] = listed if len(listed) > 1 or text.startswith("[") else text
    return values


def _groups(_context: Any, _option: Any, text: str | None) -> Path | dict[str, float] | None:
    if text is None or "=" not in text or Path(text[:255]).exists():
        return None if text is None else Path(text)
    try:
        return {name: float(n) for name, n in _pairs(items_of([text]), "young=800").items()}
    except ValueError:
        raise click.BadParameter(f"{text!r} is no file, and no list such as young=800") from None


def _contacts(_context: Any, _option: Any, texts: Sequence[str]) -> Path | dict[str, Path] | None:
    named = [re.fullmatch(r"(\w+)=(.+)", text) for text in texts]
    if len(texts) == 1 and (not named[0] or Path(texts[0]).exists()):
        return Path(texts[0])
    files = {one[1]: Path(one[2]).expanduser() for one in named if one}
    if len(files) < len(texts):
        raise click.BadParameter("give each of several files its own setting, as in school=FILE")
    return files or None


def _contact_rows(_context: Any, _option: Any, texts: Sequence[str]) -> str | dict[str, str] | None:
    if len(texts) == 1 and "=" not in texts[0]:
        return texts[0]
    return _pairs(texts, "school=contacts") or None


FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
MODEL = click.argument("source", metavar="MODEL")
SET = click.option(
    "--set",
    "parameters",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_parameters,
    help="A parameter's value, or a list such as '[0.5, 1]' with one for each group. "
    "May be repeated.",
)
GROUPS = click.option(
    "--groups",
    metavar="FILE",
    callback=_groups,
    help="The name and the people of each group: a file, or a list such as young=800,old=200.",
)
CONTACTS = click.option(
    "--contacts",
    metavar="[SETTING=]FILE",
    multiple=True,
    callback=_contacts,
    help="The contacts that a person of each row's group has with each column's group. "
    "May be repeated, with a setting for each file.",
)
CONTACT_ROWS = click.option(
    "--contact-rows",
    metavar="[SETTING=]participants|contacts",
    multiple=True,
    callback=_contact_rows,
    help="Whom the rows of a contact matrix stand for. With contacts, the matrix is transposed. "
    "Needed only if a message asks for it.",
)
INITIAL = click.option(
    "--initial",
    metavar="NAME[:TOWN][:GROUP]=PEOPLE",
    multiple=True,
    callback=lambda _context, _option, texts: _pairs(texts, "I=10 or I:Oslo=10"),
    help="People in a compartment at the start. With --matrix or --groups, all others start in "
    "the first compartment. May be repeated.",
)
MATRIX = click.option(
    "--matrix", type=FILE, help="Commuters, in a file that `epipipe matrix` can read."
)
COMMUTING_GROUPS = click.option(
    "--commuting-groups",
    metavar="GROUP,GROUP",
    multiple=True,
    help="The groups that the commuters belong to.  [default: all]",
)
SCHEDULE = click.option("--schedule", type=FILE, help="A YAML list of changes, each with its day.")
COVARIATES = click.option(
    "--covariates",
    type=FILE,
    multiple=True,
    help="A table of the model's covariates, or of parameters by town and group. May be repeated.",
)
LOCATION = click.option(
    "--location", metavar="NAME", help="The rows to take from covariates with a column location."
)
START = click.option(
    "--start", metavar="DATE", help="The date of day 0, such as 2020-03-01, if anything is dated."
)


def method_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--method",
        type=click.Choice(list(METHODS)),
        default=default,
        help="Steps with binomial draws, Gillespie's method, or the differential equations. "
        "Without --dt, binomial is tau_leap.",
    )


def initial_from(given: Mapping[str, str], groups: Collection[str]) -> dict[str, Any]:
    """As `simulate` takes it. A town's name may hold a colon."""
    initial: dict[str, dict[Any, str]] = {}
    for key, people in given.items():
        compartment, _, place = (part.strip() for part in key.partition(":"))
        town, _, group = (part.strip() for part in place.rpartition(":"))
        is_both = town and groups and place not in groups and (group in groups or ": " not in place)
        initial.setdefault(compartment, {})[(town, group) if is_both else place or None] = people
    return {name: one[None] if [*one] == [None] else one for name, one in initial.items()}


def loaded(source: str) -> "Model":
    from epipipe.model.loading import load_model

    with input_errors():
        return load_model(source)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning.replace('Leave out dt', 'Leave out --dt')}", err=True)


def matrix_from(path: Path | None, reading: Reading) -> "Matrix | None":
    if not path:
        for name in [one.name for one in fields(reading) if one.name in FOR_A_MATRIX]:
            if getattr(reading, name):
                raise click.UsageError(f"{reading.name(name)} is for reading --matrix")
        return None
    from epipipe.io.matrix import matrix_from_file

    with input_errors():
        counts = matrix_from_file(path, reading)
    for remark in remarks(counts):
        click.echo(remark, err=True)
    return counts


def check_location(location: str | None, covariates: Sequence[Path]) -> None:
    if location and not covariates:
        raise click.UsageError("--location chooses among the rows of --covariates")


def arguments_from_flags(
    source: str, schedule: Path | None = None, **arguments: Any
) -> tuple[dict[str, Any], list[str]]:
    """With the place of each of the schedule's entries in its file, for `errors_with_flags`."""
    from epipipe.io.contacts import read_groups
    from epipipe.io.schedule import read_schedule

    with input_errors():
        arguments["model"], groups = loaded(source), arguments["groups"]
        arguments["groups"] = groups = read_groups(groups) if isinstance(groups, Path) else groups
        arguments["schedule"], places = read_schedule(schedule) if schedule else ([], [])
    arguments["commuting_groups"] = items_of(arguments.get("commuting_groups", ())) or None
    arguments["initial"] = initial_from(arguments["initial"], groups or ())
    return arguments, places


def spec_from_flags(
    source: str, schedule: Path | None = None, **arguments: Any
) -> tuple["Spec", list[str]]:
    from epipipe.io.arguments import spec_from

    arguments, places = arguments_from_flags(source, schedule, **arguments)
    with errors_with_flags(places):
        return spec_from(arguments | {"origin": origin_on(arguments.get("start"))}, "flag"), places


def files_among(source: str, *given: Any) -> list[Path]:
    from epipipe.model.loading import BUILT_IN

    values: list[Any] = []
    for one in given:
        values += (
            one.values() if isinstance(one, dict) else one if isinstance(one, tuple) else [one]
        )
    paths = [Path(source)] * (source not in BUILT_IN) + [
        one for one in values if isinstance(one, Path)
    ]
    return [path.expanduser() for path in paths]


@contextmanager
def errors_with_flags(schedule_places: Sequence[str] = ()) -> Iterator[None]:
    """A message names a flag, or the line of a schedule's entry."""
    try:
        yield
    except InputError as error:
        message = re.sub(
            r"^schedule\[(\d+)\](\.towns)?", lambda at: schedule_places[int(at[1])], str(error)
        )
        for argument, flag in _FLAGS.items():
            message = re.sub(argument, flag, message)
        raise click.ClickException(message) from None
