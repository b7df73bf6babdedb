"""Which cases a figure shows, if there are too many. The plan and the figures must agree."""

import numpy as np

MOST_COMPARED = 8  # as many as there are colours in plotting/style.py


def evenly_spaced(count: int) -> list[int]:
    """Their positions among so many, from the first to the last."""
    return [round(at) for at in np.linspace(0, count - 1, min(count, MOST_COMPARED)).tolist()]
