"""Random walks and gamma noise in simulations, against their known distributions."""

import numpy as np
import pytest
from scipy import stats

from epipipe import load_model, simulate

WALK = {
    "compartments": ["A", "B"],
    "parameters": {"sd": 0.3, "memory": 0.8},
    "processes": {"x": "RandomWalk(sd=sd, every=2, memory=memory)"},
    "transitions": {"decay": "A -> B at 0.1 * exp(x)"},
    "initial": {"A": 10**6},
}
BY_TOWN = WALK | {"processes": {"x": "RandomWalk(sd=sd, every=2, memory=memory, by=town)"}}
DEATHS = {
    "compartments": ["A", "B"],
    "parameters": {"sd": 0.8},
    "processes": {"noise": "GammaNoise(sd)"},
    "transitions": {"death": "A -> B at 0.3 * noise"},
    "initial": {"A": 200},
}
MATRIX = np.diag([10**6, 10**6])


def paths(table, column="x"):
    return table.pivot(index="run", columns="time", values=column).to_numpy()


def test_a_walk_takes_normal_steps_at_the_start_of_each_period():
    x = paths(simulate(WALK, days=6, runs=4000))
    assert (x[:, 0] == 0).all() and (x[:, 1::2] == x[:, 2::2]).all()
    steps = (x[:, 2::2] - 0.8 * x[:, :-1:2]) / 0.3
    assert stats.kstest(steps.ravel(), "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(steps.T) - np.eye(3)).max() < 0.05
    without_memory = (x[:, 6] - x[:, 4]) / 0.3
    assert abs(np.corrcoef(without_memory, x[:, 4])[0, 1]) > 0.1


@pytest.mark.parametrize(
    "how",
    [{"method": "ode"}, {"dt": 0.5}, {"method": "exact"}, {"matrix": MATRIX, "dt": 0.5, "by": []}],
)
@pytest.mark.filterwarnings("ignore:A step of")
def test_every_method_follows_the_same_path(how):
    initial = {} if "matrix" in how else {"A": 200_000}
    table = simulate(WALK, days=6, runs=3, initial=initial, **how)
    x = paths(simulate(WALK, days=6, runs=3))
    assert np.array_equal(paths(table), x)
    left = paths(table, "A")[:, 1:] / table.A[0]
    tolerance = 1e-7 if how.get("method") == "ode" else 0.005
    assert left == pytest.approx(np.exp(-0.1 * np.exp(x[:, 1:]).cumsum(axis=1)), abs=tolerance)


@pytest.mark.parametrize("method", ["binomial", "ode"])
def test_a_run_depends_on_its_number_alone(method):
    whole = simulate(WALK, method=method, days=8, runs=5, threads=2)
    alone = simulate(WALK, method=method, days=4, first_run=3)
    assert np.array_equal(whole[(whole.run == 3) & (whole.time <= 4)], alone)


@pytest.mark.parametrize("method", ["tau_leap", "ode"])
def test_each_town_has_its_own_walk(method):
    table = simulate(BY_TOWN, method=method, matrix=MATRIX, days=2, runs=3)
    last = table[table.time == 2]
    assert last.x.nunique() == 6
    assert list(last.A / 1e6) == pytest.approx(np.exp(-0.2 * np.exp(last.x)), abs=0.004)
    assert "x" not in simulate(BY_TOWN, method=method, matrix=MATRIX, days=2, by=[])


def test_a_schedule_can_set_a_walk_going():
    schedule = [{"day": 4, "sd": 0.3}]
    x = paths(simulate(WALK, parameters={"sd": 0}, schedule=schedule, days=6, runs=500))
    assert (x[:, :5] == 0).all() and x[:, 5].std() == pytest.approx(0.3, rel=0.1)


@pytest.mark.parametrize(("sd", "dt"), [(0.8, 0.25), (0.3, 1), (2, 0.1)])
@pytest.mark.filterwarnings("ignore:A step of")
def test_noise_is_gamma_distributed(sd, dt):
    table = simulate(DEATHS, parameters={"sd": sd}, days=2, dt=dt, every=dt, runs=2000)
    drawn, variance = paths(table, "noise")[:, 1:].ravel(), sd**2 / dt
    fits = [stats.kstest(drawn, "gamma", (1 / v, 0, v)).pvalue for v in (variance, 1.3 * variance)]
    assert fits[0] > 0.01 > fits[1]


@pytest.mark.parametrize(
    "how", [{}, {"dt": 1}, {"method": "exact"}, {"matrix": [[150, 20], [10, 20]], "by": []}]
)
@pytest.mark.filterwarnings("ignore:A step of")
def test_a_death_process_has_the_moments_of_breto_and_ionides(how):
    """Given the gamma process Γ, the survivors are binomial with the probability exp(−rate Γ)."""

    def moments(sd):
        one, two = ((1 + k * 0.3 * sd**2) ** (-4 / sd**2) for k in (1, 2))
        return 200 * one, 200 * (one - two) + 200**2 * (two - one**2)

    table = simulate(DEATHS, days=4, runs=4000, **how)
    alive = table.A[table.time == 4]
    squares = (alive - alive.mean()) ** 2
    errors = 3.5 * np.array([stats.sem(alive), stats.sem(squares)])
    found = np.array([alive.mean(), squares.mean()])
    assert (np.abs(found - moments(0.8)) < errors).all()
    assert (np.abs(found - moments(0.8**2)) > errors).all()  # the variance taken for the sd


@pytest.mark.parametrize(
    ("model", "how", "message"),
    [
        (DEATHS, {"method": "ode"}, "the method ode cannot take it"),
        (WALK, {"parameters": {"sd": -1}}, "in the process x, sd = sd is -1"),
        (WALK, {"parameters": {"memory": 1.5}}, "it must be from −1 to 1"),
        (WALK, {"groups": {"a": 5, "b": 5}, "parameters": {"sd": [1, 2]}}, "differs between"),
        (WALK | {"processes": {"x": "RandomWalk(sd, every=sd)"}}, {}, "every must be a number"),
        (WALK | {"processes": {"x": "RandomWalk(sd, by=group)"}}, {}, "by=town"),
        (WALK | {"processes": {"x": "RandomWalk(B)"}}, {}, "B, a compartment, cannot be used"),
        (WALK | {"processes": {"x": "Walk(1)"}}, {}, "Walk is no process"),
        (WALK | {"processes": {"x": "RandomWalk()"}}, {}, r"RandomWalk\(sd=..., every=1, memory=1"),
        (WALK | {"initial": {"A": "x"}}, {}, "x, a process, cannot be used here"),
    ],
)
def test_what_a_process_cannot_be_is_refused(model, how, message):
    with pytest.raises(ValueError, match=message):
        simulate(model, days=2, **how)


@pytest.mark.parametrize("model", [BY_TOWN, DEATHS])
def test_the_declaration_gives_the_same_model(model):
    assert load_model(load_model(model).declaration()) == load_model(model)
