"""The whole configuration."""

from os.path import expanduser
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.practical6.settings import Practical6
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.scenarios.settings import Scenarios
from epipipe.settings import AtLeastOne, Count, Section


def _folder(path: str) -> str:
    path = expanduser(path)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if Path(path).is_file():
        raise ValueError("is a file, and should be the folder that holds the data files")
    return path


class Config(Section):
    seed: Count
    batch_size: AtLeastOne
    data_dir: Annotated[
        str, Field(min_length=1, coerce_numbers_to_str=True), AfterValidator(_folder)
    ]
    data_url: Annotated[str, Field(pattern=r"^https?://")]
    tfy4235: Exam
    hppc: Hppc
    practical6: Practical6
    mod510: Mod510
    scenarios: Scenarios = Field(default={})
