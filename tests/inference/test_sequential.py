"""Particles that carry the parameters, against exact posteriors."""

import numpy as np
import pytest
from scipy import stats

from epipipe import calibrate, load_posterior
from epipipe.errors import InputError
from epipipe.inference import sequential
from tiny_models import TINY_MODELS, as_data

pytestmark = pytest.mark.filterwarnings("ignore:The data say little", "ignore:A step of")
SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])

# A walk that is seen through noise, so that the data are jointly normal.
WALK = {
    "compartments": ["A"],
    "parameters": {"sd": 0.5, "noise": 0.5},
    "processes": {"x": "RandomWalk(sd=sd)"},
    "transitions": {"arrival": "-> A at 100 + x"},
    "observations": {"flow": "Normal(arrival, noise)"},
    "priors": {"sd": "Uniform(0.05, 2)", "noise": "Uniform(0.2, 2)"},
}
DAYS, RNG = np.arange(1, 41), np.random.default_rng(0)
DATA = {"time": DAYS, "flow": 100 + RNG.normal(0, 0.6, 40).cumsum() + RNG.normal(0, 0.8, 40)}


def error_for_the_walk():
    """The largest error in the share of draws below an exact quantile."""
    posterior = calibrate(WALK, DATA, sampler="smc", particles=8000, effective_draws=50)
    edges = {"sd": np.linspace(0.05, 2, 41), "noise": np.linspace(0.2, 2, 41)}
    sds, noises = ((one[1:] + one[:-1]) / 2 for one in edges.values())
    steps, mean = np.minimum.outer(DAYS, DAYS), np.full(40, 100)
    weights = np.array(
        [
            [
                stats.multivariate_normal.pdf(
                    DATA["flow"], mean, sd**2 * steps + noise**2 * np.eye(40)
                )
                for noise in noises
            ]
            for sd in sds
        ]
    )
    errors = []
    for axis, (name, own) in zip((1, 0), edges.items(), strict=True):
        exact = np.interp(SHARES, np.append(0, weights.sum(axis).cumsum() / weights.sum()), own)
        errors.append((posterior.draws[[name]].to_numpy() < exact).mean(axis=0) - SHARES)
    return np.abs(errors).max()


def test_a_walks_posterior_is_the_exact_one():
    assert error_for_the_walk() < 0.06


@pytest.mark.filterwarnings("ignore:The posterior of")
def test_noise_without_shrinkage_misses_it(monkeypatch):
    def widened(parameters, _state, rng):
        return parameters + parameters.std(axis=1, keepdims=True) * rng.normal(
            size=parameters.shape
        )

    monkeypatch.setattr(sequential, "moved", widened)
    assert error_for_the_walk() > 0.1


def test_a_tiny_outbreaks_posterior_is_the_exact_one_and_forecasts_after_saving(tmp_path):
    model, cases = TINY_MODELS["particles"], [0, 0, 1, 4, 2, 0]
    posterior = calibrate(
        model.declaration(), as_data(cases), method="binomial", dt=0.5, sampler="smc"
    )
    assert posterior.converged
    for name, exact in model.quantiles(cases, SHARES).items():
        below = (posterior.draws[[name]].to_numpy() < exact).mean(axis=0)
        assert below == pytest.approx(SHARES, abs=0.04)
    posterior.save(tmp_path / "a.parquet")
    stored = load_posterior(tmp_path / "a.parquet")
    assert stored.forecast(2, runs=20).equals(posterior.forecast(2, runs=20))


def test_moving_keeps_the_covariances_with_the_state():
    rng = np.random.default_rng(1)
    state = rng.normal(size=(2, 400)).repeat(50, axis=1)
    parameters = 3 + state[:1] + 0.3 * rng.normal(size=(2, 400)).repeat(50, axis=1)
    found = sequential.moved(parameters, state, rng)
    assert len(np.unique(found)) == found.size
    assert np.cov(found, state) == pytest.approx(np.cov(parameters, state), abs=0.003)


def test_the_seed_alone_decides_the_draws():
    how = {"sampler": "smc", "particles": 8000, "chains": 2, "effective_draws": 50}
    assert calibrate(WALK, DATA, **how).draws.equals(calibrate(WALK, DATA, threads=2, **how).draws)


def test_too_few_particles_do_not_converge():
    with pytest.warns(UserWarning, match="Give more particles"):
        assert not calibrate(WALK, DATA, sampler="smc", particles=100).converged


@pytest.mark.parametrize(
    ("change", "keywords", "what"),
    [
        ({}, {"schedule": [{"day": 9, "sd": "sd / 2"}]}, "a schedule"),
        (
            {"observations": {"flow": "Normal(delayed(arrival, sd, 1), noise)"}},
            {},
            "the fitted delay",
        ),
    ],
)
def test_what_particles_cannot_carry_is_refused(change, keywords, what):
    with pytest.raises(InputError, match=f"smc cannot take {what}.*pmcmc"):
        calibrate(WALK | change, DATA, sampler="smc", **keywords)
