"""Time and memory at ten times the groups, transitions, particles, data and forecasts.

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
from epipipe import forecast, log_likelihood, simulate

Work = Callable[[int], Any]
TENFOLD = 10
SLACK = 1.3  # in time, for the machine's noise and for a fuller cache
RUNS, DAYS, PEOPLE, PARTICLES, WEEKS = 128, 60, 100_000, 5000, 42

# It stays near its equilibrium, so that each week takes as much work as any other.
ENDEMIC: dict[str, Any] = SIR | {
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
            f"from_{source}": f"{source} -> {target} at 0.1 + 0.1 * {target} / N"
            for source, target in zip(names, np.roll(names, -1), strict=True)
        },
        "initial": dict.fromkeys(names, PEOPLE),
    }
    return lambda seed: simulate(model, runs=RUNS, seed=seed)


def likelihood(particles: int, weeks: int, model: Any = ENDEMIC, **settings: Any) -> Work:
    data = pd.DataFrame({"time": np.arange(1, weeks + 1), "cases": 200})
    settings |= {"particles": particles, "dt": 1 / 7}
    return lambda seed: log_likelihood(model, data, seed=seed, **settings)


def with_covariate_rows(count: int) -> Work:
    time = np.linspace(0, WEEKS, count)
    transitions = ENDEMIC["transitions"] | {"waning": "R -> S at loss"}
    model = ENDEMIC | {"covariates": {"loss": "linear"}, "transitions": transitions}
    table = pd.DataFrame({"time": time, "loss": 0.1 + 0.01 * np.sin(time)})
    return likelihood(PARTICLES, WEEKS, model, covariates=table)


def with_delay(weeks: int) -> Work:
    mean = f"100 + 0.05 * delayed(recovery, mean={weeks}, sd={weeks / 2})"
    model = ENDEMIC | {"observations": {"cases": f"NegativeBinomial(mean={mean}, size=10)"}}
    return likelihood(PARTICLES, 5 * WEEKS, model)


def forecasts(locations: int, origins: int) -> Work:
    """The origins lie around the same week, so their fits take as much work on average."""
    dates = pd.date_range("2023-10-07", periods=2 * WEEKS, freq="7D")
    each = pd.DataFrame({"date": dates, "admissions": 40 + np.arange(len(dates)) % 7})
    data = pd.concat(each.assign(location=f"place{number}") for number in range(locations))
    chosen = list(dates[WEEKS - origins // 2 :][:origins].strftime("%Y-%m-%d"))
    settings: dict[str, Any] = {"parameters": {"population": 10**6}, "particles": 2000}
    return lambda seed: forecast("influenza", data, origins=chosen, seed=seed, **settings)


# With the usual number, and how many times the work ten times that is.
CASES: dict[str, tuple[Callable[[int], Work], int, int]] = {
    "groups": (partial(with_groups, has_contacts=False), 16, TENFOLD),
    "groups with a full contact matrix": (partial(with_groups, has_contacts=True), 16, TENFOLD**2),
    "transitions": (with_transitions, 5, TENFOLD),
    "particles": (partial(likelihood, weeks=WEEKS), PARTICLES, TENFOLD),
    "observations for the filter": (partial(likelihood, PARTICLES), WEEKS, TENFOLD),
    "observations for the ODE": (partial(likelihood, 1, method="ode"), WEEKS, TENFOLD),
    "rows of a covariate": (with_covariate_rows, 1000, TENFOLD),
    "weeks of mean delay": (with_delay, 2, TENFOLD),
    "locations to forecast": (partial(forecasts, origins=1), 2, TENFOLD),
    "origins of forecasts": (partial(forecasts, 1), 2, TENFOLD),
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
