"""A sweep of (β, γ) pairs, against Diffrax, a Runge–Kutta loop in JAX and a loop over odeint.

All must keep S, I and R within 1e-6 of N on every day and for every pair.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterator

import numba
import numpy as np
from scipy.integrate import odeint, solve_ivp

from comparison import Agreement, Options, Row, Side, take_turns, timed_by
from epipipe.arrays import Floats
from epipipe.classic.ode import sweep_sir
from epipipe.kernels.fixed_steps import integrator, rk4, sir

N, START, DAYS, ACCURACY = 1000, (999, 1, 0), 300, 1e-6
BETAS, GAMMAS = np.linspace(0.1, 0.5, 100), np.linspace(0.05, 0.2, 100)
PAIRS = np.array(np.meshgrid(BETAS, GAMMAS)).reshape(2, -1)
ODEINT_TOLERANCE = 10**-6.25  # the loosest that is accurate enough, to a quarter of a power of ten
JAX_PEERS = {  # with the least ratio that is expected against each
    "adaptive": ("Diffrax under `jit` and `vmap`, adaptive steps", 50),
    "fixed_steps": ("the same with a fixed step", 10),
    "rk4": ("a hand-written RK4 in JAX", 2),
}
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


def exact_states() -> Floats:
    def slope(_: float, y: Floats) -> Floats:
        S, I, _R = y.reshape(3, -1)
        infections, recoveries = PAIRS[0] * S * I / N, PAIRS[1] * I
        return np.concatenate([-infections, infections - recoveries, recoveries])

    start, days = np.repeat(START, PAIRS.shape[1]), np.arange(DAYS + 1)
    states: Floats = solve_ivp(slope, (0, DAYS), start, "DOP853", days, rtol=1e-10, atol=1e-10).y
    return states.reshape(3, -1, DAYS + 1).swapaxes(1, 2)


def by_epipipe() -> Floats:
    return sweep_sir(START, PAIRS[0], PAIRS[1], DAYS).states


def vector_instructions() -> Counter[str]:
    """By register. The kernel is compiled anew, because Numba cannot show what it has cached."""
    kernel = integrator(sir, rk4)
    options = {key: value for key, value in kernel.targetoptions.items() if key != "nopython"}
    fresh = numba.njit(kernel.signatures[-1], **options)(kernel.py_func)
    return Counter(map("".join, VECTOR_INSTRUCTION.findall(*fresh.inspect_asm().values())))


def measure(options: Options) -> Iterator[Row]:
    exact = exact_states()

    def error(states: Floats) -> float:
        return float(np.abs(states - exact).max() / N)

    def row(against: str, theirs: Side, errors: list[float], least: float) -> Row:
        print(f"largest error in N: theirs {max(errors):.1e}, ours {max(ours.results):.1e}")
        same, work = max(errors + ours.results) <= ACCURACY, f"ODE sweep, {PAIRS.shape[1]:,} pairs"
        return Row(work, against, ours.seconds, theirs.seconds, Agreement(same), least)

    by_epipipe()  # compiling is not timed
    if not (found := vector_instructions()):
        sys.exit("the ODE kernel has no vector instructions")
    print(f"vector instructions in the kernel, by register: {dict(found)}")
    theirs = Side(lambda _: by_odeint(ODEINT_TOLERANCE), error, only_once=True)
    ours = Side(lambda _: by_epipipe(), error, repeats=4)
    take_turns(options, theirs, ours)
    yield row("`odeint` loop", theirs, theirs.results, least=100)

    if not options.jax:
        print("Diffrax and JAX are left out; for them, give --jax")
        return
    case = {"start": START, "beta": PAIRS[0], "gamma": PAIRS[1], "days": DAYS}
    for peer, (against, least) in JAX_PEERS.items():
        theirs = timed_by(options.jax, "jax_sweep", peer, options, **case)
        ours.times.clear()  # for times from the same minute
        take_turns(options, ours)
        yield row(against, theirs, list(map(error, theirs.results)), least)
