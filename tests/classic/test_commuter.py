import numpy as np
import pytest
from scipy import sparse

from epipipe import SEIIaR, read_matrix, simulate_commuter
from epipipe.system.matrix import Matrix, reduce_travel
from support.conservation import commute_and_recount
from support.distributions import as_array
from support.pipeline import REAL_DATA, needs_real_data

TWO_TOWNS = np.array([[9000, 1000], [200, 99800]])


def test_a_row_for_each_run_day_and_town():
    table = simulate_commuter(TWO_TOWNS, exposed={0: 25, (1, 0): 3}, days=2, runs=2)
    assert list(table) == ["run", "time", "town", "S", "E", "I", "Ia", "R"]
    assert set(table.dtypes) == {np.dtype("int64")}
    assert table[["run", "time", "town"]].to_numpy().tolist() == [*map(list, np.ndindex(2, 3, 2))]
    assert as_array(table, 2, 3, 2)[1, 0].tolist() == [[9975, 25, 0, 0, 0], [99997, 3, 0, 0, 0]]


@pytest.mark.parametrize("block", range(5))
def test_people_are_conserved_and_only_move_forward(block):
    for seed in range(60 * block, 60 * block + 60):
        rng = np.random.default_rng(seed)
        towns = rng.integers(1, 7)
        matrix = (10 ** rng.uniform(0, 4.2, (towns, towns))).astype(int)
        matrix *= rng.random(matrix.shape) < 0.5
        matrix[0, 0] += 5
        params = SEIIaR(10 ** rng.uniform(-1, 2), *rng.random(3), *10 ** rng.uniform(-1.5, 1, 2))
        dt = rng.choice([0.5, 0.25, 0.1])
        commute_and_recount(
            matrix, exposed={0: 5}, params=params, days=30, dt=dt, runs=3, seed=seed
        )


@pytest.mark.parametrize("people", [300, 300_000])
def test_an_outbreak_ends_with_everyone_who_was_infected_recovered(people):
    params = SEIIaR(beta=3, tau_e=0.5, tau_i=1)
    last = simulate_commuter([[people]], exposed={0: 30}, params=params).iloc[-1]
    assert (last.E, last.I, last.Ia) == (0, 0, 0)
    assert people / 2 < last.R


def test_an_enormous_beta_infects_all_that_it_can_reach_and_nobody_else():
    matrix = [[500, 40, 0], [0, 50_000, 0], [0, 0, 70]]
    table = simulate_commuter(matrix, exposed={0: 20}, params=SEIIaR(beta=1e300))
    assert table.S.iloc[-3:].tolist() == [0, 0, 70]


def test_nobody_exposed_and_no_days():
    assert (simulate_commuter(TWO_TOWNS, exposed={}).S.unique() == [10_000, 100_000]).all()
    assert simulate_commuter(TWO_TOWNS, exposed={1: 7}, days=0).E.tolist() == [0, 7]


def test_the_night_comes_first_unless_the_day_is_asked_for():
    default, night, day = (
        simulate_commuter(TWO_TOWNS, exposed={0: 25}, days=60, **order)
        for order in ({}, {"first_half": "night"}, {"first_half": "day"})
    )
    assert default.equals(night)
    assert not default.equals(day)


@pytest.mark.parametrize(("first_half", "left"), [("night", [40, 0]), ("day", [0, 70])])
def test_the_first_to_be_infected_are_those_met_in_the_second_half(first_half, left):
    """A commuter turns infectious in the first step of a day that has two, and infects all near."""
    params = SEIIaR(beta=1e300, f_s=1, tau_e=1e-9)
    how = {"exposed": {(0, 1): 1}, "params": params, "days": 1, "dt": 0.5}
    table = simulate_commuter([[40, 1], [0, 70]], first_half=first_half, **how)
    assert table.S.iloc[-2:].tolist() == left


def test_a_longer_simulation_with_the_same_step_extends_a_shorter_one():
    how = {"exposed": {0: 25}, "dt": 0.1}
    short, long = (simulate_commuter(TWO_TOWNS, days=days, **how) for days in (60, 90))
    assert short.equals(long[long.time <= 60])


@pytest.mark.parametrize(
    "matrix",
    [
        TWO_TOWNS.tolist(),
        TWO_TOWNS.astype(float),
        np.asfortranarray(TWO_TOWNS, dtype=np.uint32),
        Matrix(TWO_TOWNS, ("a", "b")),
        sparse.csc_matrix(TWO_TOWNS),
        sparse.csr_array(TWO_TOWNS),
        sparse.coo_array(([99800, 200, 1000, 4000, 5000], ([1, 1, 0, 0, 0], [1, 0, 1, 0, 0]))),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_every_form_of_a_matrix_gives_the_same_run(matrix):
    expected = simulate_commuter(TWO_TOWNS, exposed={0: 25})
    assert simulate_commuter(matrix, exposed={0: 25}).equals(expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"matrix": [[1, 2, 3], [4, 5, 6]]}, r"square; got shape \(2, 3\)"),
        ({"matrix": [[1, 2], [3]]}, "rows differ in length"),
        ({"matrix": [[9, -2], [3, 4]]}, r"matrix\[0, 1\] .* got -2"),
        ({"matrix": [[9, 2], [0.5, 4]]}, r"matrix\[1, 0\] .* got 0.5"),
        ({"matrix": [[9, 2], [3, np.nan]]}, r"matrix\[1, 1\] .* got nan"),
        ({"matrix": [["9"]]}, "must hold numbers"),
        ({"matrix": [[0]]}, "sum of the matrix"),
        ({"matrix": [[3e9]]}, "2,000,000,000 people; got 3,000,000,000"),
        ({"matrix": "towns.csv"}, "use read_matrix"),
        ({"exposed": {0: 9001}}, "9,001, but only 9,000"),
        ({"exposed": {0: 5000, (0, 0): 5000}}, "5,000, but only 4,000"),
        ({"matrix": [[0, 9], [9, 9]]}, "only 0 people in S live in town 0 and work there"),
        ({"exposed": {2: 1}}, "towns are 0 to 1"),
        ({"exposed": {-1: 1}}, "got -1"),
        ({"exposed": {"Oslo": 1}}, "got 'Oslo'"),
        ({"exposed": {0: 1.5}}, "got 1.5"),
        ({"exposed": 50}, "must map towns to people"),
        ({"params": {"beta": 1}}, "must be an SEIIaR"),
        ({"dt": 0.2}, "divide half a day.*0.2"),
        ({"dt": 1}, "divide half a day"),
        ({"dt": 0}, "dt should be"),
        ({"first_half": "Day"}, "first_half should be 'night' or 'day'; got 'Day'"),
        ({"first_half": None}, "first_half should be .* got None"),
        ({"first_half": ["day"]}, r"first_half should be .* got \['day'\]"),
        ({"days": -1}, "days should be"),
        ({"runs": 0}, "runs should be"),
        ({"seed": None}, "seed should be"),
        ({"threads": 0}, "threads should be"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        simulate_commuter(**{"matrix": TWO_TOWNS, "exposed": {0: 1}} | change)


@pytest.mark.parametrize(
    "bad",
    [{"beta": -1}, {"r_s": np.inf}, {"r_a": "1"}, {"f_s": 1.1}, {"tau_e": 0}, {"tau_i": np.nan}],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} should be"):
        SEIIaR(**bad)


def test_home_office_rounds_a_half_to_even_and_keeps_the_residents():
    reduced = reduce_travel(np.array([[7, 5, 15], [25, 0, 26], [4, 0, 100]]), 10)
    assert reduced.tolist() == [[25, 0, 2], [2, 46, 3], [0, 0, 104]]


@needs_real_data
def test_the_real_matrix_is_read_whole():
    counts = read_matrix(REAL_DATA / "population_structure.csv").counts
    assert (counts.shape, counts.sum(), np.count_nonzero(counts)) == ((356, 356), 2_673_248, 25_424)
    assert (counts[0].sum(), counts[:, 0].sum()) == (372_266, 485_787)
