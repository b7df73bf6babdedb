"""Reads the commuter matrix that the settings name."""

import re
from pathlib import Path
from typing import NamedTuple

from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway import NORWAY_MATRIX, load_norway
from epipipe.errors import InputError
from epipipe.io.matrix import matrix_from_file
from epipipe.io.options import Reading
from epipipe.io.population import population_table, with_residents
from epipipe.io.published import Sources, sha256_of
from epipipe.models.matrix import Matrix
from epipipe.setups.built_in import MATRICES
from epipipe.setups.settings import WithMatrix

NORWAY = "norway"  # as a matrix: the real one, or the synthetic one in its place


class Source(NamedTuple):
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


_SOURCES: dict[tuple[str, str, str], Source] = {}  # the cases of a grid mostly share one


def source_of(case: WithMatrix, data_dir: str) -> Source | None:
    if not case.matrix:
        return None
    key = (case.matrix, repr(case.reading), data_dir)
    if key not in _SOURCES:
        _SOURCES[key] = _read(case.matrix, case.reading, data_dir)
    return _SOURCES[key]


def _read(path: str, reading: Reading, data_dir: str) -> Source:
    if built_in := MATRICES.get(path):
        if reading.population:
            raise InputError(f"the matrix {path} has its population already; delete population")
        matrix, files = built_in.load(Path(data_dir)), built_in.metadata(Path(data_dir))
        name = built_in.files[0].name
        return Source(matrix, name, files.pop(name)["sha256"], others=files)
    if path == NORWAY:
        norway = load_norway(Path(data_dir))
        matrix = Matrix(norway.counts, municipalities().labels, "Norway's municipalities")
        if residents := population_table(reading, optional=()):
            matrix = with_residents(matrix, residents, reading)
        source = Source(matrix, NORWAY_MATRIX.name, norway.sha256, norway.stand_in)
    else:
        source = Source(matrix_from_file(Path(path), reading), path, sha256_of(Path(path)))
    if reading.population:
        file = {"sha256": sha256_of(reading.population), "stand_in": False}
        read = {"layout": "the population of each town", "notes": []}
        return source._replace(others={str(reading.population): file | read})
    return source


def typed_town(town: int | str, matrix: Matrix) -> str:
    """As the user typed it. YAML takes 0301 for octal, and hands over 193."""
    if isinstance(town, int) and str(town) not in matrix.names:
        octal = re.compile(rf"0+{town:o}\b")
        for code in filter(None, map(octal.match, matrix.names)):
            raise InputError(f'YAML reads {code[0]} as {town}; write "{code[0]}" in quotes')
    return str(town)
