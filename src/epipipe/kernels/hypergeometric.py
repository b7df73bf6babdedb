"""Draws people at random from several cells, without replacement."""

import math

from epipipe.arrays import Ints
from epipipe.kernels.binomial import Probability, binomial
from epipipe.kernels.jit import helper
from epipipe.kernels.streams import Stream, uniform


@helper
def draw_people(stream: Stream, there: Ints, wanted: float, drawn: Ints) -> None:
    """So many, or all that are there: a multivariate hypergeometric draw.

    Everybody is first drawn with the same probability. Then single people are added or put back,
    about √wanted of them. Each step treats all people alike, so every choice is equally likely.
    """
    total = largest = 0
    for people in there:
        total, largest = total + people, max(largest, people)
    if wanted >= total or largest == total:
        for cell in range(len(there)):
            drawn[cell] = min(there[cell], wanted)
        return
    count, p = 0, wanted / total
    for cell in range(len(there)):
        drawn[cell] = binomial(stream, there[cell], Probability(p, -math.log1p(-p)))
        count += drawn[cell]
    while count != wanted:
        is_short = count < wanted
        person, cell = int(uniform(stream) * (total - count if is_short else count)), -1
        while person >= 0:
            cell += 1
            person -= there[cell] - drawn[cell] if is_short else drawn[cell]
        drawn[cell] += 1 if is_short else -1
        count += 1 if is_short else -1
