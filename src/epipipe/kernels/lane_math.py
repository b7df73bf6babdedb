"""Arithmetic that vector instructions can do, which a call of the C library would prevent.

So functions are polynomials. They are exact but for rounding, which is the same on every processor.
"""

import math

import numpy as np

from epipipe.arrays import Floats
from epipipe.kernels.jit import helper, inlined

WHOLE = 2.0**52  # a whole number that is added to this stands in the last bits of the sum
# As the bits of a float64.
ONE, ROOT_OF_HALF, WHOLE_BITS = np.array([1.0, math.sqrt(0.5), WHOLE]).view(np.uint64)
MANTISSA, MANTISSA_BITS, EXPONENT_BIAS = np.uint64(2**52 - 1), np.uint64(52), 1023
LOG_2 = math.log(2.0)
EXP_SERIES = tuple(1 / math.factorial(power) for power in range(16))

# fmt: off
# The minimax polynomial in s² for (2 artanh s)/s, from Sun's fdlibm.
LOG_SERIES = (
    2.0, 0.6666666666666735130, 0.3999999999940941908, 0.2857142874366239149,
    0.2222219843214978396, 0.1818357216161805012, 0.1531383769920937332, 0.1479819860511658591,
)
# Algorithm AS 241 of Wichura (1988), Appl. Statist. 37, 477: the coefficients of two quotients.
CENTRE_ABOVE = (
    3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
    45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727,
)
CENTRE_BELOW = (
    1.0, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
    21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561,
)
TAIL_ABOVE = (
    1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504,
    1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834141e-4,
)
TAIL_BELOW = (
    1.0, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
    0.14810397642748007459, 0.015198666563616457, 5.475938084995345e-4, 1.0507500716444168e-9,
)
# fmt: on
CENTRE = 0.425
FARTHEST_TAIL = 6.6579  # standard deviations, beyond which lies a probability of 1.4e-11


@helper
def fill(row: Floats, value: float) -> None:
    """Numba takes far longer to compile `row[:] = value`."""
    for i in range(len(row)):
        row[i] = value


@helper
def is_uniform(row: Floats) -> bool:
    others = 0
    for i in range(len(row)):  # without a branch, so that it is vectorised
        others += row[i] != row[0]
    return others == 0


@inlined
def minus_log(x: float) -> float:
    """−ln x for a positive x.

    With x = 2ᵉ m and m between √½ and √2, −ln m is 2 artanh s for s = (1 − m)/(1 + m).
    """
    bits = np.float64(x).view(np.uint64) + (ONE - ROOT_OF_HALF)
    shifted = np.uint64(bits >> MANTISSA_BITS | WHOLE_BITS).view(np.float64)
    m = np.uint64((bits & MANTISSA) + ROOT_OF_HALF).view(np.float64)
    s = (1.0 - m) / (1.0 + m)
    return float((WHOLE + EXPONENT_BIAS - shifted) * LOG_2 + s * _polynomial(LOG_SERIES, s * s))


@inlined
def hazard_of(p: float) -> float:
    """−ln(1 − p), which ends at 69 for p = 1. The second term makes up for rounding 1 − p."""
    staying = max(1.0 - p, 1e-30)
    return minus_log(staying) + (p - (1.0 - staying)) / staying


@inlined
def exp_of_minus(x: float) -> float:
    """As a power of 2 times Taylor's series for the rest. It ends at 10⁻³⁰⁴ and 10³⁰⁴."""
    x = max(min(x, 700.0), -700.0)
    halvings = np.floor(x * (1 / LOG_2) + 0.5)
    y = halvings * LOG_2 - x
    y2 = y * y
    y4 = y2 * y2
    series = _polynomial(EXP_SERIES[:8], y) + y4 * y4 * _polynomial(EXP_SERIES[8:], y)
    exponent = np.float64(WHOLE + EXPONENT_BIAS - halvings).view(np.uint64)
    return float(series * np.uint64(exponent << MANTISSA_BITS).view(np.float64))


@inlined
def central_quantile(u: float) -> float:
    """Of the normal distribution, for a u within CENTRE of one half."""
    centred = u - 0.5
    x = CENTRE * CENTRE - centred * centred
    return centred * _polynomial(CENTRE_ABOVE, x) / _polynomial(CENTRE_BELOW, x)


@inlined
def tail_quantile(u: float) -> float:
    """For any other u. Beyond ±FARTHEST_TAIL it gives just that."""
    y = min(math.sqrt(minus_log(min(u, 1.0 - u))), 5.0) - 1.6
    return math.copysign(_polynomial(TAIL_ABOVE, y) / _polynomial(TAIL_BELOW, y), u - 0.5)


@inlined
def _polynomial(c: tuple[float, ...], x: float) -> float:
    """Of degree 7, by Estrin's scheme, whose parts need not wait for each other."""
    x2 = x * x
    low, high = c[0] + c[1] * x + x2 * (c[2] + c[3] * x), c[4] + c[5] * x + x2 * (c[6] + c[7] * x)
    return low + x2 * x2 * high
