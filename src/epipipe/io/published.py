"""The assignments' two data files, and where public copies of them are."""

import hashlib
from pathlib import Path
from typing import NamedTuple

REMEDY = "Mend the file or move it away; the target fetch_data then gets the published one."


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Published(NamedTuple):
    name: str  # in data_dir
    location: str  # below data_url: GitHub repository, commit and path
    sha256: str
    holds: str = ""

    def find(self, data_dir: Path) -> Path | None:
        """The user's copy. A broken link is one too: an error, not an absence."""
        path = data_dir / self.name
        return path if path.exists() or path.is_symlink() else None

    def state(self, data_dir: Path) -> str:
        """A text that changes when the user's copy does."""
        if not (path := self.find(data_dir)):
            return "absent"
        try:
            return sha256_of(path)
        except OSError:
            return "unreadable"  # the job that needs it says why


NORWAY_MATRIX = Published(
    "population_structure.csv",
    "martkjoh/Exercises_CompPhys/02ec969108a67a9beb90d5fd9ab37494ba32139d"
    "/exam/population_structure.csv",
    "c8462d48bc5eeafcf1c1e5d1dcd65f11fdf1f2df99fbc43658382e8aa564358e",
    "Norway's matrix",
)
UNKNOWN_OUTBREAK = Published(
    "Unknown_SIR_data.csv",
    "ucphhpc/hpc_course/dd4ad105039a63b1df9f9de60f0b38b40b32161a/module1/Unknown_SIR_data.csv",
    "5829b86fa5e7a8678d4377714ede48991a8e00b76995a96eca9793586d8ae9dd",
    "the outbreak that HPPC's task 4 fits",
)
DATA_FILES = (NORWAY_MATRIX, UNKNOWN_OUTBREAK)
