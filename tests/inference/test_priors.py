"""The priors, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import integrate, stats

from epipipe.errors import InputError
from support.samplers import priors_of

INF = np.inf
CASES = {
    "Uniform(-2, 5)": (stats.uniform(-2, 7), -2, 5),
    "Normal(1, 2)": (stats.norm(1, 2), -INF, INF),
    "Normal(0.4, 0.5, low=0)": (stats.norm(0.4, 0.5), 0, INF),
    "Normal(0.4, 0.5, high=1)": (stats.norm(0.4, 0.5), -INF, 1),
    "Normal(0, 1, low=12)": (stats.norm(), 12, INF),
    "LogNormal(log(3), 0.5)": (stats.lognorm(0.5, scale=3), 0, INF),
    "LogNormal(0, 1, low=2, high=9)": (stats.lognorm(1), 2, 9),
    "Exponential(5)": (stats.expon(scale=0.2), 0, INF),
    "Exponential(5, low=1)": (stats.expon(scale=0.2), 1, INF),
    "Gamma(0.7, 2, low=-1, high=1)": (stats.gamma(0.7, scale=0.5), 0, 1),
    "Gamma(3, 2, low=4)": (stats.gamma(3, scale=0.5), 4, INF),
    "Beta(2, 5)": (stats.beta(2, 5), 0, 1),
    "Beta(2, 0.8, low=0.9)": (stats.beta(2, 0.8), 0.9, 1),
}


def mass_on_unconstrained_scale(priors, z):
    return integrate.trapezoid(np.exp(priors.log_density_of_unconstrained(z[:, None])), z)


@pytest.mark.parametrize("text", CASES)
def test_a_prior_is_scipys_distribution_between_its_bounds(text):
    whole, low, high = CASES[text]
    priors = priors_of(x=text)
    shares = np.array([[0.001], [0.2], [0.5], [0.97]])
    x = priors.quantile(shares)
    mass = whole.sf(low) - whole.sf(high)
    assert (whole.sf(low) - whole.sf(x)) / mass == pytest.approx(shares)
    assert priors.cdf(x) == pytest.approx(shares)
    assert priors.density("x", x) == pytest.approx(whole.pdf(x) / mass)
    assert not priors.density("x", [low - 1, high + 1]).any()
    assert priors.from_unconstrained(priors.to_unconstrained(x)) == pytest.approx(x)
    z = np.linspace(-60, priors.to_unconstrained(x)[2, 0], 20_000)
    assert mass_on_unconstrained_scale(priors, z) == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("text", ["Gamma(0.001, 0.001)", "Beta(0.01, 0.01)"])
def test_a_vague_prior_keeps_the_mass_that_rounds_to_its_bound(text):
    priors, z = priors_of(x=text), np.arange(-15_000, 3000, 0.25)
    assert mass_on_unconstrained_scale(priors, z) == pytest.approx(1, abs=1e-4)
    draws = priors.draw(np.random.default_rng(0), 100)
    assert (draws > 0).all()
    assert np.isfinite(priors.log_density_of_unconstrained(priors.to_unconstrained(draws))).all()


def test_the_draws_of_several_priors_are_independent():
    priors = priors_of(a="Gamma(3, 2)", b="Beta(2, 5)")
    a, b = priors.draw(np.random.default_rng(0), 2000).T
    assert stats.kstest(a, stats.gamma(3, scale=0.5).cdf).pvalue > 0.01
    assert stats.kstest(b, stats.beta(2, 5).cdf).pvalue > 0.01
    assert stats.spearmanr(a, b).pvalue > 0.01


@pytest.mark.parametrize(
    "text", ["Beta(2, 2, low=1)", "Gamma(2, 1, high=0)", "Normal(0, 1, low=50)"]
)
def test_bounds_that_leave_no_mass_are_refused(text):
    with pytest.raises(InputError, match=r"prior of x, .* no probability between its bounds"):
        priors_of(x=text)
