"""A sampler is chosen by its name, and any that suits a problem gives its posterior."""

import pytest

from epipipe import calibrate, load_posterior, simulate
from support.outbreak_models import SIR

MODEL = SIR | {"priors": {"beta": "Uniform(0.3, 1.5)"}}
DATA = simulate(MODEL, method="ode", observe=True, days=15, seed=2)[["time", "cases"]][1:]
TOWNS = {"matrix": [[90, 8], [3, 40]], "initial": {"I": {0: 2}}}


@pytest.mark.parametrize(
    ("how", "usual"), [({}, "mcmc"), ({"method": "binomial", "dt": 0.5}, "pmcmc")]
)
def test_abc_agrees_with_the_usual_sampler_and_is_stored(how, usual, tmp_path):
    how = how | {"effective_draws": 150, "chains": 2}
    exact = calibrate(MODEL, DATA, **how)
    assert exact.draws.equals(calibrate(MODEL, DATA, sampler=usual, **how).draws)
    abc = calibrate(MODEL, DATA, sampler="abc", **how)
    assert abc.approximate and abc.converged and not exact.approximate
    spread = exact.draws.beta.std()
    assert abc.draws.beta.mean() == pytest.approx(exact.draws.beta.mean(), abs=spread)
    assert 0.8 < abc.draws.beta.std() / spread < 2  # the summaries lose some of the information
    abc.save(tmp_path / "abc.parquet")
    stored = load_posterior(tmp_path / "abc.parquet")
    assert stored.approximate and stored.forecast(3).equals(abc.forecast(3))
    assert abc.forecast(1).I.median() == pytest.approx(exact.forecast(1).I.median(), rel=0.1)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sampler": "nuts"}, "sampler should be 'mcmc', 'pmcmc', 'smc' or 'abc'"),
        ({"sampler": "pmcmc"}, "pmcmc needs a stochastic method"),
        ({"sampler": "pmcmc", "method": "binomial"} | TOWNS, "pmcmc needs .* no matrix"),
        ({"sampler": "mcmc", "method": "binomial"}, "mcmc needs the method ode"),
        ({"sampler": "abc", "method": "exact"}, "abc needs another method than exact"),
    ],
)
def test_a_sampler_that_does_not_suit_is_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        calibrate(MODEL, DATA, **keywords)
