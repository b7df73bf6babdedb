"""What a calibrated model predicts for some observations."""

from typing import NamedTuple

import pandas as pd

from epipipe.arrays import Floats


class Predicted(NamedTuple):
    rows: pd.DataFrame  # as those of a Surveillance; the value is NaN where none is known
    draws: Floats  # [run, row]: with the noise of observing
    means: Floats  # [run, row]: without it
