import numpy as np
import pytest
from scipy import stats

from epipipe import simulate
from epipipe.errors import InputError
from support.distributions import follows

STILL = {
    "compartments": ["A", "B", "D"],
    "dead": ["D"],
    "parameters": {"rate": 0, "rho": 0.3},
    "transitions": {"onset": "A -> B at rate"},
    "initial": {"A": 40, "B": 10, "D": 7},
}
FAMILIES = {  # with a factor that plants an error
    "Poisson(rho * A)": lambda x: stats.poisson(12 * x),
    "NegativeBinomial(size=2.5, mean=B)": lambda x: stats.nbinom(2.5, 2.5 / (2.5 + 10 * x)),
    "Binomial(N, rho)": lambda x: stats.binom(50, 0.3 * x),
    "Normal(-B, D)": lambda x: stats.norm(-10, 7 * x),
    "LogNormal(log(A), rho)": lambda x: stats.lognorm(0.3 * x, scale=40),
}


def observed(observation, **keywords):
    return simulate(STILL | {"observations": {"y": observation}}, observe=True, **keywords)


@pytest.mark.parametrize("observation", FAMILIES)
def test_an_observation_follows_its_distribution_and_no_other(observation):
    samples = observed(observation, days=999, dt=1, runs=100).y.to_numpy()
    assert follows(samples, FAMILIES[observation](1), tests=len(FAMILIES))
    assert not follows(samples, FAMILIES[observation](1.03))


def test_observations_are_independent_of_each_other_and_between_runs_and_rows():
    model = STILL | {"observations": {"y": "Normal(0, 1)", "z": "Normal(0, 1)"}}
    table = simulate(model, observe=True, days=199, dt=1, runs=200)
    y, z = (table[name].to_numpy().reshape(200, 200) for name in "yz")
    for first, second in [(y, z), (y[0::2], y[1::2]), (y[:, 0::2], y[:, 1::2])]:
        assert follows((first + second).ravel(), stats.norm(0, 2**0.5), tests=3)


@pytest.mark.parametrize("method", ["binomial", "exact", "ode"])
def test_a_transition_counts_since_the_previous_row_and_parameters_follow_the_schedule(method):
    how = {"groups": {"a": 500, "b": 300}, "parameters": {"rate": 0.1}, "days": 8, "every": 2}
    how["initial"] = {"B": 0, "D": 0}
    schedule = [{"day": 4, "rho": [1, 2]}]
    table = observed("Normal(rho * onset + t, 0)", method=method, schedule=schedule, **how)
    rho = np.where(table.time <= 4, 0.3, np.where(table.group == "a", 1, 2))
    assert table.onset[2:].all()
    np.testing.assert_allclose(table.y, rho * table.onset + table.time)


@pytest.mark.parametrize(
    "observation",
    [
        "Poisson(onset)",
        "NegativeBinomial(onset, 3)",
        "Binomial(onset, 1)",
        "LogNormal(log(onset), 1)",
    ],
)
def test_nothing_is_observed_of_nothing(observation):
    assert list(observed(observation, days=2).y) == [0, 0, 0]


def test_an_impossible_argument_is_named_with_its_time():
    with pytest.raises(InputError, match=r"observation y at t = 4, p = rho \* t is 1.2"):
        observed("Binomial(A, rho * t)", days=9, runs=2)
