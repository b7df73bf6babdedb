"""A random walk that is seen through normal noise, for which Kalman's filter is exact."""

import numpy as np
import pytest
from scipy import stats

from epipipe import calibrate, load_posterior, log_likelihood
from epipipe.inference.draws import drawn_runs
from epipipe.inference.posterior_tables import posterior_tables

# The arrivals of a day are 10 + x, so the walk is seen through the engine and by itself.
MODEL = {
    "compartments": ["A"],
    "parameters": {"sd": 0.5, "memory": 0.8},
    "processes": {"x": "RandomWalk(sd=sd, every=2, memory=memory)"},
    "transitions": {"arrival": "-> A at 10 + x"},
    "outputs": {"level": "10 + x"},
    "observations": {"flow": "Normal(arrival, 0.6)", "seen": "Normal(x, 0.6)"},
    "priors": {"sd": "Uniform(0.2, 1)"},
}
VALUES = np.array([0.9, 0.2, 1.4, 1.9, 0.3, -0.4, -1.1, -0.2, 0.1, 0.8, 1.7])
DAYS = np.arange(1, len(VALUES) + 1)


def kalman(sd, memory=0.8, first_step=True):
    """The log-likelihood, and by the Rauch–Tung–Striebel smoother each day's mean and variance."""
    mean, variance, total, steps = 0.0, 0.0, 0.0, []
    for day, value in enumerate(VALUES):
        is_new = day % 2 == 0 and (day > 0 or first_step)
        factor = memory if is_new else 1.0
        mean, variance = factor * mean, factor**2 * variance + is_new * sd**2
        total += stats.norm.logpdf(value, mean, np.sqrt(variance + 0.36))
        predicted, gain = (mean, variance), variance / (variance + 0.36)
        mean, variance = mean + gain * (value - mean), (1 - gain) * variance
        steps.append((factor, *predicted, mean, variance))
    smoothed = [(mean, variance)]
    for (factor, ahead, spread, *_), (*_, mean, variance) in zip(
        steps[:0:-1], steps[-2::-1], strict=True
    ):
        gain, (later, its_variance) = variance * factor / max(spread, 1e-300), smoothed[-1]
        smoothed.append(
            (mean + gain * (later - ahead), variance + gain**2 * (its_variance - spread))
        )
    return total, *np.transpose(smoothed[::-1])


@pytest.mark.parametrize(
    ("method", "data"),
    [("ode", {"flow": VALUES + 10}), *((one, {"seen": VALUES}) for one in ("binomial", "exact"))],
)
@pytest.mark.filterwarnings("ignore:.*has no values of the observation")
def test_the_likelihood_is_kalmans(method, data):
    found = log_likelihood(MODEL, {"time": DAYS} | data, method=method, particles=20_000).value
    assert found == pytest.approx(kalman(0.5)[0], abs=0.1)
    for planted in (kalman(0.5, memory=1), kalman(0.25), kalman(0.5, first_step=False)):
        assert found != pytest.approx(planted[0], abs=0.2)


@pytest.fixture(scope="module")
def posterior():
    model = MODEL | {"observations": {"flow": MODEL["observations"]["flow"]}}
    return calibrate(model, {"time": DAYS, "flow": VALUES + 10}, effective_draws=600, chains=2)


def exact_states():
    """Each day's mean and variance, over the posterior of the sd."""
    logs, means, variances = map(np.array, zip(*map(kalman, np.linspace(0.2, 1, 81)), strict=True))
    weights = np.exp(logs) / np.exp(logs).sum()
    return weights @ means, weights @ (variances + means**2) - (weights @ means) ** 2


@pytest.mark.parametrize("every", [None, 0.5])
def test_the_states_are_the_smoothed_ones(posterior, every):
    states = posterior.states(every=every)
    assert states.run.nunique() == len(posterior.draws)
    x, (mean, variance) = states.groupby("time").x, exact_states()
    assert list(x.mean()[DAYS]) == pytest.approx(mean, abs=0.06)
    assert list(x.var()[DAYS]) == pytest.approx(variance, rel=0.2)
    filtered_only = 0.5**2 / (0.5**2 + 0.36) * VALUES[0]
    assert mean[0] != pytest.approx(filtered_only, abs=0.12)
    assert list(states.level) == pytest.approx(10 + states.x)
    assert list(states.arrival[1:2]) == pytest.approx((every or 1) * states.level[1:2])


def test_a_forecast_goes_on_from_the_last_state_also_after_saving(posterior, tmp_path):
    posterior.save(tmp_path / "posterior.parquet")
    last = posterior.states(runs=500).query("time == 11").x.to_numpy()
    ahead = load_posterior(tmp_path / "posterior.parquet").forecast(3, runs=500)
    assert np.array_equal(ahead.query("time == 12").x, last)
    steps = ahead.query("time == 13").x.to_numpy() - 0.8 * last
    assert steps.std() == pytest.approx(np.sqrt((posterior.draws.sd**2).mean()), rel=0.12)


def test_the_outputs_bands_span_the_fit_and_each_forecast(posterior):
    what_if = {"calm": [{"day": 11, "sd": 0, "memory": 0}]}
    bands = posterior_tables(posterior, 3, what_if).outputs.set_index(["what_if", "time"])
    assert list(bands["median"][""][DAYS]) == pytest.approx(10 + exact_states()[0], abs=0.08)
    assert list(bands.is_forecast[""]) == [False] * 12 + [True] * 3
    assert list(bands.high_95["calm"][[13, 14]]) == [10, 10]


def test_a_scenario_keeps_the_fitted_walk(posterior):
    x = drawn_runs(posterior, posterior.problem, range(300), seed=1, days=14).groupby("time").x
    assert list(x.mean()[DAYS]) == pytest.approx(exact_states()[0], abs=0.1)
    assert x.std()[14] > 1.3 * x.std()[12]
