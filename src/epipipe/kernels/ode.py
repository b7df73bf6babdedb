"""The loop that steps many cases of a deterministic model side by side."""

from functools import cache
from typing import Any

from epipipe.arrays import Floats, Ints
from epipipe.kernels.equations import Equations
from epipipe.kernels.jit import variant
from epipipe.kernels.steppers import Stepper
from epipipe.kernels.stop import Stop, is_set


@cache
def integrator(f: Equations, step: Stepper) -> Any:
    """The kernel for these equations and this method. Its arrays' type sets the precision."""

    @variant(f, step)
    def integrate(
        stop: Stop,
        contact: Floats,
        gamma: Floats,
        factor: Floats,
        dt: Floats,
        steps: Ints,
        out: Floats,
    ) -> None:
        """Fill out[row, compartment, case] from row 0, with steps[row] of dt[row] to the next row.

        `factor` scales β at every half step, and its last entry holds from there on.
        """
        S, I, R = out[0, 0].copy(), out[0, 1].copy(), out[0, 2].copy()
        now, last = 0, len(factor) - 1
        for row in range(len(steps)):
            h = dt[row]
            for _ in range(steps[row]):
                if is_set(stop):
                    return
                middle, end = min(now + 1, last), min(now + 2, last)
                shares, now = (factor[now], factor[middle], factor[end]), end
                # Cases are independent: with them innermost, the compiler takes several at a time.
                for k in range(len(S)):
                    S[k], I[k], R[k] = step(f, (S[k], I[k], R[k]), contact[k], shares, gamma[k], h)
            for k in range(len(S)):
                out[row + 1, 0, k], out[row + 1, 1, k], out[row + 1, 2, k] = S[k], I[k], R[k]

    return integrate
