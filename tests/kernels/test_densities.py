import numpy as np
import pytest
from scipy import stats

from epipipe.kernels.densities import FAMILIES, log_densities


def rounded_normal(y, mean, sd):
    """From the tail on the value's own side, where SciPy's logarithms stay exact."""
    low, high = (y - 0.5 - mean) / sd if y else -np.inf * sd, (y + 0.5 - mean) / sd
    near, far = stats.norm.logsf(np.where(low + high > 0, [low, high], [-high, -low]))
    return near + np.log(-np.expm1(far - near))


MEANS = [1e-200, 1e-6, 0.3, 7, 7, 250, 3e6]
SCIPY = {
    "Poisson": (MEANS, [0], lambda y, mean, _: stats.poisson.logpmf(y, mean)),
    "NegativeBinomial": (
        MEANS[1:],
        [1e-3, 0.5, 10, 1e5],
        lambda y, mean, size: stats.nbinom.logpmf(y, size, size / (size + mean)),
    ),
    "Binomial": ([0, 3, 40, 10**6], [0, 1e-5, 0.4, 1], stats.binom.logpmf),
    "Normal": ([-5, 0, 300], [1e-3, 1, 1e4], stats.norm.logpdf),
    "LogNormal": ([-2, 0, 6], [0.1, 3], lambda y, m, s: stats.lognorm.logpdf(y, s, 0, np.exp(m))),
    "RoundedNormal": ([-5, 0, 2.4, 300], [1e-2, 0.1, 1, 8, 1e4], rounded_normal),
}


def ours(family, y, first, second):
    out = np.zeros((1, len(first)))
    arguments = np.array([[first, second]], float)
    log_densities(np.array([FAMILIES.index(family)]), np.array([float(y)]), arguments, out)
    return out[0]


@pytest.mark.parametrize("family", FAMILIES)
def test_each_density_is_that_of_scipy(family):
    firsts, seconds, theirs = SCIPY[family]
    first, second = (one.ravel() for one in np.meshgrid(firsts, seconds))
    for y in [1, 3, 260, 10**6] + [0] * (family != "LogNormal"):
        expected = theirs(y, first, second)
        np.testing.assert_allclose(ours(family, y, first, second), expected, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("family", ["Poisson", "NegativeBinomial"])
def test_a_mean_of_zero_gives_only_zero(family):
    assert ours(family, 0, [0], [5]) == pytest.approx(0, abs=1e-14)
    assert ours(family, 1, [0], [5]) == -np.inf


def test_a_negative_binomial_of_infinite_size_is_a_poisson():
    expected = stats.poisson.logpmf(40, 30)
    assert ours("NegativeBinomial", 40, [30, 30], [1e13, np.inf]) == pytest.approx(expected, 1e-4)


@pytest.mark.parametrize("family", FAMILIES)
def test_arguments_out_of_bounds_give_no_likelihood(family):
    first, second = [np.nan, np.inf], [0.5, 0.5]
    if family != "Poisson":
        first, second = [*first, 2, 2], [*second, -1, np.nan]
    assert (ours(family, 1, first, second) == -np.inf).all()
