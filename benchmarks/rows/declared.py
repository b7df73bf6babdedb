"""Declared models: with ages, by Gillespie's method, and the time to compile them."""

import multiprocessing
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from baselines.sir import by_gillespie_loop
from baselines.sir_peers import by_rebop
from comparison import Agreement, Options, Row, Side, agree, take_turns
from epipipe import SEIIaR, load_model, read_matrix, simulate
from epipipe.arrays import Ints
from epipipe.classic.theory import seiiar_r0
from epipipe.datasets.norway import NORWAY_MATRIX, load_norway
from epipipe.system.reproduction import basic_reproduction_number
from epipipe.system.spec import Spec
from epipipe.system.system import build
from rows import norway, sir

POPULATION, CONTACTS = "data_covid19_msis_by_location_latest.csv", "contacts/norway_all.csv"
AGES, WORKING_AGES = "contacts/norway_population.csv", slice(3, 14)  # 15 to 70 years
NOT_COMPARED = Agreement(None)
FIRST_CALL = """import sys, time, epipipe
model = epipipe.load_model("seir").declaration()
model["transitions"]["waning"] = f"R -> S at {sys.argv[1]} * (t > 30)"
start = time.perf_counter()
epipipe.simulate(model, matrix=[[9] * 3] * 3, initial={"I": {0: 1}}, days=1)
print(time.perf_counter() - start)"""


def declared(digest: Callable[..., Any], model: str, **keywords: Any) -> Side:
    keywords["dt"] = sir.DT  # the other side is a chain-binomial too
    simulate(model, **keywords)
    return Side(lambda seed: simulate(model, seed=seed, **keywords), digest)


def outbreak(table: pd.DataFrame) -> Ints:
    return sir.statistics(np.array([table[name] for name in "SIR"]).reshape(3, sir.RUNS, -1))


def with_ages(data_dir: Path) -> dict[str, Any]:
    """The whole population in 16 age groups, with β set to keep the exam's R0."""
    where = {"granularity_geo": "municip"}
    residents: Any = {"population": data_dir / POPULATION, "where": where, "match": "order"}
    matrix = read_matrix(data_dir / NORWAY_MATRIX.name, column={"residents": "pop"}, **residents)
    contacts = pd.read_csv(data_dir / CONTACTS, index_col=0)
    people = pd.read_csv(data_dir / AGES).population.to_numpy()
    sizes = np.add.reduceat(people, range(len(contacts)))  # the last group takes all who are older
    ages: dict[str, Any] = {
        "groups": dict(zip(contacts.index, sizes, strict=True)),
        "contacts": contacts,
    }
    r0 = basic_reproduction_number(build(Spec(load_model("seiiar"), **ages)))
    assert r0, "the groups are a population"
    parameters = {"beta": SEIIaR.beta * seiiar_r0(SEIIaR(), 0) / r0}
    travel = {"matrix": matrix, "commuting_groups": list(contacts.index[WORKING_AGES])}
    return ages | travel | {"parameters": parameters, "initial": {"E": {0: norway.EXPOSED}}}


def megabytes_with_ages(data_dir: Path) -> float:
    simulate("seiiar", **with_ages(data_dir))
    return norway.peak_megabytes()


def on_norway(options: Options) -> Iterator[Row]:
    if not all((options.data_dir / name).exists() for name in (POPULATION, CONTACTS, AGES)):
        print(f"Norway with ages is left out; it needs {POPULATION}, {CONTACTS} and {AGES}")
        return
    ages = declared(lambda _: [], "seiiar", **with_ages(options.data_dir))
    counts = load_norway(options.data_dir).counts
    theirs = declared(lambda _: [], "seiiar", matrix=counts, initial={"E": {0: norway.EXPOSED}})
    take_turns(options, ages, theirs, theirs, theirs)
    work, against = "Norway with 16 ages and everybody", "the exam's matrix without ages"
    yield Row(work, against, ages.seconds, theirs.seconds, NOT_COMPARED, most=10)
    with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
        megabytes = fresh_process.apply(megabytes_with_ages, [options.data_dir])
    yield Row("its peak memory", "the limit", megabytes, 1000, NOT_COMPARED, most=1, unit="MB")


def gillespie(options: Options) -> Iterator[Row]:
    others = [("plain Numba", sir.side(by_gillespie_loop), 1.8)]
    if find_spec("rebop"):
        others.append(("rebop", sir.side(by_rebop), 3))
    else:
        print('rebop is left out; for it, pip install -e ".[peers]"')
    ours = declared(outbreak, "sir", method="exact", runs=sir.RUNS)
    take_turns(options, *(one for _, theirs, _ in others for one in (ours, theirs)))
    for name, theirs, least in others:
        work, same = f"{sir.RUNS:,} runs of Gillespie's SIR", agree(theirs.sample, ours.sample)
        yield Row(work, name, ours.seconds, theirs.seconds, same, least)


def compiling() -> Iterator[Row]:
    """On a commuter matrix, which needs the most code."""
    limits = {"the first model, with the engine": 20, "each further model": 3}  # in seconds
    with TemporaryDirectory() as cache:
        for rate, (work, limit) in enumerate(limits.items(), 1):
            command = [sys.executable, "-c", FIRST_CALL, str(rate)]
            seconds = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache})
            yield Row(f"compiling {work}", "the limit", float(seconds), limit, NOT_COMPARED, most=1)


def measure(options: Options) -> Iterator[Row]:
    yield from on_norway(options)
    yield from gillespie(options)
    yield from compiling()
