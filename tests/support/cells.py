"""Decides which cells the chain-binomial engine follows person by person."""

import numpy as np

from epipipe.system import system

CELLS = ("all small", "all large", "mixed")


def make_cells(monkeypatch, kind, dt, largest_small_if_mixed=55):
    largest = {"all small": np.inf, "all large": -1, "mixed": largest_small_if_mixed}[kind]
    monkeypatch.setattr(system, "LARGE_CELL_PER_DAILY_STEP", largest * dt)
    monkeypatch.setattr(system, "FEWEST_SMALL_CELLS", 0)
