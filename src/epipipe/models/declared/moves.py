"""The moves of a schedule, which take people from one compartment to another at a stroke."""

from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.kernels.streams import Stream
from epipipe.models.declared.schedule import Move
from epipipe.models.declared.states import States

MOST_TO_DRAW_FROM = 10**9  # NumPy's limit


def make_move(move: Move, people: Any, states: States, stream: Stream | None) -> None:
    """In people[state, cell]. All are equally likely to go. Without a stream, shares go."""
    source = np.ix_(np.array(states.of[move.source]), move.cells)
    there = people[source]
    if move.people >= there.sum():
        going = there
    elif stream is None:
        going = there * (move.people / there.sum())
    elif np.count_nonzero(there) == 1:
        going = np.minimum(there, round(move.people))
    elif there.sum() >= MOST_TO_DRAW_FROM:
        raise InputError("a move can draw from fewer than 10⁹ people; split it by towns or groups")
    else:
        stream["counter"] += 1  # or the next move of the same day would repeat these draws
        generator = np.random.default_rng(stream.item())
        going = generator.multivariate_hypergeometric(there.ravel(), round(move.people))
        going = going.reshape(there.shape)
    people[source] -= going
    people[states.first(move.target), move.cells] += going.sum(axis=0)
