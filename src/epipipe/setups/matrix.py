"""Reads the commuter matrix that the settings name."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway import NORWAY_MATRIX, load_norway
from epipipe.errors import InputError
from epipipe.io.published import sha256_of
from epipipe.io.reading.matrices.file import matrix_from_file
from epipipe.io.reading.matrices.population_file import population_table
from epipipe.io.reading.matrices.residents import with_residents
from epipipe.io.reading.options import Reading
from epipipe.models.matrix import Matrix
from epipipe.setups.settings import WithMatrix

NORWAY = "norway"  # as a matrix: the real one, or the synthetic one in its place


class Source(NamedTuple):
    matrix: Matrix
    name: str
    sha256: str
    stand_in: bool = False
    population: tuple[str, str] | None = None  # the name and the SHA-256 of its file

    def metadata(self) -> dict[str, dict[str, Any]]:
        notes = [*self.matrix.warnings, *self.matrix.notes]
        read = {"layout": self.matrix.layout, "notes": notes}
        files = {self.name: {"sha256": self.sha256, "stand_in": self.stand_in} | read}
        if self.population:
            read = {"layout": "the population of each town", "notes": []}
            files[self.population[0]] = {"sha256": self.population[1], "stand_in": False} | read
        return files


_SOURCES: dict[tuple[str, str, str], Source] = {}  # the cases of a grid mostly share one


def source_of(case: WithMatrix, data_dir: str) -> Source | None:
    if not case.matrix:
        return None
    key = (case.matrix, repr(case.reading), data_dir)
    if key not in _SOURCES:
        _SOURCES[key] = _read(case.matrix, case.reading, data_dir)
    return _SOURCES[key]


def _read(path: str, reading: Reading, data_dir: str) -> Source:
    if path == NORWAY:
        norway = load_norway(Path(data_dir))
        matrix = Matrix(norway.counts, municipalities().labels, "Norway's municipalities")
        if residents := population_table(reading, optional=()):
            matrix = with_residents(matrix, residents, reading)
        source = Source(matrix, NORWAY_MATRIX.name, norway.sha256, norway.stand_in)
    else:
        source = Source(matrix_from_file(Path(path), reading), path, sha256_of(Path(path)))
    if reading.population:
        return source._replace(population=(str(reading.population), sha256_of(reading.population)))
    return source


def typed_town(town: int | str, matrix: Matrix) -> str:
    """As the user typed it. YAML takes 0301 for octal, and hands over 193."""
    if isinstance(town, int) and str(town) not in matrix.names:
        octal = re.compile(rf"0+{town:o}\b")
        for code in filter(None, map(octal.match, matrix.names)):
            raise InputError(f'YAML reads {code[0]} as {town}; write "{code[0]}" in quotes')
    return str(town)
