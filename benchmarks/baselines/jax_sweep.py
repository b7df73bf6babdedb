"""The sweep of the SIR model in JAX. serving.py says how it is run.

The case holds `start`, `beta`, `gamma` and `days`. Each peer gives S, I and R as [day, pair] in
float32, as we do. It steps in float64, since float32 misses the accuracy. It steps only S and I,
which is faster, and R is the rest.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp

from baselines.serving import Case, Work, serve

# The fewest steps and the loosest power of ten that keep every pair within 1e-6 of N.
RK4_STEPS_A_DAY, TOLERANCE = 5, 1e-6


def slopes(state: Any, contact: Any, gamma: Any) -> Any:
    S, I = state
    infections = contact * S * I
    return -infections, infections - gamma * I


def rows(state: Any, people: float) -> Any:
    S, I = state
    return tuple(count.astype(jnp.float32) for count in (S, I, people - S - I))


def by_diffrax(start: Any, days: int, contact: Any, gamma: Any, is_adaptive: bool) -> Any:
    """Tsit5 under vmap. A fixed step of a day is far faster, but its error is unchecked."""
    import diffrax

    steps: dict[str, Any] = {"dt0": 1.0, "max_steps": days}
    saved = diffrax.SaveAt(t0=True, steps=True)
    if is_adaptive:
        steps = {"dt0": None, "stepsize_controller": diffrax.PIDController(TOLERANCE, TOLERANCE)}
        saved = diffrax.SaveAt(ts=jnp.arange(days + 1.0))

    def solve(*rates: Any) -> Any:
        term, solver = diffrax.ODETerm(lambda _, y, rates: slopes(y, *rates)), diffrax.Tsit5()
        problem = {"t0": 0.0, "t1": days, "y0": start[:2], "args": rates}
        solution = diffrax.diffeqsolve(term, solver, saveat=saved, throw=False, **problem | steps)
        return rows(solution.ys, sum(start))

    return jax.vmap(solve, out_axes=1)(contact, gamma)


def by_rk4(start: Any, days: int, contact: Any, gamma: Any) -> Any:
    """All pairs at once. Unrolling the steps of a day would be slower."""
    change = partial(slopes, contact=contact / RK4_STEPS_A_DAY, gamma=gamma / RK4_STEPS_A_DAY)

    def step(_: int, y: Any) -> Any:
        a = change(y)
        b = change(jax.tree.map(lambda y, a: y + a / 2, y, a))
        c = change(jax.tree.map(lambda y, b: y + b / 2, y, b))
        d = change(jax.tree.map(jnp.add, y, c))
        return jax.tree.map(lambda y, a, b, c, d: y + (a + 2 * (b + c) + d) / 6, y, a, b, c, d)

    def day(y: Any, _: None) -> Any:
        return jax.lax.fori_loop(0, RK4_STEPS_A_DAY, step, y), rows(y, sum(start))

    first = tuple(jnp.full_like(contact, count) for count in start[:2])
    return jax.lax.scan(day, first, length=days + 1)[1]


def compiled(sweep: Callable[..., Any], case: Case) -> Work:
    jax.config.update("jax_enable_x64", True)
    start = tuple(map(float, case["start"]))
    solve = jax.jit(partial(sweep, start, int(case["days"])))
    return lambda _: jax.block_until_ready(solve(case["beta"] / sum(start), case["gamma"]))


PEERS: dict[str, tuple[str, Callable[[Case], Work]]] = {
    "adaptive": ("diffrax", partial(compiled, partial(by_diffrax, is_adaptive=True))),
    "fixed_steps": ("diffrax", partial(compiled, partial(by_diffrax, is_adaptive=False))),
    "rk4": ("jax", partial(compiled, by_rk4)),
}

if __name__ == "__main__":
    serve(PEERS)
