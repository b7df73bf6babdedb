"""What all engines promise: the same runs in any number of stretches, and values of their own."""

import gc
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from epipipe import log_likelihood, simulate
from epipipe.engines.cells import RunCells
from epipipe.engines.simulate import engine_for
from epipipe.kernels.jit import make_stop
from epipipe.system.spec import Spec
from support.countries import as_counts, country
from support.outbreak_models import SIR
from support.systems import system_of

MODEL, TOWNS = country("ages")
GROUPS = {"groups": {"child": 40, "adult": 90, "old": 30}, "contacts": TOWNS["contacts"]}
GROUPS |= {"initial": {"I": 9}, "days": 5, "dt": 0.25}
GROUPS |= {"schedule": [{"day": 2, "move": "S -> V", "people": 30}, {"day": 2.6, "term": 0}]}
ENGINES = {
    "lanes": GROUPS,
    "Gillespie": GROUPS | {"method": "exact"},
    "commuters": TOWNS,
    "ODE": TOWNS | {"method": "ode"},
}


def in_stretches(system, times, change=lambda state: None, sets=1):
    engine = engine_for(system, system.recording, seed=0, study="")
    state = engine.init(system.timeline(sets=sets), np.arange(sets))
    change(state)
    for time in times:
        engine.advance(state, time, make_stop())
    return np.moveaxis(state.counts, 0, -1).reshape(sets, system.rows, *system.shape, -1)


@pytest.mark.parametrize("name", ENGINES)
def test_stretches_give_the_run_of_simulate(name):
    """A move is made once, also where a stretch ends on its day."""
    found = in_stretches(system_of(MODEL, **ENGINES[name]), [0, 1.5, 2, 2, 3, 3.25, 5])
    assert found == pytest.approx(as_counts(simulate(MODEL, **ENGINES[name])), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("name", ENGINES)
def test_a_latent_value_takes_the_place_of_its_parameter(name):
    def with_own_values(state):
        state.latent[:] = [[0.9], [0.05]]

    def system(**values):
        return replace(system_of(MODEL, parameters=values, **how), latent=("sigma", "fatality"))

    how = ENGINES[name] | {"schedule": ENGINES[name]["schedule"][-1:]}
    own = in_stretches(system(), [5], with_own_values)
    assert np.array_equal(own, in_stretches(system(sigma=0.9, fatality=0.05), [5]))
    assert own != pytest.approx(in_stretches(system(), [5]), rel=1e-3)


def test_runs_side_by_side_keep_their_own_latent_values():
    system = replace(system_of(MODEL, **GROUPS), latent=("beta",))
    engine = engine_for(system, system.recording, seed=0, study="")
    state = engine.init(system.timeline(), np.arange(3))
    state.latent[0] = betas = [0.5, 1.4, 3]
    engine.advance(state, 5, make_stop())
    for run, beta in enumerate(betas):
        alone = simulate(MODEL, parameters={"beta": beta}, first_run=run, **GROUPS)
        assert list(state.counts[0, run].ravel()) == list(alone.S)


@pytest.mark.parametrize("method", ["binomial", "exact", "ode"])
def test_simulate_and_calibrate_read_a_schedule_alike(method):
    how = {"method": method, "dt": 0.5, "parameters": {"change": 3.5, "rho": 0.5}}
    written = [{"day": "2 * change", "beta": "beta / 2"}, {"day": "change", "gamma": "rho"}]
    plain = [{"day": 7, "beta": 0.3}, {"day": 3.5, "gamma": 0.5}]
    tables = [simulate(SIR, days=12, schedule=one, **how) for one in (written, plain, ())]
    assert tables[0].equals(tables[1]) and not tables[0].equals(tables[2])
    data = {"time": [4, 8, 12], "cases": [9, 14, 7]}
    found = [log_likelihood(SIR, data, schedule=one, **how).value for one in (written, plain, ())]
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize(
    ("day", "message"),
    [
        ("change - 99", r"day, change - 99, should be greater than or equal to 0"),
        ("2020-03-12", "a simulation has no dates"),
        ("current(change)", "day always reads the initial values"),
    ],
)
def test_a_day_that_a_simulation_cannot_have_is_named(day, message):
    with pytest.raises(ValueError, match=message):
        simulate(SIR, schedule=[{"day": day, "beta": 0}])


def test_a_spec_comes_back_from_its_plain_data():
    spec = system_of(MODEL, **TOWNS).spec
    again = Spec.from_dict(spec.as_dict())
    keywords = {name: getattr(again, name) for name in TOWNS.keys() - {"days"}}
    assert simulate(again.model, days=5, **keywords).equals(simulate(MODEL, **TOWNS))


def test_a_finished_simulation_frees_its_arrays_without_the_garbage_collector():
    gc.collect()
    gc.disable()
    try:
        simulate("sir", matrix=[[900, 60], [40, 200]], initial={"I": {0: 5}}, days=2, dt=0.5)
        assert [one for one in gc.get_objects() if type(one) is RunCells] == []
    finally:
        gc.enable()


@pytest.mark.parametrize("seed", [np.int64(2**60 + 1), np.uint64(2**63 + 1)])
def test_a_large_numpy_seed_is_not_rounded(seed):
    runs = partial(simulate, "sir", days=30, dt=1)
    assert runs(seed=seed).equals(runs(seed=int(seed)))
    assert not runs(seed=seed).equals(runs(seed=seed + 1))


def test_current_is_checked_with_its_value_at_that_time():
    first = {"day": 1, "change": 500}
    move = {"day": 2, "move": "S -> R", "people": "current(change) - 400"}
    runs = partial(simulate, SIR, method="ode", parameters={"beta": 0, "gamma": 0}, days=3)
    assert runs(schedule=[first, move]).R.iloc[-1] == pytest.approx(100)
    with pytest.raises(ValueError, match="day 2: people should be greater than or equal to 0"):
        runs(schedule=[first | {"change": 300}, move])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"day": "2024/1/8"}, "is no date of the form"),
        ({"day": "8-1-2024"}, "is no date of the form"),
        ({"beta": []}, "beta has 0 values"),
    ],
)
def test_a_change_that_would_be_misread_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        simulate(SIR, schedule=[{"day": 3, "beta": 0.1} | change], days=400)
