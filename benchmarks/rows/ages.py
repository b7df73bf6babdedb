"""Norway with ages, against the nearest model that MEmilio has: baselines/memilio_norway.py."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from comparison import Options, Row, Side, agree, take_turns, timed_by
from epipipe import load_model, simulate
from epipipe.arrays import Floats
from epipipe.system.reproduction import basic_reproduction_number
from epipipe.system.spec import Spec
from epipipe.system.system import build
from rows.declared import AGES, CONTACTS, POPULATION, with_ages
from rows.norway import DAYS, TOWNS

R0, SIGMA, GAMMA = 2.5, 1 / 3, 1 / 7
MIXING_BIAS = 0.01  # in the final size. The two models differ far more in how fast they spread.


def final_sizes(I: Floats, R: Floats) -> Floats:
    """Of each age, for I and R [day, town, age]."""
    prevalence = I.sum(axis=(1, 2))
    print(f"  a peak of {prevalence.max():,.0f} on day {prevalence.argmax()}")
    sizes: Floats = R[-1:].sum(axis=1)
    return sizes


def final_sizes_of_table(table: pd.DataFrame) -> Floats:
    return final_sizes(*(table[name].to_numpy().reshape(DAYS + 1, TOWNS, -1) for name in "IR"))


def measure(options: Options) -> Iterator[Row]:
    if not options.memilio:
        print("MEmilio is left out; for it, give --memilio")
        return
    if not all((options.data_dir / name).exists() for name in (POPULATION, CONTACTS, AGES)):
        print(f"MEmilio is left out; it needs {POPULATION}, {CONTACTS} and {AGES}")
        return
    norway = with_ages(options.data_dir)
    del norway["commuting_groups"]
    rates = {"beta": 1.0, "sigma": SIGMA, "gamma": GAMMA}
    ages = {name: norway[name] for name in ("groups", "contacts")}
    r0 = basic_reproduction_number(build(Spec(load_model("seir"), parameters=rates, **ages)))
    assert r0, "the groups are a population"
    rates["beta"] = R0 / r0

    def by_us(seed: int) -> pd.DataFrame:
        return simulate("seir", days=DAYS, seed=seed, **norway | {"parameters": rates})

    first_day = by_us(0).query("time == 0")  # compiling is not timed
    ours = Side(by_us, final_sizes_of_table, repeats=2)
    take_turns(options, ours)

    S, E = (first_day[name].to_numpy(float).reshape(TOWNS, -1) for name in "SE")
    counts = np.asarray(norway["matrix"])
    case: dict[str, Any] = {"people": S + E, "exposed": E, "contacts": norway["contacts"]}
    case |= {"commuting": counts / counts.sum(axis=1, keepdims=True), "days": DAYS, **rates}
    theirs = timed_by(options.memilio, "memilio_norway", "seir", options._replace(rounds=1), **case)
    _, _, I, R = np.moveaxis(theirs.results[0], -1, 0)
    same = agree(final_sizes(I, R), ours.sample, MIXING_BIAS)
    work, against = "one SEIR run of Norway with 16 ages", "MEmilio's metapopulation ODE"
    yield Row(work, against, ours.seconds, theirs.seconds, same)
