"""Influenza in an English boarding school in 1978.

The counts are from BMJ 1978;1:578, as tabulated in the R package `outbreaks`.
"""

from datetime import datetime

import numpy as np

from epipipe.io.intervals import Clock
from epipipe.io.outbreak import Outbreak

BOYS = 763
FELL_ILL = 512  # in the whole outbreak, by the same source
FIRST_COUNT = datetime(1978, 1, 22)
IN_BED = (3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4)


def boarding_school() -> Outbreak:
    """Those in bed are taken for the infected."""
    counts = np.full((3, len(IN_BED)), np.nan)
    counts[1] = IN_BED
    return Outbreak(np.arange(float(len(IN_BED))), counts, Clock(FIRST_COUNT))
