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
    """The kernel for these equations and this method. The type of `state` sets the precision."""

    @variant(f, step)
    def integrate(
        stop: Stop,
        contact: Floats,
        gamma: Floats,
        factor: Floats,
        dt: Floats,
        steps: Ints,
        state: Floats,
        out: Floats,
    ) -> None:
        """Move state[compartment, case] on by steps[row] of dt[row], and copy it to out[row].

        `factor` scales β at every half step, and its last entry holds from there on.
        """
        S, I, R = state[0], state[1], state[2]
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
            for compartment in range(3):
                for k in range(len(S)):
                    out[row, compartment, k] = state[compartment, k]

    return integrate
