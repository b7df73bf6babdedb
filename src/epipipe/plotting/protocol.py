"""What the pipeline hands to a figure function."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from epipipe.io.outputs import Answer
from epipipe.io.tables import Tables

Data = dict[str, pd.DataFrame]  # the tables of a figure's CSV file


class Results(NamedTuple):
    tables: Tables  # all of its study's
    answers: Mapping[str, Answer]
