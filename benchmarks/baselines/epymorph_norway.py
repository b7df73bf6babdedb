"""The SEIIaR commuter model by epymorph: `python epymorph_norway.py IN.npz OUT.npz`.

epymorph needs NumPy 1, so this runs in an environment of its own, without epipipe.

IN holds `counts` [home, work], `exposed`, `days`, `dt`, `runs`, `seed` and the fields of `SEIIaR`.
OUT gets `infected` [run, day, town], which is I + Ia, `seconds` [run] and epymorph's `version`.

The steps, the two halves of the day, the mixing and the counting by home town are epipipe's.
What differs:

- Nobody has a fixed work town. Each day a town's commuters are drawn afresh from all its residents,
  so one ill person can visit many towns, and the first exposed can travel too. The outbreak spreads
  sooner and peaks higher for it.
- The number who leave a town is exact, but their split over work towns is multinomial: the matrix
  holds only on average.
- A town's transitions in a step are Poisson, capped at the people there are, and then shared out
  among residents and visitors. The rates here give them the mean of epipipe's binomials.
"""

import sys
from importlib.metadata import version
from time import perf_counter
from typing import Any

import numpy as np
import sympy
from epymorph import kit
from epymorph.event import EventBus
from epymorph.movement_model import EveryDay, MovementClause, MovementModel
from epymorph.simulation import TickDelta, TickIndex
from numpy.typing import NDArray

COMPARTMENTS = ["S", "E", "I", "Ia", "R"]
INFECTED = [COMPARTMENTS.index("I"), COMPARTMENTS.index("Ia")]


class SEIIaR(kit.CompartmentModel):  # type: ignore[misc]
    compartments = tuple(kit.compartment(name) for name in COMPARTMENTS)
    requirements = tuple(
        kit.AttributeDef(name, float, kit.Shapes.Scalar)
        for name in ("dt", "beta", "r_s", "r_a", "f_s", "onset_rate", "recovery_rate")
    )

    def edges(self, symbols: Any) -> list[Any]:
        S, E, I, Ia, R = symbols.all_compartments
        dt, beta, r_s, r_a, f_s, onset_rate, recovery_rate = symbols.all_requirements
        N = sympy.Max(S + E + I + Ia + R, 1)  # a town can be empty by day
        infection_rate = (1 - sympy.exp(-dt * beta * (r_s * I + r_a * Ia) / N)) / dt
        return [
            kit.edge(S, E, infection_rate * S),
            kit.fork(
                kit.edge(E, I, f_s * onset_rate * E),
                kit.edge(E, Ia, (1 - f_s) * onset_rate * E),
            ),
            kit.edge(I, R, recovery_rate * I),
            kit.edge(Ia, R, recovery_rate * Ia),
        ]


def commuting(counts: NDArray[np.int64], steps_per_day: int) -> Any:
    """Home for the first half of each day, and at work for the second."""
    commuters = counts - np.diag(counts.diagonal())

    class ToWork(MovementClause):  # type: ignore[misc]
        predicate = EveryDay()
        leaves = TickIndex(step=steps_per_day // 2)
        returns = TickDelta(days=1, step=0)  # people move before a step's transitions

        def evaluate(self, tick: Any) -> NDArray[np.int64]:
            return commuters

    class Commuting(MovementModel):  # type: ignore[misc]
        steps = (1 / steps_per_day,) * steps_per_day
        clauses = (ToWork(),)

    return Commuting()


def experiment(case: dict[str, Any]) -> Any:
    counts, dt = case["counts"].astype(np.int64), float(case["dt"])
    start = np.zeros((len(counts), len(COMPARTMENTS)), np.int64)
    start[:, 0] = counts.sum(axis=1)
    start[0, :2] += [-case["exposed"], case["exposed"]]
    return kit.SingleStrataRUME.build(
        ipm=SEIIaR(),
        mm=commuting(counts, round(1 / dt)),
        init=kit.init.Explicit(start),
        # The scope sorts its names, and the zeros keep them in the matrix's order.
        scope=kit.CustomScope([f"{town:06}" for town in range(len(counts))]),
        time_frame=kit.TimeFrame.of("2000-01-01", int(case["days"])),
        params={
            **{name: float(case[name]) for name in ("dt", "beta", "r_s", "r_a", "f_s")},
            "onset_rate": -np.expm1(-dt / case["tau_e"]) / dt,
            "recovery_rate": -np.expm1(-dt / case["tau_i"]) / dt,
        },
    )


def main(source: str, target: str) -> None:
    with np.load(source) as arrays:
        case = dict(arrays)
    simulator = kit.BasicSimulator(experiment(case))
    steps_per_day = simulator.rume.num_tau_steps
    rng = np.random.default_rng(int(case["seed"]))

    # `run` first compiles the model. This event comes after that, just before the first step.
    started: list[float] = []
    EventBus().on_start.subscribe(lambda _: started.append(perf_counter()))

    infected, seconds = [], []
    for _ in range(int(case["runs"])):
        output = simulator.run(rng_factory=lambda: rng)
        seconds.append(perf_counter() - started[-1])
        residents = [output.initial, *output.home_compartments[steps_per_day - 1 :: steps_per_day]]
        infected.append(np.array(residents)[..., INFECTED].sum(axis=-1))
    np.savez(target, infected=infected, seconds=seconds, version=version("epymorph"))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: python epymorph_norway.py IN.npz OUT.npz")
    main(*sys.argv[1:])
