"""Fits to new and cumulative cases."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint
from scipy.optimize import minimize
from scipy.stats import nbinom

from epipipe import fit_sir, plot_fit
from epipipe.classic import profile
from fit_coverage import trial

approx = pytest.approx
N, DAYS = 50_000, np.arange(1.0, 81)


def new_cases(times=DAYS, beta=0.5, gamma=0.2, infected=5, population=N):
    """Since the previous time, and at first since 0."""

    def slope(y, _):
        infections = beta * y[0] * y[1] / population
        return [-infections, infections - gamma * y[1]]

    start = [population - infected, infected]
    return -np.diff(odeint(slope, start, np.append(0, times), rtol=1e-12, atol=1e-9)[:, 0])


def drawn(means, size=math.inf, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(means if size == math.inf else means * rng.gamma(size, 1 / size, len(means)))


def warned(data, **options):
    with pytest.warns(UserWarning) as told:
        fit = fit_sir(data, **options)
    assert [str(one.message) for one in told] == list(fit.warnings)
    return fit, " ".join(fit.warnings)


UNEVEN = np.cumsum([2, 1, 2, 5, 2, 2, 3, 1, 7, 2, 2, 4, 2, 9, 2, 6, 2, 2, 11])


@pytest.mark.parametrize("times", [DAYS, DAYS[6::7], UNEVEN], ids=["daily", "weekly", "uneven"])
@pytest.mark.parametrize("reported", [1, 0.3])
def test_exact_incidence_gives_the_rates_and_the_start(times, reported):
    data = {"time": times, "cases": reported * new_cases(times)}
    fit = fit_sir(data, observed="incidence", population=N, reported=reported, noise="relative")
    assert (fit.beta.value, fit.gamma.value, fit.infected) == approx((0.5, 0.2, 5), rel=1e-3)
    assert (fit.start, fit.observed, fit.reported) == (0, "incidence", reported)


def test_an_empty_row_is_not_covered_by_the_next():
    cases = np.where(np.isin(DAYS, [20, 30, 31]), np.nan, new_cases())
    fit = fit_sir({"time": DAYS, "new cases": cases}, population=N, noise="relative")
    assert fit.r0.value == approx(2.5, rel=1e-4)


def test_cumulative_cases_are_fitted_through_their_differences():
    cases = drawn(new_cases())
    new = fit_sir({"time": DAYS, "new cases": cases}, population=N)
    total = fit_sir({"time": range(81), "total cases": np.cumsum([5, *cases])}, population=N)
    assert total.r0 == approx(new.r0) and list(total.residuals.observed) == list(cases)


@pytest.mark.parametrize(
    ("rows", "change"),
    [
        (slice(40, 41), -3000),
        (slice(39, 40), 3000),
        (slice(40, None), -3000),
        (slice(40, 44), -30_000),
    ],
    ids=["too low once", "too high once", "cases withdrawn", "too low for days"],
)
def test_a_downward_correction_is_reported_and_does_not_bias_the_fit(rows, change):
    total = np.cumsum([5, *drawn(new_cases())])
    clean = fit_sir({"time": range(81), "total cases": total}, population=N)
    total[rows] += change
    fit, said = warned({"time": range(81), "total cases": total}, population=N)
    assert f"falls by {total[39] - total[40]} at time 40" in said and len(fit.warnings) == 1
    assert fit.r0 == approx(clean.r0, rel=0.005)
    same, _ = warned({"time": DAYS, "new cases": np.diff(total)}, population=N)
    assert same.r0 == approx(fit.r0)


def test_negative_binomial_noise_finds_the_top_of_its_likelihood():
    cases = drawn(new_cases(), size=8)
    fit = fit_sir({"time": DAYS, "new cases": cases}, population=N, infected=5)
    size = fit.noise_level
    assert (fit.noise, size) == ("negative-binomial", approx(8, rel=0.35))

    def surprise(rates):
        return -nbinom.logpmf(cases, size, size / (size + new_cases(DAYS, *rates))).sum()

    best = minimize(surprise, [0.5, 0.2], method="Nelder-Mead", options={"xatol": 1e-8})
    assert [fit.beta.value, fit.gamma.value] == approx(best.x, rel=1e-4)
    assert "negative binomial noise of size" in plot_fit(fit).axes[0].get_title("left")


def test_early_growth_cannot_tell_gamma_from_beta_until_gamma_is_given():
    data = {"time": DAYS[:25], "new cases": drawn(new_cases(DAYS[:25], population=1e8))}
    fit, said = warned(data, population=1e8)
    assert math.isnan(fit.r0.value) and "cannot tell gamma from beta here. Give gamma" in said
    fit = fit_sir(data, population=1e8, gamma=0.2)
    assert 2.4 < fit.r0.low < 2.5 < fit.r0.high < 2.6 and str(fit.gamma) == "0.2 (given)"
    assert fit.inferred == ("infected",)


def test_with_all_else_given_only_beta_is_fitted():
    data = {"time": DAYS, "new cases": drawn(new_cases())}
    fit = fit_sir(data, population=N, infected=5, gamma=0.2)
    assert 0.498 < fit.beta.low < 0.5 < fit.beta.high < 0.502


@pytest.mark.parametrize("share", [0.05, 0.5])
def test_under_reporting_is_noticed_and_the_advice_mends_it(share):
    data = {"time": DAYS, "new cases": drawn(share * new_cases())}
    with pytest.raises(ValueError, match="are counted with reported"):
        fit_sir(data, population=N)
    for fit in (fit_sir(data, population=N, reported=share), fit_sir(data, gamma=0.2)):
        assert fit.r0.value == approx(2.5, rel=0.15)
    assert fit.population == approx(share * N, rel=0.05)


def test_a_share_of_the_prevalence_may_be_reported():
    def slope(y, _):
        return [-0.5 * y[0] * y[1] / N, 0.5 * y[0] * y[1] / N - 0.2 * y[1]]

    infected = odeint(slope, [N - 5, 5], DAYS, rtol=1e-11)[:, 1]
    fit = fit_sir({"time": DAYS, "I": 0.1 * infected}, population=N, reported=0.1)
    assert (fit.r0.value, fit.infected) == approx((2.5, 5), rel=1e-3)


def test_under_reporting_does_not_pass_for_noise_in_a_short_series():
    data = {"time": DAYS[6::7], "new cases": drawn(0.3 * new_cases(DAYS[6::7]))}
    with pytest.raises(ValueError, match="the shape of the outbreak contradicts"):
        fit_sir(data, population=N, gamma=0.2)
    assert "contradicts" in warned(data, population=N, gamma=0.2, reported=1)[1]


def test_weekends_that_were_never_counted_need_the_option():
    weekdays = pd.DataFrame({"time": DAYS, "new cases": drawn(new_cases())})[DAYS % 7 < 5]
    with pytest.raises(ValueError, match=r'no rows between 4 and 7.* gaps="missing"'):
        fit_sir(weekdays, population=N)
    r0 = fit_sir(weekdays, population=N, gamma=0.2, gaps="missing").r0
    assert r0.value == approx(2.5, rel=0.01)


@pytest.mark.parametrize(
    ("reports", "between"),
    [(DAYS % 7 < 5, 0), (DAYS % 7 < 5, np.nan), (DAYS % 7 == 0, np.nan)],
    ids=["0 at weekends", "blank at weekends", "blank on six days"],
)
def test_cases_that_are_reported_later_need_the_option(reports, between):
    cases = np.full(len(DAYS), float(between))
    cases[reports] = drawn(new_cases(DAYS[reports]))
    table = {"time": DAYS, "new cases": cases}
    with pytest.raises(ValueError, match='gaps="reported-later"'):
        fit_sir(table, gamma=0.2)
    assert fit_sir(table, gamma=0.2, gaps="reported-later").r0.value == approx(2.5, rel=0.02)


def test_a_rate_in_the_title_needs_its_own_population():
    data = {"time": DAYS, "new cases per 100,000": drawn(2 * new_cases())}
    with pytest.raises(ValueError, match="among 100000 people, so give that as population"):
        fit_sir(data, observed="incidence", population=N)
    assert fit_sir(data, observed="incidence", population=1e5).r0.value == approx(2.5, rel=0.02)


def test_rates_per_100_000_have_poisson_noise_on_another_scale():
    fit = fit_sir({"time": DAYS, "new cases": drawn(new_cases()) * 1e5 / 30_001}, gamma=0.2)
    assert (fit.noise, fit.noise_level**2) == ("poisson", approx(1e5 / 30_001, rel=0.3))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"population": 1000},
            "new cases, the counts add up to .* far above the population of 1000",
        ),
        ({"reported": 30}, "reported should be less than or equal to 1"),
        ({"reported": 0}, "reported should be"),
        ({"gamma": -1}, "gamma should be"),
        ({"start": 1}, "start must be earlier than the first row"),
        ({"observed": "new"}, "observed must be one of prevalence, incidence, cumulative"),
        ({"noise": "negative-binomial"}, "gives whole numbers"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_sir({"time": DAYS, "new cases": new_cases()}, **options)


KINDS = [("incidence", "negative-binomial"), ("cumulative", "poisson")]
MARGIN = 3 * math.sqrt(0.95 * 0.05 / 200)


def coverage_of_r0(kinds, sets):
    return np.mean(
        [trial(n, noise, False, observed=kind)["r0"] for kind, noise in kinds for n in range(sets)]
    )


def test_95_per_cent_intervals_hold_the_truth_in_about_95_per_cent():
    assert coverage_of_r0(KINDS, 100) == approx(0.95, abs=MARGIN)


def test_that_count_notices_overdispersion_that_is_underrated(monkeypatch):
    true_size = profile.likeliest_size
    monkeypatch.setattr(profile, "likeliest_size", lambda *given: 5 * true_size(*given))
    assert coverage_of_r0(KINDS[:1], 40) < 0.95 - MARGIN
