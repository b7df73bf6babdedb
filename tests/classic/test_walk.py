"""The table of simulate_walk, its arguments, and what must hold for any of them."""

import inspect

import numpy as np
import pandas as pd
import pytest

from epipipe import simulate_walk
from epipipe.classic.parameters import Walk
from epipipe.classic.walk import count_in_pieces, trace_walkers
from epipipe.engines.ensemble import Ensemble
from support.conservation import walk_and_recount

COMPARTMENTS = ["S", "I", "R", "E", "Ia", "Q", "V", "D"]
TOTALS = ["cases", "old_cases", "old_deaths", "quarantined"]


def test_by_default_it_is_the_assignments_si_model():
    table = simulate_walk(runs=2)
    assert list(table) == ["run", "step", *COMPARTMENTS, *TOTALS]
    assert table[["run", "step"]].to_numpy().tolist() == [*map(list, np.ndindex(2, 301))]
    assert table.loc[0, ["S", "I"]].tolist() == [682, 1]
    assert (table.cases == table.I).all() and (table.cases == 683 - table.S).all()


def test_the_function_and_the_flags_have_the_same_defaults():
    defaults = {
        name: one.default for name, one in inspect.signature(simulate_walk).parameters.items()
    }
    assert vars(Walk()).items() < defaults.items()


@pytest.mark.parametrize(
    "idle",
    [
        {"p_death_old": 0.5, "p_move_old": 0.5},
        {"q_asymptomatic": 0.1},
        {"reintroduced": 50, "vaccinate_from": 3, "quarantine_from": 3},
        {"p_vaccinate": 0.5, "vaccinate_from": 99, "p_quarantine": 0.5, "quarantine_from": 99},
        {"reintroduce_every": 99},
        {"old": 300},
    ],
    ids=str,
)
def test_a_feature_that_is_off_changes_no_result(idle):
    shared = {"infected": 10, "p_recover": 0.02, "steps": 60, "runs": 3}
    assert simulate_walk(**shared, **idle)[COMPARTMENTS].equals(
        simulate_walk(**shared)[COMPARTMENTS]
    )


def test_pieces_make_up_the_same_table(monkeypatch):
    monkeypatch.setattr("epipipe.classic.walk.ROWS_PER_PIECE", 100)
    pieces = list(count_in_pieces(Walk(steps=30), Ensemble(8, 5, 2, "study", first_run=3)))
    whole = simulate_walk(steps=30, runs=8, seed=5, study="study", first_run=3)
    assert len(pieces) == 3 and pd.concat(pieces, ignore_index=True).equals(whole)


def random_walk(rng):
    N = int(rng.integers(1, 60))
    infected, vaccinated, _ = rng.multinomial(N, rng.dirichlet([1, 1, 3]))
    probabilities = [
        "q",
        "q_asymptomatic",
        *(name for name in vars(Walk()) if name.startswith("p_")),
    ]
    steps = ["vaccinate_from", "reintroduce_every", "reintroduced", "incubation", "quarantine_from"]
    return Walk(
        N,
        infected=infected,
        vaccinated=vaccinated,
        old=rng.integers(N + 1),
        nx=rng.integers(1, 9),
        ny=rng.integers(1, 9),
        steps=rng.integers(20),
        **{name: rng.choice([0, 1, 1e-300, *rng.random(3) ** 2]) for name in probabilities},
        **{name: rng.integers(5) for name in steps},
    )


def test_on_random_parameters_nobody_is_lost_and_the_trace_shows_the_same_runs():
    rng = np.random.default_rng(0)
    for _ in range(150):
        walk = random_walk(rng)
        table = walk_and_recount(**vars(walk), runs=2)
        rising = table[["D", *TOTALS]].to_numpy().reshape(2, walk.steps + 1, -1)
        assert (np.diff(rising, axis=1) >= 0).all()
        assert (table.old_deaths <= np.minimum(table.D, walk.old)).all()
        trace = trace_walkers(walk, Ensemble(2, 0, 1, ""), every=3)
        state = trace.state.to_numpy().reshape(-1, walk.population, 1)
        assert (
            (state == COMPARTMENTS).sum(axis=1) == table[table.step % 3 == 0][COMPARTMENTS]
        ).all(axis=None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"population": 0}, "population should be greater than or equal to 1"),
        ({"infected": 684}, "infected must be at most population, 683; got 684"),
        ({"vaccinated": 683}, r"infected \+ vaccinated must be at most population"),
        ({"old": 0.3}, "old should be a whole number"),
        ({"old": 700}, "old must be at most population"),
        ({"nx": 0}, "nx should be"),
        ({"nx": 10**5, "ny": 10**5}, "nx × ny must be at most 100,000,000"),
        ({"q": 1.1}, "q should be less than or equal to 1; got 1.1"),
        ({"q": None}, "q should be"),
        ({"p_death_old": float("nan")}, "p_death_old should be"),
        ({"incubation": 2.5}, "incubation should be a whole number"),
        ({"steps": 10**30}, "steps should be less than or equal to 10000000"),
        ({"runs": 0}, "runs should be"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        simulate_walk(**change)
