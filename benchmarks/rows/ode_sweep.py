"""A sweep of (β, γ) pairs, against a loop over odeint.

Both must keep S, I and R within 1e-6 of N on every day and for every pair, and odeint gets the
loosest tolerance that does.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterator

import numba
import numpy as np
from scipy.integrate import odeint

from comparison import Agreement, Options, Row, Side, take_turns
from epipipe.arrays import Floats
from epipipe.kernels.equations import sir
from epipipe.kernels.ode import integrator
from epipipe.kernels.steppers import rk4
from epipipe.models.ode import sweep_sir

N, START, DAYS, ACCURACY = 1000, (999, 1, 0), 300, 1e-6
BETAS, GAMMAS = np.linspace(0.1, 0.5, 100), np.linspace(0.05, 0.2, 100)
PAIRS = np.array(np.meshgrid(BETAS, GAMMAS)).reshape(2, -1)
TOLERANCES = 10 ** -np.arange(5.5, 10, 0.25)
# Arithmetic on several float64 at once, on x86 and on ARM, and the register that it writes to.
VECTOR_INSTRUCTION = re.compile(r"(?:mul|add|sub)pd\s.*([xyz]mm)|f(?:mul|add|sub)\b.*\.(2d)")


def by_odeint(tolerance: float) -> Floats:
    def slope(y: Floats, _: float, beta: float, gamma: float) -> tuple[float, float, float]:
        S, I, _ = y.tolist()  # Python's floats are faster here than NumPy's
        infections, recoveries = beta * S * I / N, gamma * I
        return -infections, infections - recoveries, recoveries

    days, out = np.arange(DAYS + 1.0), np.empty((PAIRS.shape[1], DAYS + 1, 3))
    for pair, rates in enumerate(PAIRS.T.tolist()):
        out[pair] = odeint(slope, START, days, tuple(rates), rtol=tolerance, atol=tolerance)
    return out.T


def by_epipipe() -> Floats:
    return sweep_sir(START, PAIRS[0], PAIRS[1], DAYS).states


def vector_instructions() -> Counter[str]:
    """By register. The kernel is compiled anew, because Numba cannot show what it has cached."""
    kernel = integrator(sir, rk4)
    options = {key: value for key, value in kernel.targetoptions.items() if key != "nopython"}
    fresh = numba.njit(kernel.signatures[-1], **options)(kernel.py_func)
    return Counter(map("".join, VECTOR_INSTRUCTION.findall(*fresh.inspect_asm().values())))


def measure(options: Options) -> Iterator[Row]:
    exact = by_odeint(1e-12)

    def error(states: Floats) -> float:
        return float(np.abs(states - exact).max() / N)

    tolerance = next(one for one in TOLERANCES if error(by_odeint(one)) <= ACCURACY)
    by_epipipe()  # compiling is not timed
    theirs = Side(lambda _: by_odeint(tolerance), error)
    ours = Side(lambda _: by_epipipe(), error, repeats=10)
    take_turns(options, theirs, ours)

    print(f"largest error in N: odeint {max(theirs.results):.1e}, ours {max(ours.results):.1e}")
    if not (found := vector_instructions()):
        sys.exit("the ODE kernel has no vector instructions")
    print(f"vector instructions in the kernel, by register: {dict(found)}")
    same = Agreement(max(theirs.results + ours.results) <= ACCURACY)
    work, against = f"ODE sweep, {PAIRS.shape[1]:,} pairs", "`odeint` loop at the same accuracy"
    yield Row(work, against, ours.seconds, theirs.seconds, same, least=300)
