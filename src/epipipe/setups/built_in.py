"""Names that the settings may give in place of a file of data or of a matrix."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from epipipe.datasets.boarding_school import IN_BED
from epipipe.datasets.fhi import ADMISSIONS, POPULATIONS
from epipipe.datasets.norway import NORWAY_MATRIX
from epipipe.io.published import Published, Sources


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


DATA = {
    "boarding_school": BuiltIn(_boarding_school),
    "norway_2020": BuiltIn(_norways_admissions, [ADMISSIONS]),
}
MATRICES = {"norway_2020": BuiltIn(_norways_population, [NORWAY_MATRIX, POPULATIONS])}
