"""Run k is the same however it is made, and its transitions add up to its compartments."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from llvmlite.binding import get_host_cpu_features

from epipipe import load_model, simulate
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.simulate import run_in_pieces
from support.cells import make_cells
from support.countries import CONTACTS, WITH_ARRIVALS, as_counts, country
from support.systems import system_of

MODEL = WITH_ARRIVALS | {"observations": {"cases": "NegativeBinomial(0.5 * onset, 4)"}}
IN_ONE_TOWN = {
    "groups": {"child": 30, "adult": 60, "old": 30},
    "contacts": CONTACTS,
    "initial": {"I": 8},
    "days": 5,
    "dt": 0.25,
    "schedule": [
        {"day": 0.6, "beta": 3},
        {"day": 2, "move": "S -> V", "people": 20},
        {"day": 2, "move": "E -> R", "people": 3, "groups": ["adult", "old"]},
    ],
}
WITH_COMMUTERS = country("arrivals, day first")[1]
WAYS = {
    "exact": IN_ONE_TOWN | {"method": "exact"},
    "binomial": IN_ONE_TOWN,
    "large cells": WITH_COMMUTERS,
    "small cells": WITH_COMMUTERS,
}
RUNS = 134  # more than are made side by side


@pytest.fixture(params=WAYS)
def keywords(request, monkeypatch):
    make_cells(monkeypatch, "all small" if request.param == "small cells" else "all large", 0.25)
    return WAYS[request.param]


def test_a_run_depends_on_neither_threads_nor_the_other_runs(keywords):
    def runs(first, count, threads=1):
        how = {"first_run": first, "runs": count, "threads": threads}
        return simulate(MODEL, observe=True, seed=5, **how, **keywords)

    whole = runs(0, RUNS)
    assert runs(0, RUNS, threads=3).equals(whole)
    assert pd.concat([runs(0, 1), runs(1, 130), runs(131, 3, 2)], ignore_index=True).equals(whole)
    system = system_of(MODEL, **keywords)
    pieces = run_in_pieces(system, Ensemble(RUNS, 5, 2, ""), 29, observe=True)
    assert pd.concat(pieces, ignore_index=True).equals(whole)


@pytest.mark.skipif(not get_host_cpu_features().get("avx2"), reason="this needs AVX2")
def test_narrower_vectors_give_the_same_tables(tmp_path):
    in_one_town = IN_ONE_TOWN | {"groups": {"child": 30, "adult": 6000, "old": 600}, "runs": 45}
    ways = {one: in_one_town | {"model": MODEL, "method": one} for one in ("binomial", "exact")}
    towns = [[90_000, 40, 3000], [700, 20_000, 15], [5, 90, 400]]
    ways["commuters"] = {"model": MODEL, "matrix": towns, "initial": {"I": {0: 80}}, "days": 20}
    ways["commuters"] |= {name: in_one_town[name] for name in ("groups", "contacts", "dt")}
    code = f"""import epipipe, numba
from numpy import array
assert numba.config.CPU_NAME == "nehalem"
for name, keywords in {ways}.items():
    epipipe.simulate(**keywords).to_pickle(name)"""
    sse = {"NUMBA_CPU_NAME": "nehalem", "NUMBA_CPU_FEATURES": "+sse4.2"}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=os.environ | sse, check=True)
    for name, keywords in ways.items():
        assert pd.read_pickle(tmp_path / name).equals(simulate(**keywords)), name


def test_no_two_runs_or_seeds_are_alike(keywords):
    counts = np.vstack([as_counts(simulate(MODEL, runs=RUNS, seed=n, **keywords)) for n in (0, 1)])
    assert len(np.unique(counts, axis=0)) == 2 * RUNS


def test_observing_and_going_on_for_longer_change_no_run(keywords):
    short = simulate(MODEL, runs=3, **keywords | {"days": 4.5, "every": 0.5})
    long = simulate(MODEL, runs=3, observe=True, every=0.5, **keywords).query("time <= 4.5")
    assert long.drop(columns="cases").reset_index(drop=True).equals(short)


def unexplained(table):
    """[run, row, town, group, compartment]: the changes that no transition accounts for."""
    model = load_model(MODEL)
    effects = [
        [(name == target) - (name == source) for name in model.compartments]
        for source, target, _ in model.transitions.values()
    ]
    people, flows = np.split(as_counts(table), [len(model.compartments)], axis=-1)
    assert min(people.min(), flows.min()) >= 0 and not flows[:, 0].any()
    return np.diff(people, axis=1) - flows[:, 1:] @ effects


def without_moves(keywords):
    return keywords | {"schedule": [one for one in keywords["schedule"] if "move" not in one]}


def test_the_transitions_add_up_to_the_changes(keywords):
    assert not unexplained(simulate(MODEL, runs=20, **without_moves(keywords))).any()


@pytest.mark.parametrize("keywords", [IN_ONE_TOWN, WITH_COMMUTERS], ids=["one town", "commuters"])
def test_they_do_so_in_the_ode(keywords):
    table = simulate(MODEL, method="ode", **without_moves(keywords))
    assert np.abs(unexplained(table)).max() < 1e-9


def test_a_move_takes_just_its_people_and_is_in_no_transition(keywords):
    move = {"day": 1.25, "move": "S -> R", "people": 11, "groups": ["child", "old"]}
    found = unexplained(simulate(MODEL, runs=20, **keywords | {"schedule": [move]}))
    assert (found[:, 1].sum(axis=(1, 2)) == [-11, 0, 0, 0, 11, 0]).all()
    assert not found[:, [0, 2, 3, 4]].any() and not found[..., 1, :].any()
