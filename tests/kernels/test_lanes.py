"""The samplers on lanes draw by inversion, so each variate can be held against the exact one."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from epipipe.kernels import quantiles
from epipipe.kernels.exits import MANY, renew_probabilities
from epipipe.kernels.generated import power
from epipipe.kernels.jit import OPTIONS
from epipipe.kernels.lane_math import FARTHEST_TAIL, exp_of_minus, hazard_of, minus_log
from epipipe.kernels.quantiles import (
    SMALL_VARIANCE,
    binomial_quantiles,
    expansion,
    make_space,
    normal_quantiles,
)
from epipipe.kernels.rates import Arrows
from epipipe.kernels.streams import make_streams, next_fraction, two_fractions, uniform
from support.planting import planted_in_module

SHARES = np.r_[1e-5, 1e-3, np.arange(1, 20) / 20, 0.999]  # below, SciPy is the less accurate
VARIANCES = np.r_[SMALL_VARIANCE + np.arange(12) / 3, np.geomspace(10, 1e4, 16)]


@numba.njit(**OPTIONS)
def compiled(u, n, p, k, space):
    binomial_quantiles(u, n, p, k, space)


def found(u, n, p, function=compiled):
    u, n, p = (np.array(one, float).ravel() for one in np.broadcast_arrays(u, n, p))
    function(u, n, p, k := np.empty_like(u), make_space(len(u)))
    return k


def jumps(variances, shares):
    """n, p, k, and the probabilities up to k and beyond it, within seven standard deviations."""
    variance, p, w = np.meshgrid(variances, shares, np.linspace(-7, 7, 57))
    n = np.ceil(variance / (p * (1 - p)))
    k = np.clip(np.rint(n * p + w * np.sqrt(np.maximum(variance, 1))), 0, n - 1)
    n, p, k = np.unique([n.ravel(), p.ravel(), k.ravel()], axis=1)
    return n, p, k, stats.binom.cdf(k, n, p), stats.binom.sf(k, n, p)


def misplaced_jumps(variances, shares, function=compiled):
    """The quantile must be k just below P(0) + … + P(k), and k + 1 just above."""
    n, p, k, below, above = jumps(variances, shares)
    gap = 1e-7 * np.minimum(stats.binom.pmf(k, n, p), stats.binom.pmf(k + 1, n, p))
    gap = np.maximum(gap, 1e-13)
    is_clear = np.minimum(below, above) > 1e-11
    n, p, k, below, gap = (one[is_clear] for one in (n, p, k, below, gap))
    assert len(k) > 20
    before, after = (found(below + side * gap, n, p, function) for side in (-1, 1))
    return np.count_nonzero((before != k) | (after != k + 1))


def test_the_quantile_jumps_where_the_exact_one_does():
    small = np.r_[np.geomspace(1e-6, 1, 7), np.arange(2, 6), SMALL_VARIANCE - 0.3]
    assert misplaced_jumps(np.r_[small, VARIANCES], SHARES) == 0


@pytest.mark.parametrize(
    ("right", "wrong", "variance"),
    [
        ("(1 / 1500)", "(1 / 4000)", 7),
        ("14.0 * pq", "13.0 * pq", 50),
        ("(n - k + 1.0))\n        k, below", "(n - k + 1.001))\n        k, below", 50),
        ("hazard_of(rarer)", "(hazard_of(rarer) + 1e-9)", 3),
    ],
)
def test_a_planted_error_moves_the_jumps(right, wrong, variance):
    def misplaced(module):
        return misplaced_jumps([variance], [1e-3, 0.4], module.binomial_quantiles)

    assert misplaced(quantiles) == 0
    assert misplaced(planted_in_module(quantiles, right, wrong)) > 0


def test_the_expansion_stays_well_within_its_bound():
    n, p, k, below, above = jumps(VARIANCES, SHARES)
    w = np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))
    x, bound = np.vectorize(expansion)(w, n, p)
    assert 0.5 < np.max((abs(x - (k + 1)) / bound)[abs(w) < 7]) < 0.8


def test_any_n_p_and_u_give_the_exact_quantile():
    rng, size = np.random.default_rng(1), 60_000
    n = np.rint(10 ** rng.uniform(0, rng.choice([2, 5, 9.5], size)))
    p = special.expit(rng.uniform(-1, 1, size) * np.log(10 * n))
    u = special.expit(rng.logistic(size=size) * rng.choice([1, 4], size)).clip(1e-12, 1 - 1e-12)
    k = found(u, n, p)
    rounding = 1e-14 + 1e-9 * np.minimum(u, 1 - u)
    assert (stats.binom.cdf(k - 1, n, p) <= u + rounding).all()
    assert (stats.binom.cdf(k, n, p) > u - rounding).all()


def test_a_quantile_does_not_depend_on_its_lane_or_its_neighbours():
    u, n, p = np.random.default_rng(2).random((3, 999)) ** [[1], [4], [3]]
    n = np.rint(3000 * n)
    assert found(u, n, p).tolist() == [found(*one)[0] for one in zip(u, n, p, strict=True)]


@pytest.mark.parametrize("n", [0, 1, 30, 10**9])
def test_certain_outcomes_and_the_most_extreme_fractions(n):
    u = [2.0**-53, 0.5, 1 - 2.0**-53]
    assert not found(u, n, 0.0).any()
    assert (found(u, n, 1.0) == n).all()
    for p in (1e-9, 0.3, 0.999):
        k = found(u, n, p)
        assert 0 <= k[0] <= k[1] <= k[2] <= n


@pytest.mark.parametrize("mean", [0, 0.02, 0.7, 5.999, 6, 14.3, 150, 1e5])
def test_many_trials_give_poissons_quantile(mean):
    u = np.random.default_rng(3).random(3000)
    assert np.array_equal(found(u, MANY, mean / MANY), stats.poisson.ppf(u, mean))


def test_the_largest_mean_of_arrivals():
    """SciPy finds no quantiles there, but the normal ones are within a few of them."""
    u = np.random.default_rng(4).random(3000)
    assert abs(found(u, MANY, 1e12 / MANY) - stats.norm(1e12, 1e6).ppf(u)).max() < 4


def test_the_polynomials_are_exact_but_for_rounding():
    near_1, near_switch = 1 - 2.0 ** -np.arange(1, 53), 0.5**0.5 + np.arange(-9, 9) * 2.0**-53
    x = np.r_[1, near_1, near_switch, np.geomspace(2.0**-53, 1, 999), np.linspace(0.25, 1, 999)]
    np.testing.assert_allclose(np.vectorize(minus_log)(x), -np.log(x), rtol=1e-15)
    x = np.linspace(0, 20, 999)
    np.testing.assert_allclose(np.vectorize(exp_of_minus)(x), np.exp(-x), rtol=4e-15)
    p = np.r_[0, np.geomspace(1e-40, 1, 999)[:-1], 1 - 2.0**-53]
    np.testing.assert_allclose(np.vectorize(hazard_of)(p), -np.log1p(-p), rtol=2e-15)
    u, space = special.ndtr(np.linspace(-FARTHEST_TAIL, FARTHEST_TAIL, 1000)), make_space(1000)
    normal_quantiles(len(u), u, w := np.empty_like(u), space.lanes[0], space.rows[0])
    np.testing.assert_allclose(w, special.ndtri(u), rtol=2e-15)


def test_a_power_is_numpys_for_any_numbers_and_exact_where_that_may_show():
    odd = [0, 1, -2, 4, 27, 1e-310, 1e305, np.inf, np.nan]
    bases = np.r_[odd, np.geomspace(1e-30, 1e30, 40)]
    x, y = (one.ravel() for one in np.meshgrid(bases, [*odd, 0.5, -0.3, 0.976, 3.3]))
    with np.errstate(all="ignore"):
        power(x, y, out := np.empty_like(x))
        np.testing.assert_allclose(out, x**y, rtol=1e-13)
    assert out[(x == 4) & (y == 0.5)] == 2


@pytest.mark.parametrize("is_leaping", [False, True])
def test_competing_exits_share_those_who_leave(is_leaping):
    rates = np.outer([1, 0, 2, 5], np.r_[0, np.geomspace(1e-12, 1e3, 99), 1e30])
    arrows = Arrows([0] * 4, [-1] * 4, [0, 4], [True] * 4, [True], [is_leaping])
    renew_probabilities(arrows, rates, 0.1, True, p := np.empty_like(rates))
    by_exit = -np.diff(p.cumprod(axis=0), axis=0, append=0)
    hazard = 0.1 * rates.sum(axis=0)
    leaving = np.minimum(hazard, 1) if is_leaping else -np.expm1(-hazard)
    np.testing.assert_allclose(by_exit, np.outer([1, 0, 2, 5], leaving / 8), rtol=1e-14)


def test_a_lane_draws_what_its_stream_would_and_only_when_it_is_used():
    (stream,) = make_streams(0, "", range(1)).view(np.recarray)
    words = np.zeros((4, 3), np.uint64)
    words[:, 2] = stream.item()
    with np.errstate(over="ignore"):
        two_fractions(words, 2, False)
        ours = [next_fraction(words, 2), *two_fractions(words, 2, True), next_fraction(words, 2)]
        np.testing.assert_allclose(ours, [uniform(stream) for _ in ours], rtol=0, atol=2.0**-52)
    assert tuple(words[:, 2]) == stream.item()
