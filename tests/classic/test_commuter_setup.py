from functools import partial

import numpy as np
import pytest
from scipy import sparse

from epipipe import SEIIaR, simulate_commuter, simulate_sir, simulate_walk
from epipipe.system.matrix import Matrix, Towns, occupied_cells, reduce_travel
from support.conservation import commute_and_recount
from support.distributions import as_array

TWO_TOWNS = Matrix(np.array([[9000, 1000], [200, 99800]]), ("Ås", "0301 Oslo"))
simulate = partial(simulate_commuter, TWO_TOWNS, exposed={"Ås": 200}, days=40)


def test_a_change_sets_in_with_its_day_and_not_before():
    free, stopped = simulate(), simulate(schedule=[{"day": 20, "beta": 0}])
    assert free[free.time <= 20].equals(stopped[stopped.time <= 20])
    S = stopped.groupby("time").S.sum()
    assert S[19] > S[20] == S[40]


def test_a_change_on_day_0_is_a_parameter():
    changed = simulate(schedule=[{"day": 0, "beta": 0.4, "r_s": 0.7}])
    assert changed.equals(simulate(params=SEIIaR(beta=0.4, r_s=0.7)))


def test_in_a_town_without_transmission_only_those_who_leave_it_fall_ill():
    schedule = [{"day": 0, "beta": 0, "towns": "oslo"}]
    assert 150 < 100_000 - simulate(schedule=schedule, params=SEIIaR(beta=9)).S.iloc[-1] <= 200


def test_the_immune_make_up_their_share_of_each_town_even_in_cells_of_one():
    matrix = np.ones((50, 50), int) + np.diag(np.arange(50) * 1000)
    start = simulate_commuter(matrix, exposed={9: 5}, immune=0.4, days=0)
    assert list(start.R) == list(np.rint(0.4 * matrix.sum(axis=1)))


def test_if_all_others_are_immune_nobody_is_infected():
    counts = as_array(simulate(immune=1), 41, 2)
    assert counts[0].tolist() == [[0, 200, 0, 0, 9800], [0, 0, 0, 0, 100_000]]
    assert counts.min() == 0 and (counts[:, 1, 4] == 100_000).all()


def test_travel_is_the_same_as_a_matrix_with_fewer_commuters():
    by_hand = simulate_commuter([[9900, 100], [20, 99980]], exposed={0: 200}, days=40)
    assert simulate(travel=0.1).equals(by_hand)
    assert simulate(travel=0).S.iloc[-1] == 100_000


def test_the_exam_rounds_every_half_to_even():
    halves = np.arange(5, 2000, 10)
    matrix = np.vstack([[0, *halves], np.zeros((len(halves), len(halves) + 1), int)])
    cells = occupied_cells(reduce_travel(matrix, 10))
    assert list(cells.size[1:]) == [round(half / 10) for half in halves[1:]]
    assert cells.size.sum() == halves.sum()


@pytest.mark.parametrize(
    ("text", "town"),
    [("ÅS", 0), ("0301 Oslo", 1), ("0301", 1), ("301", 1), ("oslo", 1), ("2", 2), ("0", 4)],
)
def test_a_town_is_found_by_name_code_or_number(text, town):
    assert Towns(["Ås", "0301 Oslo", "Herøy", "Herøy", "0"]).find(text, "here") == town


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Herøy", r"may be 'Herøy' \(number 0\) or 'Herøy' \(number 1\)"),
        ("1", r"may be 'Herøy' \(number 1\) or '01' \(number 2\)"),
        ("Heroy", "did you mean 'Herøy'"),
        ("3", "a number from 0 to 2"),
    ],
)
def test_an_unclear_town_is_refused(text, message):
    with pytest.raises(ValueError, match=f"here: .*{message}"):
        Towns(["Herøy", "Herøy", "01"]).find(text, "here")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"immune": 1.5}, "immune should be"),
        ({"travel": -1}, "travel should be"),
        ({"travel": 11}, "more commuters than town Ås has residents"),
        ({"schedule": {"day": 3}}, "schedule must be a list"),
        ({"schedule": [{"beta": 3}]}, r"schedule\[0\] must have a day"),
        ({"schedule": [{"day": 3}]}, "must have a day, and a parameter"),
        ({"schedule": [{"day": 3, "beta": 1, "town": 0}]}, "did you mean towns"),
        ({"schedule": [{"day": 3, "r_s": -1}]}, "r_s should be"),
        ({"schedule": [{"day": 3, "r_s": 1, "towns": [2]}]}, "towns are 0 to 1"),
        ({"runs": 10**12}, "GB of memory.*reduce the runs"),
        ({"days": 10**12}, "GB of memory.*reduce the days"),
        ({"dt": 0.5**40}, "steps; reduce the days, or lengthen dt"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        simulate(**change)


@pytest.mark.parametrize("model", [partial(simulate_sir, 9, 1, beta=1, tau=1), simulate_walk])
def test_the_other_models_refuse_a_table_that_cannot_fit(model):
    with pytest.raises(ValueError, match=r"GB of memory.*fewer or shorter runs"):
        model(runs=10**12)


def test_20000_towns_and_400_million_people():
    ring = sparse.eye_array(20_000) * 19_000 + sparse.eye_array(20_000, k=1) * 1001
    last = commute_and_recount(ring, exposed={7: 500}, days=20).query("time == 20")
    assert last.S.sum() > 400_000_000
    assert last.R.iloc[6:9].all() and not last.R.iloc[100:].any()


def test_a_system_that_refuses_memory_for_the_lists_is_explained(monkeypatch):
    module = "epipipe.engines.cells"
    monkeypatch.setattr(f"{module}.make_ranges", lambda _: np.empty(2**50))
    with pytest.raises(ValueError, match="no memory for a run's lists"):
        simulate_commuter([[9]], exposed={0: 1})
