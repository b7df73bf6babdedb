"""The sampler on likelihoods that are written out: hard shapes, noise, and honest failures."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epipipe.inference.mcmc import MCMC
from epipipe.inference.methods import PARTICLES, RUN, Control, NoFiniteLikelihood
from epipipe.inference.metropolis import Mixture
from support.samplers import Written, priors_of, sampled

WIDE = priors_of(x="Normal(0, 10)", y="Normal(0, 10)")
QUICK = {"chains": 2, "effective_draws": 600}


def bell(values, centre=1, sd=0.1):
    return -0.5 * (((values - centre) / sd) ** 2).sum(axis=1)


class Noisy:
    """An unbiased estimate of `bell`, which notes each run that it makes."""

    is_estimated = True

    def __init__(self, variance_with_one_particle):
        self.variance, self.rng, self.runs = (
            variance_with_one_particle,
            np.random.default_rng(0),
            [],
        )

    def __call__(self, values, runs, particles):
        self.runs += [(run, particles, *one) for run, one in zip(runs, values, strict=True)]
        variance = self.variance / particles
        return bell(values, sd=1) + self.rng.normal(-variance / 2, variance**0.5, len(values))


def assert_follows(sample, draws, distribution):
    """Kolmogorov's test at the 0.1 % level, with the effective number of draws."""
    assert not sample.faults
    effective = sample.diagnostics[["ess_bulk", "ess_tail"]].min(axis=None)
    assert stats.kstest(draws, distribution.cdf).statistic < 1.95 / np.sqrt(effective)


@pytest.mark.parametrize("correlation", [0, 0.6, 0.98])
def test_a_proposal_with_its_density_ratio_leaves_any_distribution_unchanged(correlation):
    rng, covariances = np.random.default_rng(0), np.array([[[1, 0.8], [0.8, 1]], np.eye(2) / 9])
    mixture = Mixture(np.array([0.7, 0.3]), np.array([[1.0, 0], [-1, 0.5]]), covariances)
    points = rng.standard_normal((10_000, 2))
    for _ in range(20):
        new, log_ratio = mixture.propose(points, np.full(len(points), correlation), rng)
        log_ratio += bell(new, 0, 1) - bell(points, 0, 1)
        points = np.where((np.log(rng.random(len(points))) < log_ratio)[:, None], new, points)
    assert stats.kstest(points[:, 0], "norm").pvalue > 0.001
    assert stats.kstest((points**2).sum(axis=1), stats.chi2(2).cdf).pvalue > 0.001


def test_fifteen_correlated_parameters():
    design = 10 * np.random.default_rng(1).normal(size=(15, 15))
    priors = priors_of(**{f"x{i}": "Normal(0, 1)" for i in range(15)})
    sample = sampled(priors, Written(lambda values: bell(values @ design, 0, 1)), **QUICK)
    x = sample.draws[list(priors.names)].to_numpy()
    assert_follows(sample, (x**2).sum(axis=1) + ((x @ design) ** 2).sum(axis=1), stats.chi2(15))


def test_a_thin_curved_ridge():
    priors = priors_of(x="Normal(0, 1)", y="Uniform(-5, 40)")
    ridge = Written(lambda values: bell(values[:, 1:] - values[:, :1] ** 2, 0))
    sample = sampled(priors, ridge, **QUICK)
    assert_follows(sample, sample.draws.x, stats.norm())


@pytest.mark.parametrize("combine", [np.multiply, np.add])
def test_a_ridge_is_followed_to_the_bounds_where_only_a_product_or_a_sum_is_known(combine):
    priors = priors_of(x="Uniform(0, 1)", y="Uniform(0, 1)")
    ridge = Written(lambda values: bell(combine(*values.T)[:, None], 0.2, sd=0.001))
    sample = sampled(priors, ridge, budget=30_000, **QUICK)
    along = stats.loguniform(0.2, 1) if combine is np.multiply else stats.uniform(0, 0.2)
    assert_follows(sample, sample.draws.x, along)


def test_two_separate_modes_get_their_weights():
    modes = Written(lambda values: np.logaddexp(bell(values, -3), np.log(3) + bell(values, 3)))
    sample = sampled(WIDE, modes, **QUICK)
    assert not sample.faults
    assert (sample.draws.x > 0).mean() == pytest.approx(0.75, abs=0.06)


def test_chains_in_different_modes_are_a_fault():
    samplers = [
        MCMC(WIDE, Written(lambda values, centre=centre: bell(values, centre)), Control(**QUICK))
        for centre in (-3, 3)
    ]
    tables = [one.part(0, chain, 2, [], lambda *_: None) for chain, one in enumerate(samplers)]
    (fault,) = samplers[0].finish(tables, lambda _: {}).faults
    assert "R-hat is above 1.01 for x" in fault
    assert "separate modes" in fault


def test_a_step_function_and_definitions_that_hardly_vary():
    def derive(values):
        x = np.round(values[:, 0])
        return {"whole": x, "rare": 1.0 * (x > 1), "fixed": np.array(2.0), "undefined": x * np.nan}

    sample = sampled(WIDE, Written(lambda values: bell(np.round(values), sd=0.4)), derive, **QUICK)
    assert not sample.faults
    assert (sample.draws.whole == 1).mean() == pytest.approx(1 / (1 + 2 * np.exp(-3.125)), abs=0.04)
    assert list(sample.diagnostics.dropna().index) == ["x", "y", "whole", "rare"]


def test_nan_rules_values_out_even_if_few_are_left():
    box = Written(lambda values: np.where((np.abs(values) < 0.3).all(axis=1), 0, np.nan))
    sample = sampled(WIDE, box, **QUICK)
    assert_follows(sample, sample.draws.x, stats.uniform(-0.3, 0.6))


def test_data_far_out_in_the_priors_tail():
    sample = sampled(priors_of(x="Normal(0, 1)"), Written(lambda x: bell(x, 50, 1)), **QUICK)
    assert_follows(sample, sample.draws.x, stats.norm(25, 0.5**0.5))


def test_the_particles_follow_the_noise_and_each_draw_names_its_run():
    likelihood, shares = Noisy(400), []
    sample = sampled(WIDE, likelihood, progress=lambda _, share: shares.append(share), **QUICK)
    assert_follows(sample, sample.draws.x, stats.norm(1 / 1.01, 1.01**-0.5))
    assert (400 / sample.draws[PARTICLES]).between(0.35, 1.5).all()
    made = pd.DataFrame(likelihood.runs, columns=[RUN, PARTICLES, "x", "y"]).set_index(RUN)
    assert made.index.is_unique
    assert np.array_equal(made.loc[sample.draws[RUN]], sample.draws[list(made)])
    assert (min(shares) >= 0, max(shares)) == (True, 1)


def test_too_few_particles_are_named_as_the_cause():
    sample = sampled(WIDE, Noisy(400), particles=20, budget=60_000, **QUICK)
    assert set(sample.draws[PARTICLES]) == {20}
    assert "Give more particles" in sample.faults[-1]


def test_a_filter_that_no_number_of_particles_can_help_is_given_up():
    first, second = sampled(WIDE, Noisy(1e6), **QUICK).faults
    assert "cannot follow the data" in first
    assert "With 16,384 particles" in second


@pytest.mark.parametrize("budget", [100, 700, 3000, 6000, 9000, 12_000])
def test_a_budget_is_kept_and_its_early_end_is_a_fault(budget):
    likelihood = Noisy(400)
    sample = sampled(WIDE, likelihood, budget=budget, chains=2)
    assert len(likelihood.runs) <= budget
    assert "larger budget" in sample.faults[0]
    assert sample.draws.groupby("chain").size().nunique() == 1


def test_more_particles_are_tried_before_the_data_count_as_impossible():
    def estimate(values, runs, particles):
        return bell(values) if particles >= 500 else np.full(len(values), -np.inf)

    assert not sampled(WIDE, Written(estimate, is_estimated=True), **QUICK).faults
    with pytest.raises(NoFiniteLikelihood) as raised:
        sampled(WIDE, Written(estimate, is_estimated=True), particles=100)
    assert pickle.loads(pickle.dumps(raised.value)).values.shape == (2,)


def test_impossible_data_are_not_blamed_on_the_budget_unless_it_is_tiny():
    impossible = Written(lambda values: np.full(len(values), -np.inf))
    with pytest.raises(NoFiniteLikelihood):
        sampled(WIDE, impossible, budget=4000)
    assert "larger budget" in sampled(WIDE, impossible, budget=400).faults[0]
