"""Reads the model, the matrix, the groups and the tables that the settings name."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

from epipipe.datasets.boarding_school import IN_BED
from epipipe.datasets.fhi import ADMISSIONS, CASES, POPULATIONS
from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway import NORWAY_MATRIX, load_norway
from epipipe.errors import InputError
from epipipe.io.arguments import spec_from
from epipipe.io.contacts import read_groups, with_files_read
from epipipe.io.covariates import LABELS
from epipipe.io.matrix import matrix_from_file
from epipipe.io.options import Reading
from epipipe.io.population import population_table, with_residents
from epipipe.io.published import Published, Sources, sha256_of
from epipipe.model.loading import BUILT_IN, load_model
from epipipe.model.model import Model
from epipipe.pipeline.model_settings import ScheduleEntry, WithModel
from epipipe.system.matrix import Matrix
from epipipe.system.schedule import DATE
from epipipe.system.spec import Spec
from epipipe.system.system import System

# Names that the settings may give in place of a file of data, of a matrix or of covariates.


class BuiltIn(NamedTuple):
    load: Callable[[Path], Any]  # takes data_dir, and gives what `calibrate` takes
    files: Sequence[Published] = ()  # in data_dir

    def metadata(self, data_dir: Path) -> Sources:
        """They must have been read."""
        return {
            file.name: {"sha256": file.state(data_dir), "stand_in": False}
            | {"layout": file.holds, "notes": []}
            for file in self.files
        }


def _boarding_school(_: Path) -> dict[str, Any]:
    return {"time": list(range(1, len(IN_BED) + 1)), "in_bed": list(IN_BED)}


def _norways_admissions(data_dir: Path) -> Any:
    from epipipe.datasets.norway_2020 import admissions  # the Snakefile does without pandas

    return admissions(data_dir)


def _norways_population(data_dir: Path) -> Any:
    from epipipe.datasets.norway_2020 import whole_population

    return whole_population(data_dir)


def _norways_imports(data_dir: Path) -> Any:
    from epipipe.datasets.norway_2020 import import_weights

    return import_weights(data_dir)


DATA = {
    "boarding_school": BuiltIn(_boarding_school),
    "norway_2020": BuiltIn(_norways_admissions, [ADMISSIONS]),
}
MATRICES = {"norway_2020": BuiltIn(_norways_population, [NORWAY_MATRIX, POPULATIONS])}
COVARIATES = {"norway_2020": BuiltIn(_norways_imports, [CASES, POPULATIONS])}


NORWAY = "norway"  # as a matrix: the real one, or the synthetic one in its place


class MatrixSource(NamedTuple):
    matrix: Matrix
    name: str
    sha256: str
    stand_in: bool = False
    others: Sources | None = None  # the files beside it, such as that of the population

    def metadata(self) -> Sources:
        notes = [*self.matrix.warnings, *self.matrix.notes]
        read = {"layout": self.matrix.layout, "notes": notes}
        own = {"sha256": self.sha256, "stand_in": self.stand_in} | read
        return {self.name: own} | (self.others or {})


_SOURCES: dict[tuple[str, str, str], MatrixSource] = {}  # the cases of a grid mostly share one


def source_of(settings: WithModel, data_dir: str) -> MatrixSource | None:
    if not settings.matrix:
        return None
    key = (settings.matrix, repr(settings.reading), data_dir)
    if key not in _SOURCES:
        _SOURCES[key] = _read_matrix(settings.matrix, settings.reading, data_dir)
    return _SOURCES[key]


def _read_matrix(path: str, reading: Reading, data_dir: str) -> MatrixSource:
    if built_in := MATRICES.get(path):
        if reading.population:
            raise InputError(f"the matrix {path} has its population already; delete population")
        matrix, files = built_in.load(Path(data_dir)), built_in.metadata(Path(data_dir))
        name = built_in.files[0].name
        return MatrixSource(matrix, name, files.pop(name)["sha256"], others=files)
    if path == NORWAY:
        norway = load_norway(Path(data_dir))
        matrix = Matrix(norway.counts, municipalities().labels, "Norway's municipalities")
        if residents := population_table(reading, optional=()):
            matrix = with_residents(matrix, residents, reading)
        source = MatrixSource(matrix, NORWAY_MATRIX.name, norway.sha256, norway.stand_in)
    else:
        source = MatrixSource(matrix_from_file(Path(path), reading), path, sha256_of(Path(path)))
    if reading.population:
        file = {"sha256": sha256_of(reading.population), "stand_in": False}
        read = {"layout": "the population of each town", "notes": []}
        return source._replace(others={str(reading.population): file | read})
    return source


def typed_town(town: int | str, matrix: Matrix) -> str:
    """As the user typed it. YAML takes 0301 for octal, and hands over 193."""
    if isinstance(town, int) and str(town) not in matrix.names:
        octal = re.compile(rf"0+{town:o}\b")
        if code := next(filter(None, map(octal.match, matrix.names)), None):
            raise InputError(f'YAML reads {code[0]} as {town}; write "{code[0]}" in quotes')
    return str(town)


@cache  # the cases of a grid mostly share their files
def read_once(read: Callable[[Any], Any], path: str) -> Any:
    return read(path)


def model_of(settings: WithModel) -> Model:
    source = settings.model_source
    model: Model = read_once(load_model, source) if isinstance(source, str) else load_model(source)
    return model


def spec_of(settings: WithModel, matrix: Matrix | None, data_dir: str, **others: Any) -> Spec:
    """`others` are the fields that only a scenario has."""
    groups = _read(read_groups, settings.groups)
    if isinstance(groups, Mapping):
        groups = {as_text(name, "groups"): people for name, people in groups.items()}
    plain = {"method", "parameters", "dt", "commuting_groups", "contact_rows", "first_half"}
    tables = [_covariates(one, matrix, data_dir) for one in settings.covariate_tables]
    arguments = settings.model_dump(include=plain) | {
        "covariates": tables[0] if len(tables) == 1 else tables or None,
        "location": settings.location,
        "model": model_of(settings),
        "initial": {name: keyed_by_text(one, matrix) for name, one in settings.initial.items()},
        "matrix": matrix,
        "groups": groups,
        "contacts": _contacts(settings.contacts),
        "schedule": schedule_of(settings.schedule, matrix),
    }
    return spec_from(arguments | others, "key")


def schedule_of(changes: Iterable[ScheduleEntry], matrix: Matrix | None) -> list[dict[str, Any]]:
    schedule = [change.model_dump(exclude_none=True) for change in changes]
    for change in schedule:
        if isinstance(change["day"], str) and DATE.fullmatch(change["day"]):
            change["day"] = date.fromisoformat(change["day"])
        if "towns" in change and matrix:
            change["towns"] = [typed_town(town, matrix) for town in change["towns"]]
    return schedule


def files_of(settings: WithModel, data_dir: str) -> Sources:
    """They must have been read."""
    files = {path: listed(path, what) for path, what in _paths(settings) if isinstance(path, str)}
    for name in (one for one in settings.covariate_tables if isinstance(one, str)):
        built_in = COVARIATES.get(name)
        files |= (
            built_in.metadata(Path(data_dir)) if built_in else {name: listed(name, "covariates")}
        )
    return files


def listed(path: str, what: str) -> dict[str, Any]:
    return {"sha256": read_once(_sha256, path), "stand_in": False, "layout": what, "notes": []}


def _paths(settings: WithModel) -> Iterator[tuple[Any, str]]:
    if settings.model_name not in BUILT_IN:
        yield settings.model, "a model"
    yield settings.groups, "the people in each group"
    by_setting = (
        settings.contacts.values() if isinstance(settings.contacts, dict) else [settings.contacts]
    )
    yield from ((one, "a contact matrix") for one in by_setting)


def _sha256(path: str) -> str:
    return sha256_of(Path(path).expanduser())


def _read(read: Callable[[Any], Any], value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return read_once(read, expanduser(value))  # noqa: PTH111 (Path's raises for an unknown user)


def _contacts(contacts: Any) -> Any:
    if isinstance(contacts, dict):
        return {str(name): _read(with_files_read, one) for name, one in contacts.items()}
    return _read(with_files_read, contacts)


def _covariates(table: Any, matrix: Matrix | None, data_dir: str) -> Any:
    if isinstance(table, str) and table in COVARIATES:
        return COVARIATES[table].load(Path(data_dir))
    if not isinstance(table, dict):
        return table

    def label(title: str, value: Any) -> Any:
        if isinstance(value, list):
            return [label(title, one) for one in value]
        text = as_text(value, f"covariates.{title}")
        return typed_town(value, matrix) if matrix and title == "town" else text

    return table | {title: label(title, table[title]) for title in LABELS if title in table}


def keyed_by_text(people: Any, matrix: Matrix | None, where: str = "initial") -> Any:
    """As the job gets it, whose settings have been through JSON."""
    if not isinstance(people, dict):
        return people
    keyed = {}
    for key, value in people.items():
        text = as_text(key, where)
        if value is None and ":" in text:
            raise InputError(f"{where}: {text} needs a space after the colon")
        keyed[typed_town(key, matrix) if matrix else text] = keyed_by_text(value, None, where)
    if len(keyed) < len(people):
        raise InputError(f"{where} has a town or a group twice, with quotes and without")
    return keyed


def as_text(name: Any, where: str) -> str:
    if type(name) not in (int, str):
        raise InputError(f"{where}: YAML reads a name as {name}; put it in quotes")
    return str(name)


# Roughly how long a run takes, for what a job asks of a scheduler.

# A run for Norway's people, or for its towns over 450 days, takes about this processor time.
NORWAY_PEOPLE, NORWAY_TOWN_STEPS, NORWAY_SECONDS = 2_700_000, 356 * 4500, 0.15
NORWAY_STATES = 5
ODE_SECONDS = 1e-6  # for one state of one cell for a day


def seconds_a_run(system: System) -> float:
    population, states = system.population, len(system.states)
    if system.method == "ode":
        return ODE_SECONDS * states * len(population.cells.size) * system.days
    goes_by_people = system.method == "exact" or population.town_names
    people = population.cells.size.sum() if goes_by_people else 0
    steps = (system.days + 1) * system.steps_a_day * population.towns * population.groups
    work = max(people / NORWAY_PEOPLE, steps / NORWAY_TOWN_STEPS)
    return float(work) * NORWAY_SECONDS * states / NORWAY_STATES
