"""The benchmarks' verdicts, and that their plain loops do the same work. Nothing here is timed."""

import numpy as np
import pytest

from baselines.commuter import simulate_reference
from baselines.sir import by_gillespie_loop, by_reference_loop
from comparison import Agreement, Options, Row, Side, agree, as_table, take_turns
from epipipe import simulate, simulate_commuter
from rows import sir

YES = Agreement(True)


def test_sides_take_turns_with_a_new_seed_each_time():
    calls = []
    slow = Side(lambda seed: calls.append(("slow", seed)), only_once=True)
    fast = Side(lambda seed: calls.append(("fast", seed)), repeats=2)
    take_turns(Options(None, rounds=2, seed=7, epymorph=None), fast, slow)
    assert calls == [("fast", 7), ("fast", 8), ("slow", 7), ("fast", 9), ("fast", 10)]


def test_a_missed_target_and_a_disagreement_show_in_the_table():
    rows = [
        Row("a", "b", ours=1, theirs=50, same=YES, least=50),
        Row("a", "b", ours=1, theirs=49, same=YES, least=50),
        Row("a", "b", ours=4, theirs=1, same=Agreement(False), most=4),
        Row("a", "b", ours=4.1, theirs=1, same=YES, most=4),
        Row("a", "b", ours=4, theirs=1, same=YES, most=4, target=3),
    ]
    lines = as_table(rows).splitlines()[2:]
    assert ["missed" in line for line in lines] == [False, True, False, True, True]
    assert [row.is_met for row in rows] == [True, False, True, False, True]
    assert ["**no**" in line for line in lines] == [False, False, True, False, False]


def test_one_outbreak_that_dies_out_in_the_smaller_sample_is_no_disagreement():
    larger, smaller = (np.random.default_rng(n).normal(90_000, 170, (n, 1)) for n in (5000, 1000))
    assert not agree(larger, smaller + 90).holds
    smaller[0] = 0  # which moves the mean as far
    assert agree(larger, smaller).holds


@pytest.mark.parametrize(("tau", "is_same"), [(10, True), (10.1, False)])
def test_the_plain_sir_loop_agrees_unless_its_model_differs(tau, is_same):
    theirs = by_reference_loop(99_990, 10, 0.25, tau, 180, 0.1, 300, 1)
    ours = sir.by_epipipe(99_990, 10, 0.25, 10, 180, 0.1, 300, 1)
    assert agree(sir.statistics(theirs), sir.statistics(ours)).holds == is_same


@pytest.mark.parametrize(("tau", "is_same"), [(10, True), (10.5, False)])
def test_the_plain_gillespie_loop_agrees_unless_its_model_differs(tau, is_same):
    theirs = by_gillespie_loop(1980, 20, 0.25, tau, 180, 0.1, 300, 1)
    table = simulate("sir", method="exact", initial={"S": 1980, "I": 20}, runs=300)
    ours = np.array([table[name] for name in "SIR"]).reshape(3, 300, -1)
    assert agree(sir.statistics(theirs), sir.statistics(ours)).holds == is_same


@pytest.mark.parametrize("legacy", [False, True])
def test_the_plain_commuter_loop_agrees_unless_its_matrix_differs(legacy):
    counts, runs = np.array([[3000, 900], [10, 700]]), 400
    theirs = [
        simulate_reference(counts, 50, 20, 0.1, run, legacy=legacy)[-1] for run in range(runs)
    ]
    for matrix, is_same in ((counts, True), (counts.T, False)):
        last = simulate_commuter(matrix, exposed={0: 50}, days=20, runs=runs).query("time == 20")
        assert agree(theirs, (last.I + last.Ia).to_numpy().reshape(runs, 2)).holds == is_same
