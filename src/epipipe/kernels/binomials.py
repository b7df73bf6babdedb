"""Many binomial random numbers at once. They are as exact as those of binomial.py.

Most have a small mean. For all alike, the first terms of the distribution are summed in a loop
without branches, which vector instructions take several at a time. The rest are drawn one by one.
A loop that would settle nothing is left out, which changes no draw.
"""

from typing import NamedTuple

from epipipe.arrays import Floats, Ints
from epipipe.kernels.binomial import Probability, binomial, by_inversion
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.streams import Streams, as_fraction, fill_with_bits, random_bits

TERMS = 24
MOST_HAZARD = 17.5  # summed over the trials; with more, those terms would too often fall short


class Draws(NamedTuple):
    n: Ints
    p: Floats
    hazard: Floats
    k: Ints  # the result
    bits: Ints  # space for each draw's random bits
    none: Floats  # and for its P(0)


@helper
def binomials(streams: Streams, draws: Draws) -> None:
    """The first equal share of the draws uses the first stream, and so on."""
    n, p, hazard, k, bits, none = draws
    each = len(bits) // len(streams)
    if each == 1:
        for run in range(len(streams)):
            bits[run] = random_bits(streams[run])
    else:
        for run in range(len(streams)):
            fill_with_bits(streams[run], bits[run * each : (run + 1) * each])
    to_sum = 0
    for i in range(len(bits)):
        total = n[i] * hazard[i]
        is_zero = as_fraction(bits[i]) < 1.0 - total  # P(0) = exp(−total) is no less than that
        k[i] = 0 if is_zero else TERMS
        to_sum += (not is_zero) & (total <= MOST_HAZARD)
    for i in range(len(bits) if to_sum else 0):
        none[i] = exp_of_minus(n[i] * hazard[i])
    for i in range(len(bits) if to_sum else 0):
        probability = Probability(p[i], hazard[i])
        found = among_first_terms(as_fraction(bits[i]), none[i], n[i], probability)
        k[i] = min(k[i], found)
    left = 0
    for i in range(len(bits)):
        left += k[i] == TERMS
    for i in range(len(bits) if left else 0):
        if k[i] == TERMS:
            probability = Probability(p[i], hazard[i])
            if n[i] * hazard[i] <= MOST_HAZARD:
                k[i] = by_inversion(as_fraction(bits[i]), n[i], probability)
            else:
                k[i] = binomial(streams[i if each == 1 else i // each], n[i], probability)


@inlined
def among_first_terms(u: float, mass: float, n: int, probability: Probability) -> int:
    """The first k at which P(0) + … + P(k) exceeds u, or else TERMS. `mass` is P(0)."""
    total, odds = n * probability.hazard, probability.p / (1.0 - probability.p)
    k = 0
    for term in range(1, TERMS + 1):
        u -= mass
        k += u >= 0.0
        mass *= odds * (1 / term) * (n + 1.0 - term)  # exactly 0 after the last trial
    return k if (total <= MOST_HAZARD) & (k <= n) else TERMS


@inlined
def exp_of_minus(x: float) -> float:
    """Taylor's series for a 256th of x, squared eight times. A call of exp is not vectorised."""
    x, y = x * (1 / 256), 1.0
    for power in range(8, 0, -1):
        y = 1.0 - x * (1 / power) * y
    for _ in range(8):
        y *= y
    return y
