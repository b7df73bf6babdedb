"""Cases of the lattice model that can be worked out exactly."""

import numpy as np
import pytest
from scipy import stats

from epipipe import simulate_walk
from epipipe.classic.parameters import Walk
from epipipe.classic.walk import trace_walkers
from epipipe.engines.ensemble import Ensemble
from support.distributions import SIGNIFICANCE, follows

RUNS = 20_000
ONE_SITE = {"nx": 1, "ny": 1}


def last_step(population, **parameters):
    table = simulate_walk(population, runs=RUNS, **parameters)
    return table[table.step == parameters["steps"]]


def assert_binomial(samples, n, p):
    """And that a probability which is off by a fiftieth would have been noticed."""
    assert follows(samples, stats.binom(n, p))
    assert not follows(samples, stats.binom(n, 0.98 * p))


def paths(runs, **parameters):
    """x, y and state as [run, step, walker]."""
    walk = Walk(**parameters)
    trace = trace_walkers(walk, Ensemble(runs, 0, 1, ""))
    return (
        trace[name].to_numpy().reshape(runs, -1, walk.population) for name in ["x", "y", "state"]
    )


def test_with_q_at_0_nobody_is_infected():
    table = simulate_walk(50, infected=20, nx=2, ny=2, q=0, runs=20)
    assert (table[["S", "I"]] == [30, 20]).all(axis=None)


@pytest.mark.parametrize(("k", "q"), [(1, 0.9), (3, 0.2), (40, 0.02)])
def test_on_one_site_the_first_step_is_binomial(k, q):
    assert_binomial(
        last_step(61, infected=k, q=q, steps=1, **ONE_SITE).I - k, 61 - k, 1 - (1 - q) ** k
    )


def test_a_site_holds_more_infected_than_16_bits_count():
    assert simulate_walk(2**16 + 5, infected=2**16, steps=1, **ONE_SITE).S.tolist() == [5, 0]


@pytest.mark.parametrize(("nx", "ny"), [(7, 2), (2, 7), (1, 5), (8, 1)])
def test_on_a_rectangle_one_in_nx_times_ny_meets_the_first_case(nx, ny):
    assert_binomial(last_step(700, nx=nx, ny=ny, q=0.8, steps=1).I - 1, 699, 0.8 / (nx * ny))


# The last two have, in turn, the most sites for 16-bit numbers and too many.
@pytest.mark.parametrize(("nx", "ny"), [(5, 3), (4, 9), (1, 6), (256, 255), (256, 256)])
def test_a_move_goes_to_each_neighbour_alike_or_bounces_off_a_wall(nx, ny):
    x, y, _ = paths(3, population=4001, nx=nx, ny=ny, steps=35)
    assert (x.min(), x.max(), y.min(), y.max()) == (0, nx - 1, 0, ny - 1)
    dx, dy, x, y = np.diff(x, axis=1), np.diff(y, axis=1), x[:, :-1], y[:, :-1]
    assert (abs(dx) + abs(dy)).max() == 1
    is_open = {(1, 0): x < nx - 1, (-1, 0): x > 0, (0, 1): y < ny - 1, (0, -1): y > 0}
    assert not ((dx == 0) & (dy == 0) & np.all([*is_open.values()], axis=0)).any()
    for (east, north), could in is_open.items():
        if could.any():
            taken = ((dx == east) & (dy == north)).sum()
            assert stats.binomtest(taken, could.sum(), 0.25).pvalue > SIGNIFICANCE
            assert stats.binomtest(taken, could.sum(), 0.26).pvalue < SIGNIFICANCE


def test_moves_are_independent_across_steps_and_walkers():
    x, *_ = paths(400, population=9, nx=60_000, ny=1, steps=20)
    correlation = np.corrcoef(np.diff(x, axis=1).reshape(400, -1).T)
    assert abs(correlation - np.eye(9 * 20)).max() < 5 / np.sqrt(400)


def test_positions_stay_uniform_under_bounce_back():
    x, y, _ = paths(1, population=60_000, nx=5, ny=3, steps=40)
    counts = [np.bincount(site, minlength=15) for site in (5 * y + x)[0]]
    assert stats.chisquare(counts, axis=1).pvalue.min() * len(counts) > SIGNIFICANCE
    # Walkers who always found a legal move would gather by the number of neighbours instead.
    neighbours = np.add.outer([1, 2, 1], [1, 2, 2, 2, 1]).ravel()
    assert stats.chisquare(counts[-1], 60_000 * neighbours / neighbours.sum()).pvalue < 1e-9


def test_recovery_is_geometric():
    table = simulate_walk(1, p_recover=0.15, steps=100, runs=RUNS)
    steps_ill = table.groupby("run").I.sum()
    assert follows(steps_ill, stats.geom(0.15)) and not follows(steps_ill, stats.geom(0.16))


def test_a_new_case_can_recover_at_the_end_of_the_same_step():
    assert_binomial(last_step(50, q=1, p_recover=0.3, steps=1, **ONE_SITE).R, 50, 0.3)


def test_vaccination_and_waning_are_a_chain_of_two_states():
    share = 0.0
    for _ in range(5, 13):
        share = 1 - (1 - share * (1 - 0.1)) * (1 - 0.2)
    end = last_step(60, infected=0, p_vaccinate=0.2, vaccinate_from=5, p_wane=0.1, steps=12)
    assert_binomial(end.V, 60, share)


def test_the_vaccinated_are_safe_until_they_wane():
    # Those who wane in step 1 or 2 are infected in the next.
    end = last_step(41, vaccinated=40, p_wane=0.3, q=1, steps=3, **ONE_SITE)
    assert_binomial(end.I - 1, 40, 1 - 0.7**2)


def test_reintroduction_infects_on_time_and_no_more_than_are_left():
    table = simulate_walk(10, infected=0, q=0, reintroduce_every=2, reintroduced=4, steps=8)
    assert table.I.tolist() == table.cases.tolist() == [0, 0, 4, 4, 8, 8, 10, 10, 10]


def test_death_competes_with_recovery():
    end = last_step(50, infected=50, p_death=0.1, p_recover=0.2, steps=6)
    assert_binomial(end.D, 50, 0.1 * sum((0.9 * 0.8) ** n for n in range(6)))


def test_each_age_has_its_own_risk():
    end = last_step(90, infected=90, old=40, p_death=0.1, p_death_old=0.3, steps=3)
    assert_binomial(end.old_deaths, 40, 1 - 0.7**3)
    assert_binomial(end.D - end.old_deaths, 50, 1 - 0.9**3)


def test_the_first_cases_are_of_any_age():
    start = last_step(50, infected=20, vaccinated=10, old=15, steps=0)
    assert follows(start.old_cases, stats.hypergeom(50, 15, 20))
    assert not follows(start.old_cases, stats.hypergeom(50, 16, 20))


def test_each_age_has_its_own_mobility():
    x, y, _ = paths(100, population=70, old=30, p_move=0.6, p_move_old=0, nx=999, ny=999, steps=40)
    moves = (abs(np.diff(x, axis=1)) + abs(np.diff(y, axis=1))).sum(axis=1)
    assert ((moves == 0).sum(axis=1) == 30).all()
    assert moves[moves > 0].mean() == pytest.approx(0.6 * 40, rel=0.01)


def test_incubation_lasts_exactly_its_steps_and_is_not_infectious():
    table = simulate_walk(9, q=1, incubation=3, steps=5, **ONE_SITE)
    assert table[["E", "I"]].T.to_numpy().tolist() == [[0, 8, 8, 8, 0, 0], [1, 1, 1, 1, 9, 9]]
    end = last_step(50, q=0.2, incubation=4, steps=5, **ONE_SITE)
    assert_binomial(end.cases - 1, 49, 1 - 0.8**5)


def test_a_share_of_new_cases_has_no_symptoms_and_is_neither_isolated_nor_dies():
    shared = {"q": 1, "p_asymptomatic": 0.35, "steps": 2, **ONE_SITE}
    for outcome, change in (("Q", {"p_quarantine": 1}), ("D", {"p_death": 1})):
        end = last_step(51, **shared, **change)
        assert_binomial(end.Ia, 50, 0.35)
        assert (end.Ia + end[outcome] == 51).all()


def test_those_without_symptoms_infect_with_their_own_q():
    outside = {"infected": 0, "reintroduce_every": 2, "reintroduced": 4, "p_asymptomatic": 1}
    end = last_step(54, q=1, q_asymptomatic=0.1, steps=3, **outside, **ONE_SITE)
    assert_binomial(end.Ia - 4, 50, 1 - 0.9**4)


def test_quarantine_begins_on_time_and_ends_all_infection():
    end = last_step(50, infected=50, p_quarantine=0.2, quarantine_from=4, steps=6)
    assert_binomial(end.quarantined, 50, 1 - 0.8**3)
    end = last_step(51, q=0.3, p_quarantine=1, steps=9, **ONE_SITE)
    assert_binomial(end.cases - 1, 50, 0.3)  # from step 1 alone


def test_the_isolated_and_the_dead_stand_still():
    x, y, state = paths(5, population=99, infected=99, p_quarantine=0.1, p_death=0.05, steps=30)
    has_moved = (np.diff(x, axis=1) != 0) | (np.diff(y, axis=1) != 0)
    shares = {name: has_moved[state[:, :-1] == name].mean() for name in "IQD"}
    assert shares == pytest.approx({"I": 0.98, "Q": 0, "D": 0}, rel=0.02)
