import json
import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint
from scipy.optimize import curve_fit, minimize
from scipy.stats import poisson, t

from epipipe import fit_sir, integrate_system, plot_fit
from epipipe.classic import profile
from fit_coverage import RATES, trial

approx = pytest.approx
NOISES = ("relative", "absolute", "poisson")
START = {"population": 5000, "infected": 5, "recovered": 0}


def exact(days=80, start=(4995, 5, 0), beta=0.4, gamma=0.1):
    rows = integrate_system(*start, beta, gamma, 0.05, 20 * days, 40, method="rk4")
    return pd.DataFrame(rows, columns=["time", *"SIR"])


def noisy(table, kind="relative", seed=0):
    rng, table, people = np.random.default_rng(seed), table.copy(), table[[*"SIR"]].to_numpy()
    table[[*"SIR"]] = {
        "relative": people * rng.lognormal(0, 0.03, people.shape),
        "absolute": people + rng.normal(0, 20, people.shape),
        "poisson": rng.poisson(people),
    }[kind]
    return table


def test_95_per_cent_intervals_hold_the_truth_in_about_95_per_cent():
    trials = [trial(number, noise, told=True) for noise in NOISES for number in range(100)]
    shares = pd.DataFrame(trials)[RATES].mean()
    assert list(shares) == approx([0.95] * 3, abs=3 * math.sqrt(0.95 * 0.05 / 300))


def test_that_count_notices_intervals_that_are_too_narrow(monkeypatch):
    monkeypatch.setattr(profile, "INTERVAL_TAIL", 0.12)
    trials = [trial(number, noise, told=True) for noise in NOISES for number in range(20)]
    assert (pd.DataFrame(trials)[RATES].mean() < 0.95 - 3 * math.sqrt(0.95 * 0.05 / 300)).all()


def infected_by_scipy(time, beta, gamma):
    def slope(y, _):
        return [-beta * y[0] * y[1] / 5000, beta * y[0] * y[1] / 5000 - gamma * y[1]]

    return odeint(slope, [4995, 5], time, rtol=1e-11, atol=1e-11)[:, 1]


def test_absolute_noise_agrees_with_scipys_least_squares():
    data = noisy(exact(), "absolute")
    fit = fit_sir(data[["time", "I"]], noise="absolute", **START)
    values, covariance = curve_fit(infected_by_scipy, data.time, data.I, [0.4, 0.1])
    margins = t.ppf(0.975, len(data) - 2) * np.sqrt(covariance.diagonal())
    assert [fit.beta.value, fit.gamma.value] == approx(values, rel=1e-5)
    assert [(one.high - one.low) / 2 for one in (fit.beta, fit.gamma)] == approx(margins, rel=0.02)


def test_poisson_noise_finds_the_top_of_the_poisson_likelihood():
    data = noisy(exact(160), "poisson")
    assert (data.I == 0).any()
    fit = fit_sir(data[["time", "I"]], noise="poisson", **START)

    def surprise(rates):
        return -poisson.logpmf(data.I, infected_by_scipy(data.time, *rates)).sum()

    best = minimize(surprise, [0.4, 0.1], method="Nelder-Mead", options={"xatol": 1e-8})
    assert [fit.beta.value, fit.gamma.value] == approx(best.x, rel=1e-5)


@pytest.mark.parametrize("given", [{}, START], ids=["inferred", "given"])
@pytest.mark.parametrize("names", ["S", "I", "R", "SI", "SR", "IR", "SIR"])
def test_any_compartments_give_the_rates_and_the_start(names, given):
    fit = fit_sir(exact()[["time", *names]], **given)
    assert (fit.beta.value, fit.gamma.value, fit.r0.value) == approx((0.4, 0.1, 4), rel=1e-4)
    assert (fit.population, fit.infected, fit.recovered) == approx((5000, 5, 0), rel=1e-3)
    assert fit.inferred == (() if given else ("population", "infected"))


@pytest.mark.parametrize(
    ("names", "given"), [("SIR", {}), ("IR", {}), ("SI", {"population": 5000})]
)
def test_those_immune_at_the_start_are_inferred(names, given):
    fit = fit_sir(exact(start=(3995, 5, 1000))[["time", *names]], **given)
    assert (fit.beta.value, fit.population, fit.recovered) == approx((0.4, 5000, 1000), rel=1e-3)


@pytest.mark.parametrize("kind", NOISES)
def test_the_kind_of_noise_is_recognised(kind):
    fit = fit_sir(noisy(exact(), kind))
    size = {"relative": 0.03, "absolute": 20, "poisson": 1}[kind]
    assert (fit.noise, fit.noise_level) == (kind, approx(size, rel=0.2))


@pytest.mark.parametrize(("people", "time"), [(1 / 5000, 1), (1e5, 1), (1, 1 / 365), (1, 86400)])
def test_units_do_not_matter(people, time):
    data = noisy(exact())
    scaled = fit_sir(data * [time, people, people, people])
    assert np.multiply(scaled.beta, time) == approx(fit_sir(data).beta, rel=1e-4)


def test_dates_gaps_and_order_do_not_matter():
    data = noisy(exact()).drop([3, 4, 5, 20])
    data.loc[[7, 9], "I"] = np.nan
    dates = pd.Timestamp("2020-02-20") + pd.to_timedelta(data.time, "D")
    dated = (
        data[[*"SIR"]]
        .astype("Float64")
        .set_index(dates.rename(None))
        .sample(frac=1, random_state=0)
    )
    usual, fit = fit_sir(data), fit_sir(dated)
    assert (fit.beta, fit.start) == (approx(usual.beta), "2020-02-20")
    assert len(fit.residuals) == 3 * len(data) - 3  # two gaps, and R = 0 at the start
    late = fit_sir(dated.sort_index()[5:], start=date(2020, 2, 20), **START)
    assert late.beta.low < 0.4 < late.beta.high and late.residuals.time.min() == 16


UNDETERMINED = {
    "early growth": noisy(exact(20, start=(1e7, 5, 0)))[["time", "I"]],
    "late decay": noisy(exact(160))[["time", "I"]][50:],
    "three points": exact()[["time", "I"]][5:16:5],
    "one point": {"time": [0, 1], "I": [None, 4]},
    "nothing moves": {"time": range(10), "S": [900] * 10},
}


@pytest.mark.parametrize("case", UNDETERMINED)
def test_data_that_cannot_determine_the_rates_get_a_warning_and_no_number(case):
    with pytest.warns(UserWarning) as caught:
        fit = fit_sir(UNDETERMINED[case])
    assert "cannot determine beta" in str(caught[0].message)
    assert math.isnan(fit.beta.value) and math.isnan(fit.population)
    assert fit.beta.high == math.inf
    assert str(fit.beta).startswith("not determined")
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["beta"]["value"] is None
    assert "cannot determine" in plot_fit(fit).axes[0].get_title("left")


def test_early_growth_with_recoveries_gives_the_rates_but_not_the_population():
    fit = fit_sir(noisy(exact(20, start=(1e7, 5, 0)))[["time", "I", "R"]])
    assert (fit.beta.value, fit.gamma.value) == approx((0.4, 0.1), rel=0.05)
    assert math.isnan(fit.population)


@pytest.mark.parametrize("names", ["I", "S", "SIR"])
def test_months_without_cases_before_the_outbreak_do_no_harm(names):
    data = noisy(exact(380, start=(5000, 1e-38, 0)), "poisson")[["time", *names]]
    fit = fit_sir(data, population=5000)
    assert fit.beta.value == approx(0.4, rel=0.05) and fit.infected < 1e-20


def test_years_without_cases_before_the_outbreak_are_refused():
    quiet = pd.DataFrame({"time": [-2500], "I": 0})
    with pytest.raises(ValueError, match=r"too long before the outbreak.* since"):
        fit_sir(
            pd.concat([quiet, noisy(exact(), "poisson")[["time", "I"]]]),
            population=5000,
            since=-2500,
        )


def test_data_that_begin_in_mid_outbreak_are_refused_and_an_earlier_start_mends_it():
    data = noisy(exact())[["time", "I"]][11:]
    with pytest.raises(ValueError, match=r"well under way.* with recovered"):
        fit_sir(data, population=5000)
    fit = fit_sir(data, population=5000, start=-10)
    assert fit.beta.low < 0.4 < fit.beta.high


def test_an_outbreak_of_another_shape_is_warned_about():
    data = noisy(exact())
    data["I"] *= 1 + 0.3 * np.sin(data.time / 6)
    with pytest.warns(UserWarning, match="autocorrelated"):
        fit_sir(data)


def test_overdispersed_counts_widen_the_intervals():
    counts = noisy(exact(), "poisson")[["time", "I"]]
    with pytest.warns(UserWarning, match="times as much as Poisson"):
        lumpy = fit_sir(counts * [1, 25], noise="poisson")
    usual = fit_sir(counts, noise="poisson")
    assert lumpy.gamma.high - lumpy.gamma.low == approx(usual.gamma.high - usual.gamma.low, rel=0.3)


def test_a_short_series_does_not_settle_the_noise_and_its_intervals_allow_for_that():
    holds = []
    for seed in range(40):
        data = noisy(exact(), "poisson", seed).set_index("time").I[::7]
        with pytest.warns(UserWarning) as caught:
            r0 = fit_sir(data, population=5000).r0
        assert any("do not settle the kind of noise" in str(one.message) for one in caught)
        holds.append(r0.low < 4 < r0.high)
    assert sum(holds) >= 37


def test_a_slip_of_the_pen_is_pointed_out():
    data = noisy(exact())
    data.loc[10, "I"] *= 10
    with pytest.warns(UserWarning, match="most of the misfit: I = .* at time 20"):
        fit_sir(data, noise="relative")
    data["time"] = pd.Timestamp("2020-03-01") + pd.to_timedelta(data.time, "D")
    with pytest.warns(UserWarning, match="most of the misfit: I = .* on 2020-03-21"):
        fit_sir(data[1:], noise="relative", start="2020-02-29")


def test_per_cents_with_a_population_in_people_are_refused():
    with pytest.raises(ValueError, match="give 1 or 100 as population"):
        fit_sir(noisy(exact())[["time", "I"]] * [1, 100 / 5000], population=5000)


def test_zeros_that_relative_noise_cannot_use_are_counted():
    data = noisy(exact())
    data.loc[[30, 31], "I"] = 0
    with pytest.warns(UserWarning, match="left out: 2 in all"):
        fit_sir(data, noise="relative")


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (exact(), {"noise": "normal"}, "noise should be 'auto'"),
        (exact(), {"noise": "poisson"}, "whole numbers"),
        (noisy(exact(), "absolute"), {"noise": "relative"}, "only absolute noise"),
        ({"time": [0, 1, 2], "I": [3.5, -999, 9]}, {}, "a count of -999"),
        (
            {"date": ["2020-01", "2020-02"], "I": [3, 9]},
            {},
            "not a number, nor a date",
        ),
        (exact(), {"population": 100}, "far above the population of 100"),
        (exact(), {"population": 5000, "infected": 5000}, "nobody susceptible"),
        (exact(), {"infected": 0}, "infected should be"),
        (exact(), {"start": 5}, "not be later"),
        (exact(), {"start": "2020-01-01"}, "start must be a number"),
        (exact()[:1], {}, "nothing to fit"),
        ({"time": [0, 1, 2], "I": [0, 0, None]}, {}, "nothing to fit"),
        ({"time": [0, 1], "I": [1]}, {}, "one length"),
        ({"time": [0, 1], "I": [1, math.inf]}, {}, "row 1, I: 'inf' is not a number"),
        ({"time": [0, 1], "cases": [1, 2]}, {}, "'cases' may be new, cumulative or current"),
        ({"time": [0, 1], "a": [1, 2], "b": [1, 2]}, {}, "It has 'time', 'a', 'b'"),
        ([1, 2, 3], {}, "got list"),
        ("no such file.csv", {}, "cannot read"),
    ],
)
def test_bad_input_is_named(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_sir(data, **options)
