"""The runs of a calibration with a matrix: against `simulate`, and that they can be replayed."""

from functools import cache

import numpy as np
import pytest

from epipipe import simulate
from epipipe.engines import commuters
from epipipe.engines.cells import Splitting
from epipipe.engines.compiled import Compiled
from epipipe.engines.simulate import engine_for
from epipipe.system.population import Strata
from epipipe.system.system import Recording
from support.systems import problem_of, system_of

MODEL = {
    "compartments": ["S", "E", "I", "R", "V"],
    "infected": ["E", "I"],
    "parameters": {"beta": 0.9, "seeds": 20, "change": 12.2, "doses": 900},
    "transitions": {
        "infection": "S -> E at beta * mixing(I)",
        "onset": "E -> I at 0.5",
        "recovery": "I -> R at 0.25",
        "death": "I -> at 0.05",
        "birth": "-> S at 2 if t < 8 else 0",
    },
    "stages": {"E": 2},
    "observations": {"cases": "Poisson(onset)"},
    "priors": dict.fromkeys(["beta", "seeds", "change", "doses"], "Normal(0, 100)"),
}
VALUES = np.array([1.1, 60, 14.3, 2000])
MATRIX = np.array([[4000, 2000, 30], [1500, 3000, 900], [7, 1200, 5000]])
SETTING = {
    "matrix": MATRIX,
    "groups": {"young": 1, "old": 2},
    "initial": {"I": {0: "seeds"}, "R": 500},
    "dt": 0.5,
}
COLUMNS = ["S", "E", "I", "V", "infection", "birth"]
STRATA = np.zeros((5, 2, 3), bool)  # each town, the young, and everyone
STRATA[[0, 1, 2], :, [0, 1, 2]] = STRATA[3, 0] = STRATA[4] = True
WHAT_IFS = {
    "a parameter": [{"day": "change + 4", "beta": "beta / 3"}],
    "a known level of travel": [{"day": 18.5, "travel": 1}],
    "a move": [{"day": 18.5, "move": "S -> V", "people": "2 * doses"}],
    "a new level of travel": [
        {"day": 18.5, "travel": 0.05},
        {"day": 18.5, "move": "S -> V", "people": 500, "towns": [2]},
        {"day": 22, "travel": 0.7, "towns": [0]},
    ],
}


def schedule(change="change", doses="doses"):
    move = {"day": 5, "move": "S -> V", "people": doses, "towns": [1]}
    return [move, {"day": change, "travel": 0.4}]


@cache
def problem():
    data = {"time": [18], "cases": [5]}
    return problem_of(MODEL, data, method="binomial", schedule=schedule(), **SETTING)


@pytest.fixture(params=["usual cells", "all followed", "followed until day 10"])
def cells(request, monkeypatch):
    """So small a matrix would never have all its people followed."""
    if request.param != "usual cells":
        monkeypatch.setattr(commuters, "FEWEST_DRAWS_SAVED", 0)
        monkeypatch.setattr(commuters, "EVENTS_FOR_A_DRAW", 1e9 * ("all" in request.param))
    layouts = commuters.Layouts(Compiled(problem().system, end=1), expects_small_outbreaks=True)
    assert (layouts.first is layouts.usual) == (request.param == "usual cells")


def run(times, numbers=range(3), what_if=(), threads=1, values=VALUES, seed=1):
    system, sets = problem().system.with_changes(what_if), values * np.ones((len(numbers), 1))
    recording = Recording(np.array(times, float), COLUMNS, Strata.of_masks(STRATA))
    timeline = system.timeline(problem().values_of(sets), len(sets))
    engine = engine_for(system, recording, seed, "calibration", is_calibrating=True)
    return engine.run(timeline, np.array(numbers), threads)


def count(*arguments, **keywords):
    """[run, time, column, stratum], with the transitions counted from the start."""
    counts = run(*arguments, **keywords).values
    counts[-2:] = counts[-2:].cumsum(axis=2)
    return counts.transpose(1, 2, 0, 3)


@cache
def simulated(travel):
    """Days 0, 16 and 28 of the what-if with a new level of travel, which is 0.05 there."""
    first, *others = WHAT_IFS["a new level of travel"]
    entries = [*schedule(*VALUES[2:]), first | {"travel": travel}, *others]
    given = dict(zip(MODEL["priors"], VALUES, strict=True))
    table = simulate(
        MODEL, parameters=given, schedule=entries, days=28, every=4, runs=150, **SETTING
    )
    counts = table[COLUMNS].to_numpy(copy=True).reshape(150, 8, 3, 2, -1)
    counts[..., -2:] = counts[..., -2:].cumsum(axis=1)
    return np.einsum("rtwgc,ugw->rtcu", counts[:, [0, 4, 7]], STRATA)


def largest_z(ours, theirs):
    error = np.sqrt(ours.var(axis=0) / len(ours) + theirs.var(axis=0) / len(theirs))
    return (np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / (error + 1e-9)).max()


def test_the_runs_are_those_of_simulate_and_not_those_with_other_travel(cells):
    ours = count([0, 16, 28], range(100), WHAT_IFS["a new level of travel"])
    assert largest_z(ours, simulated(0.05)) < 4
    assert largest_z(ours, simulated(1)) > 6


def test_a_run_rests_on_its_number_and_not_on_what_else_is_asked(cells):
    whole = count(np.arange(0, 30.5, 0.5))
    assert not np.array_equal(whole[0], whole[1])
    assert np.array_equal(count([7, 21], [2, 0], threads=2), whole[[2, 0]][:, [14, 42]])
    assert np.array_equal(count([0]), whole[:, :1])
    assert not np.array_equal(count([30], seed=2), whole[:, -1:])


@pytest.mark.parametrize("name", WHAT_IFS)
def test_a_what_if_leaves_the_past_as_it_was(cells, name):
    times = [3, 18, 18.5, 21, 30]
    plain, changed = count(times), count(times, what_if=WHAT_IFS[name])
    assert np.array_equal(changed[:, :3], plain[:, :3])
    assert (changed[:, -1] != plain[:, -1]).any(axis=(1, 2)).all()
    assert np.array_equal(count([21], what_if=WHAT_IFS[name]), changed[:, 3:4])
    assert np.array_equal(count([18], what_if=WHAT_IFS[name]), plain[:, 1:2])


def test_a_set_that_cannot_be_run_fails_and_harms_no_other(cells):
    values = np.tile(VALUES, (4, 1))
    values[0, 0], values[1, 1], values[2, 3] = -1, 10**6, -5
    found = run([20], range(4), values=values)
    assert sorted(found.failures) == [0, 1, 2]
    assert np.array_equal(found.values[:, 3:], run([20], [3]).values)


def test_a_mistake_in_a_what_if_is_named():
    with pytest.raises(ValueError, match="travel should be"):
        count([20], what_if=[{"day": 19, "travel": 2}])


def test_cells_are_split_without_regard_to_the_state():
    def population(*levels):
        entries = [{"day": 1, "travel": one} for one in levels]
        return system_of(problem().model, schedule=entries, **SETTING).population

    coarse, fine = population(0.4), population(0.4, 0.05, 0.2, 0.7)
    split, rng = Splitting(coarse, fine), np.random.default_rng(0)
    assert np.array_equal(split(coarse.cells.size[None], rng)[0], fine.cells.size)

    people = np.outer([0.5, 0.1, 0.2], coarse.cells.size).astype(int)  # a fifth have left
    found = np.array([split(people, rng) for _ in range(200)])
    assert found.min() >= 0 and (found.sum(axis=1) <= fine.cells.size).all()
    assert (found.sum(axis=2) == people.sum(axis=1)).all()
    is_large = (fine.cells.size > 60) & (fine.cells.home != fine.cells.work)
    shares = found[..., is_large] / fine.cells.size[is_large]
    assert np.abs(shares.mean(axis=0).T - [0.5, 0.1, 0.2]).max() < 0.02
    assert shares.std(axis=0).min() > 0.005
