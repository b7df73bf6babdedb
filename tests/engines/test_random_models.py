"""On random models, the three methods agree as the population grows and the step shrinks."""

from functools import cache

import numpy as np
import pytest

from epipipe import simulate
from support import literal
from support.countries import as_counts
from support.distributions import same_distribution

SEEDS, DAYS = range(4), 3
RATES = (  # X and Y are any compartments, and p any parameter
    "p",
    "3 * p * mixing(X)",
    "p * mixing(X + 2 * Y)",
    "p * (0.2 + X / N)",
    "p * exp(-3 * Y / size)",
    "p * (1 + cos(2 * t))",
)


@cache
def random_model(seed):
    """With its contacts. A ring of arrows reaches every compartment, and the others are random."""
    rng = np.random.default_rng(seed)
    names = list("ABCDE"[: rng.integers(3, 6)])
    ring = list(zip(names, np.roll(names, -1), strict=True))
    others = [rng.choice([*names, ""], 2, replace=False) for _ in range(4)]
    parameters, transitions = {"size": 1}, {}
    for number, (source, target) in enumerate([*ring, *others]):
        X, Y = rng.choice([name for name in names if name != source], 2)
        rate = rng.choice(RATES).replace("X", X).replace("Y", Y).replace("p", f"p{number}", 1)
        parameters[f"p{number}"] = rng.uniform(0.2, 1, rng.choice([None, 2]))
        scale = "" if source else "0.2 * size * "
        transitions[f"arrow{number}"] = f"{source} -> {target} at {scale}{rate}".strip()
    model = {
        "compartments": names,
        "parameters": {name: np.array(value).tolist() for name, value in parameters.items()},
        "transitions": transitions,
        "stages": {names[rng.integers(len(names))]: int(rng.integers(1, 4))},
    }
    return model, {"all": rng.uniform(0, 1, (2, 2))} if seed % 2 else None


def run(seed, /, size, factor=1, **how):
    """`factor` plants an error in the rates."""
    model, contacts = random_model(seed)
    parameters = {name: np.multiply(factor, value) for name, value in model["parameters"].items()}
    parameters["size"] = size
    people = {"groups": {"a": 0.6 * size, "b": 0.4 * size}, "initial": {"B": {"a": 0.2 * size}}}
    return as_counts(
        simulate(model, parameters=parameters, contacts=contacts, days=DAYS, **people, **how)
    )


def distance(seed, size, factor=1, **how):
    """The largest gap between the mean of some runs and the ODE, as a share of the population."""
    gap = run(seed, size, factor, **how).mean(axis=0) - run(seed, size, method="ode")
    return np.abs(gap).max() / size


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ode_solves_the_models_equations(seed):
    model, contacts = random_model(seed)
    how = {"matrix": [[5]], "groups": {"a": 3, "b": 2}, "initial": {"B": {(0, "a"): 1}}}
    model = model | {"parameters": model["parameters"] | {"size": 5}}
    expected = literal.ode(model, contacts=contacts, days=DAYS, dt=1, **how)
    np.testing.assert_allclose(run(seed, 5, method="ode"), expected, rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_chain_binomial_nears_the_ode_in_proportion_to_its_step(seed):
    coarse, fine = (distance(seed, 10**11, dt=dt) for dt in (0.01, 0.001))
    assert fine == pytest.approx(coarse / 10, rel=0.1)
    assert distance(seed, 10**11, 1.01, dt=0.001) > 2 * fine


@pytest.mark.parametrize("seed", SEEDS)
def test_gillespies_method_nears_the_ode_as_the_population_grows(seed):
    how = {"method": "exact", "dt": 0.001, "runs": 16}
    small, large = (distance(seed, size, **how) for size in (50, 20_000))
    assert large < min(small / 4, 0.004) < distance(seed, 20_000, 1.05, **how)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_a_short_step_the_stochastic_methods_have_one_distribution(seed):
    exact = run(seed, 20, method="exact", dt=0.01, runs=2000)
    assert same_distribution(run(seed, 20, dt=0.01, runs=2000, seed=1), exact)
    assert not same_distribution(run(seed, 20, dt=0.5, runs=2000, seed=1), exact)
