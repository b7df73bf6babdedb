from functools import cache

import numba
import numpy as np
import pytest
from scipy import stats

from epipipe.kernels.exits import MANY
from epipipe.kernels.quantiles import binomial_quantiles, make_space
from epipipe.kernels.streams import (
    fill_with_bits,
    fill_with_fractions,
    make_streams,
    random_bits,
    uniform,
)
from epipipe.kernels.variates import (
    SMALL_HAZARD,
    TAIL_START,
    binomial,
    exponential,
    from_hazard,
    from_probability,
)
from support.distributions import follows

DRAWS = 1_000_000


@cache
def looped(sampler):
    @numba.njit
    def loop(streams, each, *arguments):
        return np.array([sampler(stream, *arguments) for stream in streams for _ in range(each)])

    return loop


def draw(sampler, *arguments):
    return looped(sampler)(*arguments)


@numba.njit
def draw_at_once(streams, n, p, space):
    u, k = np.empty(len(n)), np.empty(len(n))
    fill_with_fractions(streams, u)
    binomial_quantiles(u, n, p, k, space)
    return k


def one_by_one(streams, count, n, probability):
    return draw(binomial, streams, count, n, probability)


def at_once(streams, count, n, probability):
    given = (np.full(count, float(one)) for one in (n, probability.p))
    return draw_at_once(streams, *given, make_space(count)).astype(np.int64)


def stream(name=""):
    return make_streams(0, name, range(1))


def test_the_generator_is_numpys_sfc64():
    ours, theirs = stream(), np.random.SFC64()
    theirs.state = theirs.state | {"state": {"state": np.array(ours[0].tolist(), np.uint64)}}
    assert np.array_equal(draw(random_bits, ours, 1000), theirs.random_raw(1000))
    with np.errstate(over="ignore"):
        fill_with_bits(ours.view(np.recarray)[0], more := np.empty(9, np.uint64))
    assert np.array_equal(more, theirs.random_raw(9))


def test_neighbouring_seeds_studies_and_runs_share_no_stream():
    keys = [(seed, study) for seed in (0, 1, 2, 11) for study in ("", "1", "a")]
    first = [draw(random_bits, make_streams(*key, range(5000)), 1) for key in keys]
    assert len(np.unique(first)) == len(keys) * 5000


def test_the_first_draws_of_successive_runs_are_uniform_and_unrelated():
    first = draw(uniform, make_streams(0, "", range(200_000)), 1)
    assert follows(first, stats.uniform())
    assert follows((first[0::2] - first[1::2]) % 1, stats.uniform())


def test_exponential_follows_its_distribution_far_into_the_tail():
    samples = draw(exponential, stream(), 10 * DRAWS)
    assert follows(samples, stats.expon())
    assert follows(samples[samples > TAIL_START] - TAIL_START, stats.expon())
    assert not follows(samples * 1.005, stats.expon())


# Both sides of each switch between methods, and the extremes of n and p.
BINOMIALS = [
    *[(1, 0.3), (1, 0.7), (32, 0.015), (32, 0.6), (33, 0.014), (33, 0.016), (33, 0.3), (33, 0.5)],
    *[(33, 0.95), (1000, 0.0199), (1000, 0.0201), (1000, 0.9801), (1000, 0.6), (100_000, 0.3)],
    *[(2_000_000_000, 1e-10), (2_000_000_000, 2e-9), (2_000_000_000, 0.4)],
    *[(1000, 0.0173), (1000, 0.0174), (41, 0.5), (19, 0.6), (20, 0.6), (2, 0.89), (5, 0.95)],
]
SAMPLERS = pytest.mark.parametrize("sampler", [one_by_one, at_once])


@SAMPLERS
@pytest.mark.parametrize(("n", "p"), BINOMIALS)
def test_binomial_follows_its_distribution_and_no_other(n, p, sampler):
    samples = sampler(stream(f"{n} {p}"), DRAWS, n, from_probability(p))
    assert follows(samples, stats.binom(n, p), tests=len(BINOMIALS))
    assert not follows(samples, stats.binom(n, p + 0.02 * min(p, 1 - p)))


@SAMPLERS
@pytest.mark.parametrize("n", [0, 1, 1000])
def test_binomial_with_a_certain_outcome(n, sampler):
    assert set(sampler(stream(), 100, n, from_probability(0.0))) == {0}
    assert set(sampler(stream(), 100, n, from_probability(1.0))) == {n}
    assert set(sampler(stream(), 100, n, from_hazard(1e9))) == {n}
    assert set(sampler(stream(), 100, n, from_hazard(38.0))) == {n}


# Both sides of the switch between methods, and the largest mean that arrivals can have.
MEANS = [0.02, 0.7, 5.999, 6, 14.3, 150, 1e5, 1e9, 1e12]


@pytest.mark.parametrize("mean", MEANS)
def test_poisson_follows_its_distribution_and_no_other(mean):
    samples = at_once(stream(f"{mean}"), DRAWS, MANY, from_probability(mean / MANY))
    # SciPy finds no quantiles for the largest means, at which the skewness is below 10⁻⁴.
    family = stats.poisson if mean < 1e9 else lambda mean: stats.norm(mean, mean**0.5)
    assert follows(samples, family(mean), tests=len(MEANS))
    assert not follows(samples, family(mean + 0.01 * mean**0.5))


def test_the_series_for_a_small_hazard_is_exact_but_for_rounding():
    hazards = np.geomspace(1e-12, 2 * SMALL_HAZARD, 999)
    np.testing.assert_allclose([from_hazard(h).p for h in hazards], -np.expm1(-hazards), rtol=5e-16)
