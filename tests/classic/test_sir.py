import numpy as np
import pytest

from epipipe import simulate_sir
from epipipe.assignments.tfy4235.solution import stochastic
from epipipe.classic.stochastic import simulate_outcomes
from support.conservation import assert_sir_flows
from support.distributions import as_array, same_distribution

RUNS = 4000


@pytest.mark.parametrize(("tau_factor", "is_same"), [(1, True), (1.05, False)])
@pytest.mark.parametrize(
    ("start", "beta", "tau", "dt"),
    [((99_990, 10, 0), 0.25, 10, 0.1), ((300, 9, 150), 1.4, 2, 1), ((7, 3, 0), 0.5, 5, 1)],
)
def test_it_has_the_distribution_of_the_equations(start, beta, tau, dt, tau_factor, is_same):
    shared = {"beta": beta, "days": 80, "dt": dt, "runs": RUNS}
    ours = as_array(simulate_sir(*start, tau=tau, seed=3, **shared), RUNS, 81)
    rng = np.random.default_rng(3)
    reference = stochastic.simulate_sir(start, tau=tau * tau_factor, rng=rng, **shared)
    assert same_distribution(ours, reference.T) == is_same


def test_a_row_for_each_run_and_day():
    table = simulate_sir(40, 3, 7, beta=9, tau=0.3, days=5, runs=500)
    assert list(table) == ["run", "time", "S", "I", "R"]
    assert table[["run", "time"]].to_numpy().tolist() == [*map(list, np.ndindex(500, 6))]
    counts = as_array(table, 500, 6)
    assert (counts[:, 0] == [40, 3, 7]).all()
    assert_sir_flows(table, dt=0.1)


@pytest.mark.parametrize(("tau_factor", "is_same"), [(1, True), (1.05, False)])
@pytest.mark.parametrize(
    ("N", "I", "beta", "tau", "takeoff"),
    # Most steps are leapt over; most take binomial draws; a step has several single events.
    [(5000, 2, 0.25, 10, 8), (300, 9, 1.4, 2, 90), (10, 3, 0.5, 5, 9)],
)
def test_an_outcome_is_where_a_run_of_the_equations_first_dies_out_or_takes_off(
    N, I, beta, tau, takeoff, tau_factor, is_same
):
    shared = {"beta": beta, "dt": 1, "runs": 15 * RUNS}
    outcomes = simulate_outcomes(N, I, tau=tau, takeoff=takeoff, **shared)
    rng, state = np.random.default_rng(3), np.tile([[N - I], [I], [0]], shared["runs"])
    steps = np.zeros(shared["runs"], int)
    while (goes_on := (state[1] > 0) & (state[1] < takeoff)).any():
        state[:, goes_on] = stochastic.sir_step(state[:, goes_on], beta, tau * tau_factor, 1, rng)
        steps += goes_on
    assert same_distribution(outcomes[["I", "steps"]].to_numpy(), np.c_[state[1], steps]) == is_same


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"S": -1}, "S should be .* got -1"),
        ({"I": 0.5}, "I should be .* got 0.5"),
        ({"S": 0, "I": 0}, r"S \+ I \+ R"),
        ({"beta": -0.1}, "beta should be .* got -0.1"),
        ({"tau": 0}, "tau should be"),
        ({"dt": 0.3}, "dt should divide a day"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        simulate_sir(**{"S": 99, "I": 1, "beta": 0.3, "tau": 5} | change)
