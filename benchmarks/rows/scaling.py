"""Time and memory at ten times the groups, transitions, particles and observations.

rows/norway.py has ten times the towns. The memory is the most that one call holds at a time. Python
can trace all of it, because the kernels make no arrays of their own.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from calibration_cases import SIR
from comparison import Agreement, Options, Row, Side, take_turns
from epipipe import log_likelihood, simulate

Work = Callable[[int], Any]
TENFOLD = 10
SLACK = 1.3  # in time, for the machine's noise and for a fuller cache
RUNS, DAYS, PEOPLE, PARTICLES, WEEKS = 128, 60, 100_000, 5000, 42

# It stays near its equilibrium, so that each week takes as much work as any other.
ENDEMIC = SIR | {
    "transitions": {**SIR["transitions"], "waning": "R -> S at 0.1"},  # type: ignore[dict-item]
    "parameters": {"beta": 2, "gamma": 1},
    "initial": {"S": 22_000, "I": 2000, "R": 20_000},
    "observations": {"cases": "NegativeBinomial(mean=0.1 * recovery, size=10)"},
}


def with_groups(count: int, has_contacts: bool) -> Work:
    """Each group is as large and meets all the others, so the outbreak is always the same."""
    settings: dict[str, Any] = {
        "groups": {f"group{number}": PEOPLE for number in range(count)},
        "contacts": np.full((count, count), 1 / count) if has_contacts else None,
        "initial": {"I": count * PEOPLE // 100},
    }
    return lambda seed: simulate("sir", days=DAYS, runs=RUNS, seed=seed, **settings)


def with_transitions(count: int) -> Work:
    """A ring of compartments, in which each rate depends on the state."""
    names = [f"X{number}" for number in range(count)]
    model = {
        "compartments": names,
        "transitions": {
            f"from_{source}": f"{source} -> {target} at 0.1 + 0.1 * {source} / N"
            for source, target in zip(names, np.roll(names, -1), strict=True)
        },
        "initial": dict.fromkeys(names, PEOPLE),
    }
    return lambda seed: simulate(model, runs=RUNS, seed=seed)


def likelihood(particles: int, weeks: int, method: str = "binomial") -> Work:
    data = pd.DataFrame({"time": np.arange(1, weeks + 1), "cases": 200})
    settings: dict[str, Any] = {"method": method, "particles": particles, "dt": 1 / 7}
    return lambda seed: log_likelihood(ENDEMIC, data, seed=seed, **settings)


# With the usual number, and how many times the work ten times that is.
CASES: dict[str, tuple[Callable[[int], Work], int, int]] = {
    "groups": (partial(with_groups, has_contacts=False), 16, TENFOLD),
    "groups with a full contact matrix": (partial(with_groups, has_contacts=True), 16, TENFOLD**2),
    "transitions": (with_transitions, 5, TENFOLD),
    "particles": (partial(likelihood, weeks=WEEKS), PARTICLES, TENFOLD),
    "observations for the filter": (partial(likelihood, PARTICLES), WEEKS, TENFOLD),
    "observations for the ODE": (partial(likelihood, 1, method="ode"), WEEKS, TENFOLD),
}


def megabytes(work: Work) -> float:
    work(0)  # compiling is neither traced nor timed
    tracemalloc.start()
    try:
        work(0)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def measure(options: Options) -> Iterator[Row]:
    for name, (prepare, count, growth) in CASES.items():
        usual, larger = (Side(prepare(size), lambda _: None) for size in (count, TENFOLD * count))
        memory = megabytes(larger.work), megabytes(usual.work)
        take_turns(options, usual, larger, usual)
        work, against = f"{TENFOLD * count:,} {name}", f"our {count:,}"
        yield Row(
            work, against, larger.seconds, usual.seconds, Agreement(None), most=SLACK * growth
        )
        yield Row("its peak memory", against, *memory, Agreement(None), most=TENFOLD, unit="MB")
