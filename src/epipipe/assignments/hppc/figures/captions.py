"""Words and numbers that several of these figures use."""

from epipipe.assignments.hppc.settings import Outbreak

METHODS = {"euler": "Euler", "rk4": "Runge–Kutta"}


def rates(outbreak: Outbreak) -> str:
    return rf"$\beta$ = {outbreak.beta:g}/day, $\gamma$ = {outbreak.gamma:g}/day"


def step(dt: float) -> str:
    mantissa, _, exponent = f"{dt:.0e}".partition("e")
    is_tiny_power = dt < 1e-3 and mantissa == "1" and float(f"{dt:.0e}") == dt
    return rf"$\Delta t$ = $10^{{{int(exponent)}}}$" if is_tiny_power else rf"$\Delta t$ = {dt:g}"
