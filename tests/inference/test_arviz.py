"""What `Posterior.to_arviz` hands to ArviZ, which is no dependency and so is stood in for."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from epipipe import calibrate, load_posterior, simulate
from support.outbreak_models import SIR
from support.pipeline import ROOT

MODEL = SIR | {"observations": SIR["observations"] | {"ill": "Normal(mean=I, sd=9)"}}
RELEASED = ROOT / "tests/released"


@pytest.fixture(autouse=True)
def arviz(monkeypatch):
    arviz = SimpleNamespace(__version__="0.23", from_dict=SimpleNamespace)
    monkeypatch.setitem(sys.modules, "arviz", arviz)
    return arviz


@pytest.fixture(scope="module")
def data():
    table = simulate(MODEL, method="ode", days=14, observe=True, seed=3).query("time > 0")
    return table[["time", "cases"]].assign(ill=table.ill.where(table.time % 4 == 0))


@pytest.fixture(scope="module")
def posterior(data):
    return calibrate(MODEL, data, chains=2, effective_draws=200)


def test_the_log_likelihood_is_scipys_at_each_chain_and_draw(posterior, data):
    found = posterior.to_arviz()
    expected = posterior.draws.pivot(index="chain", columns="draw", values="R0")
    np.testing.assert_array_equal(found.posterior["R0"], expected)
    assert found.coords["ill_row"].tolist() == [4, 8, 12] and found.dims["ill"] == ["ill_row"]
    cases, ill = found.observed_data["cases"], found.observed_data["ill"]
    assert cases.dtype == np.int64 and [*cases, *ill] == [*data.cases, *data.ill.dropna()]
    for at in ((0, 0), (0, 37), (1, 5), (1, -1)):
        values = {name: found.posterior[name][at] for name in ("beta", "rho")}
        run = simulate(MODEL, method="ode", days=14, parameters=values)[1:]
        of_cases = stats.poisson.logpmf(cases, values["rho"] * run.infection)
        assert found.log_likelihood["cases"][at] == pytest.approx(of_cases, abs=1e-3)
        of_the_ill = stats.norm.logpdf(ill, run.I[run.time % 4 == 0], 9)
        assert found.log_likelihood["ill"][at] == pytest.approx(of_the_ill, abs=1e-3)


def test_each_prediction_scatters_around_the_mean_of_its_own_draw(posterior):
    found, states = posterior.to_arviz(), posterior.states(runs=len(posterior.draws), every=1)
    predicted = found.posterior_predictive["ill"]
    assert predicted.shape == (*found.posterior["beta"].shape, 3)
    means = states.I[states.time == 12].to_numpy().reshape(2, -1)
    noise = predicted[..., -1] - means
    assert stats.kstest(noise.ravel(), stats.norm(0, 9).cdf).pvalue > 0.01
    assert np.corrcoef(predicted[..., -1].ravel(), means.ravel())[0, 1] > 0.3


def test_the_form_of_arviz_1(posterior, arviz):
    arviz.__version__, arviz.from_dict = "1.3", lambda data, *, dims, coords: data
    assert len(posterior.to_arviz()) == 4


def test_without_convergence_there_are_only_the_draws_and_the_data(data):
    with pytest.warns(UserWarning, match="budget ended"):
        found = calibrate(MODEL, data, chains=2, budget=100).to_arviz()
    assert {*vars(found)} == {"posterior", "observed_data", "dims", "coords"}


def test_a_particle_filter_gives_predictions_and_no_log_likelihood():
    found = load_posterior(RELEASED / "posterior-1-particles.parquet").to_arviz()
    assert found.posterior_predictive and not hasattr(found, "log_likelihood")


def test_abc_gives_predictions_only_if_they_belong_to_its_draws(data, monkeypatch):
    posterior = calibrate(SIR, data[["time", "cases"]], sampler="abc", budget=4000)
    found = posterior.to_arviz()
    assert found.posterior_predictive["cases"].shape == (1, len(posterior.draws), 14)
    assert not hasattr(found, "log_likelihood")
    others = posterior.runs_with(None, count=len(posterior.draws) - 1)
    monkeypatch.setattr(posterior, "runs_with", lambda *_, **__: others)
    with pytest.warns(UserWarning, match="posterior predictive is left out"):
        assert not hasattr(posterior.to_arviz(), "posterior_predictive")


def test_the_missing_package_is_named(posterior, monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ValueError, match="needs the package arviz"):
        posterior.to_arviz()
