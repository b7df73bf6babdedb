"""Posteriors and likelihoods against values that were found without our code."""

import numpy as np
import pandas as pd
import pytest

import simulation_based_calibration as sbc
from calibration_cases import CONSETT, DAILY_STEPS, SCHOOL, SCHOOL_DATA, consett_data
from epipipe import calibrate, log_likelihood
from planted_errors import PLANTED
from support.pipeline import REAL_DATA, needs_real_data
from tiny_models import TINY_MODELS, as_data

pytestmark = pytest.mark.filterwarnings("ignore:The data say little")

SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
CASES = {"ode": [2, 5, 3, 1, 2, 0], "particles": [0, 0, 1, 4, 2, 0]}
SETS = {"ode": 14, "particles": 4}  # benchmarks/simulation_based_calibration.py takes 200
MOST_STANDARD_ERRORS = 4


def test_the_boarding_schools_posterior_is_that_of_quadrature():
    posterior = calibrate(SCHOOL, SCHOOL_DATA, effective_draws=8000)
    assert posterior.converged
    assert not posterior.warnings
    assert posterior.summary[["ess_bulk", "ess_tail"]].min(axis=None) > 8000
    for name, (mean, sd) in {
        "beta": (1.7349, 0.0529),
        "gamma": (0.5420, 0.0454),
        "R0": (3.2224, 0.2760),
        "phi": (0.1375, 0.0748),
    }.items():
        error = sd / np.sqrt(8000)
        assert posterior.draws[name].mean() == pytest.approx(mean, abs=MOST_STANDARD_ERRORS * error)
        assert posterior.draws[name].std() == pytest.approx(sd, rel=0.05)


@needs_real_data
def test_consetts_log_likelihood_is_that_of_pomp():
    found = log_likelihood(CONSETT, consett_data(REAL_DATA), replicates=30, **DAILY_STEPS)
    assert found.standard_error < 0.03
    assert found.value == pytest.approx(-104.34, abs=0.01 + 3 * found.standard_error)


def tiny_posterior(sampler, **keywords):
    model = TINY_MODELS[sampler]
    return calibrate(model.declaration(), as_data(CASES[sampler]), **model.keywords | keywords)


def distance_from_exact(sampler):
    """In standard errors, of the share of draws below each exact quantile."""
    posterior = tiny_posterior(sampler, chains=2, effective_draws=3000)
    assert posterior.converged
    exact = TINY_MODELS[sampler].quantiles(CASES[sampler], SHARES)
    below = [(posterior.draws[[name]].to_numpy() < exact[name]).mean(axis=0) for name in exact]
    return np.max(np.abs(below - SHARES) / np.sqrt(SHARES * (1 - SHARES) / 3000))


@pytest.mark.parametrize("sampler", TINY_MODELS)
def test_a_tiny_models_posterior_is_the_exact_one(sampler):
    assert distance_from_exact(sampler) < MOST_STANDARD_ERRORS


@pytest.mark.parametrize(
    ("sampler", "error"),
    [
        ("ode", "missing_jacobian"),
        ("ode", "missing_proposal_density"),
        ("particles", "renewed_estimate"),
    ],
)
def test_a_planted_error_passes_the_diagnostics_but_misses_the_exact_posterior(sampler, error):
    with PLANTED[error]():
        assert distance_from_exact(sampler) > 1.5 * MOST_STANDARD_ERRORS


@pytest.mark.parametrize("sampler", TINY_MODELS)
def test_true_values_have_uniform_ranks_among_the_draws(sampler):
    assert sbc.p_value(sbc.ranks(TINY_MODELS[sampler], SETS[sampler], seed=0)) > sbc.LEVEL


def test_a_planted_error_skews_those_ranks():
    with PLANTED["missing_proposal_density"]():
        assert sbc.p_value(sbc.ranks(TINY_MODELS["ode"], SETS["ode"], seed=0)) < sbc.LEVEL


@pytest.mark.parametrize("sampler", TINY_MODELS)
def test_the_seed_alone_decides_the_draws(sampler):
    one, three, other = (
        tiny_posterior(sampler, chains=2, effective_draws=100, particles=None, **keywords).draws
        for keywords in ({"threads": 1}, {"threads": 3}, {"seed": 1})
    )
    pd.testing.assert_frame_equal(one, three, check_exact=True)
    assert not set(one.beta) & set(other.beta)
