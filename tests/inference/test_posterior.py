"""What a posterior says, forecasts and stores."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from epipipe import calibrate, load_model, load_posterior, simulate
from epipipe.inference.criticism import about_parameters
from epipipe.inference.forecast import continued, grid
from epipipe.inference.priors import Priors
from epipipe.io.tables import TableWriter
from epipipe.system.matrix import Matrix
from support.outbreak_models import AGES, SIR, WITH_AGES
from support.systems import problem_of

QUICK = {"effective_draws": 400}


def generated(model=SIR, days=14, method="ode", seed=3, **keywords):
    table = simulate(model, method=method, days=days, observe=True, seed=seed, **keywords)
    return table.query("time > 0").filter(["time", "town", "group", "cases"])


@pytest.fixture(scope="module")
def posterior():
    data = generated()
    data["date"] = pd.Timestamp("2020-02-29") + pd.to_timedelta(data.pop("time"), "D")
    return calibrate(SIR, data, **QUICK)


def holds(posterior, truth):
    summary = posterior.summary.set_index("parameter")
    return all(summary.low[name] < one < summary.high[name] for name, one in truth.items())


def test_the_draws_and_the_summary_have_the_parameters_and_the_constant_definitions(posterior):
    draws, summary = posterior.draws, posterior.summary
    assert list(draws) == ["chain", "draw", "beta", "rho", "R0"]
    np.testing.assert_allclose(draws.R0, draws.beta / 0.25)
    assert list(summary)[:4] == ["parameter", "median", "low", "high"]
    assert summary.low.tolist() == draws[["beta", "rho", "R0"]].quantile(0.025).tolist()
    assert posterior.converged and not posterior.approximate and not posterior.warnings
    assert holds(posterior, {"beta": 0.6, "rho": 0.5})


def test_a_definition_that_holds_no_fitted_parameter_is_no_estimate():
    model = SIR | {"define": {"period": "1 / gamma", "R0": "beta * period", "twice": "2 * R0"}}
    posterior = calibrate(model, generated(), **QUICK)
    assert posterior.summary.parameter.tolist() == ["beta", "rho", "R0", "twice"]
    assert (posterior.draws.period == 4).all()


def test_a_forecast_goes_on_with_each_draw(posterior):
    schedule = [{"day": "2020-03-16", "beta": "beta / 4"}]
    forecast = posterior.forecast(6, schedule, every=2)
    assert list(forecast) == [
        "run",
        "time",
        "date",
        "S",
        "I",
        "R",
        "infection",
        "recovery",
        "cases",
    ]
    assert forecast.date[0] == pd.Timestamp("2020-03-16")
    beta = posterior.runs.values[7, 0]
    changed = {"parameters": {"beta": beta}, "schedule": [{"day": 16, "beta": beta / 4}]}
    expected = simulate(SIR, method="ode", days=20, every=2, **changed).query("time > 14")
    columns = ["time", "S", "I", "infection"]
    np.testing.assert_allclose(forecast.query("run == 7")[columns], expected[columns], rtol=1e-4)
    means = posterior.runs.values[forecast.run, 1] * forecast.infection
    assert ((forecast.cases - means) ** 2 / means).mean() == pytest.approx(1, abs=0.1)


def test_a_forecast_comes_in_the_hubverse_format_too(posterior):
    table = posterior.forecast(3, hubverse=True)
    medians = table.query("output_type_id == 0.5").value
    assert len(table) == 3 * 23
    np.testing.assert_allclose(
        medians, posterior.forecast(3).groupby("time").cases.median(), atol=2
    )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"schedule": [{"day": 3, "beta": 0}]},
            "at 2020-03-03, but the data go on until 2020-03-14",
        ),
        ({"schedule": [{"day": "20 + beta", "beta": 0}]}, "a day cannot be a fitted one"),
        ({"schedule": [{"day": 15, "beat": 0}]}, r"schedule\[0\]: beat is no parameter"),
        ({"schedule": [{"day": 15, "beta": -1}]}, "a rate or an observation becomes negative"),
        ({"every": 7}, "holds no observation"),
        ({"by": ["town"]}, "there are no towns"),
    ],
)
def test_a_forecast_refuses(posterior, keywords, message):
    with pytest.raises(ValueError, match=message):
        posterior.forecast(5, **keywords)


@pytest.mark.parametrize("months", ["ME", "MS"])
def test_monthly_data_go_on_by_the_calendar(months):
    dates = pd.date_range("2023-10-01", periods=7, freq=months)
    problem = problem_of(SIR, {"date": dates[:4], "cases": [9, 40, 7, 1]}, dated="last-day")
    for rows in (continued(problem, 95), grid(problem, 95, every=None, by=None)):
        assert problem.data.dates(rows.time).tolist() == dates[4:].tolist()
        assert problem.data.dates(rows.since).tolist() == dates[3:-1].tolist()


def test_a_stochastic_forecast_starts_from_the_filtered_state_and_has_process_noise():
    keywords = {"parameters": {"first": 1, "size": 3000, "rho": 0.9}, "dt": 0.25}
    runs = simulate(SIR, days=15, runs=200, observe=True, **keywords)
    at_the_end = runs.query("time == 14").sort_values("I")
    fastest = runs[runs.run == at_the_end.run.iloc[-2]].set_index("time")
    model = SIR | {"priors": {"beta": "Uniform(0.599, 0.601)"}}
    with pytest.warns(UserWarning, match="The data say little about beta"):
        found = calibrate(model, fastest.cases[1:15], method="binomial", **keywords, **QUICK)
    tomorrow = found.forecast(1)
    low, high = tomorrow.I.quantile([0.005, 0.995])
    assert at_the_end.I.quantile(0.9) < low < fastest.I[15] < high
    assert tomorrow.infection.var() > tomorrow.infection.mean()
    pd.testing.assert_frame_equal(
        found.forecast(3, threads=2).query("time == 15").reset_index(drop=True)[["S", "I"]],
        tomorrow[["S", "I"]],
    )


def test_an_initial_count_and_the_day_of_a_change_are_recovered():
    priors = {"first": "LogNormal(3, 1)", "change": "Uniform(2, 18)", "beta": "Uniform(0.2, 1)"}
    model, large = SIR | {"priors": priors}, {"size": 10**5, "first": 30}
    data = generated(days=20, parameters=large, schedule=[{"day": 11.4, "beta": 0.2}])
    schedule = [{"day": "change", "beta": "beta / 3"}]
    found = calibrate(model, data, parameters={"size": 10**5}, schedule=schedule, **QUICK)
    assert holds(found, {"first": 30, "change": 11.4, "beta": 0.6})
    assert found.draws.change.std() < 0.3


def test_a_model_that_misses_a_change_is_warned_of():
    data = generated(days=30, schedule=[{"day": 9, "beta": 0.1}, {"day": 18, "beta": 1.2}])
    with pytest.warns(UserWarning) as caught:
        found = calibrate(SIR, data, **QUICK)
    assert found.warnings == [str(one.message) for one in caught]
    assert found.warnings[0].startswith("The model does not reproduce cases")


def test_a_misfit_is_noticed_even_if_a_fitted_dispersion_absorbs_it():
    model = SIR | {"observations": {"cases": "NegativeBinomial(rho * infection, change)"}}
    model["priors"] = SIR["priors"] | {"change": "LogNormal(1, 2)"}
    data = generated(days=40, schedule=[{"day": 9, "beta": 0.1}, {"day": 20, "beta": 1.2}])
    with pytest.warns(UserWarning, match="stay above or below the model for longer"):
        calibrate(model, data, **QUICK)


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"change": "Gamma(2, 1)"}, "The data say little about change"),
        ({"beta": "Normal(0.5, 0.005)"}, "beta lies at the upper edge of its prior"),
        ({"beta": "Uniform(0.4, 2)", "gamma": "Uniform(0, 2)"}, "tell beta and gamma apart"),
    ],
)
@pytest.mark.filterwarnings("ignore:The (model|data|posterior)")
def test_priors_that_the_data_do_not_decide_are_warned_of(priors, message):
    large = {"parameters": {"size": 10**6, "first": 50}}
    model = SIR | {"priors": {"beta": "Uniform(0.1, 2)"} | priors}
    if "gamma" in priors:
        model["priors"] |= {"rho": "Uniform(0, 1)"}
    found = calibrate(model, generated(days=6, **large), **large, **QUICK)
    assert any(message in one for one in found.warnings)


@pytest.mark.parametrize(
    ("prior", "centre", "is_warned_of"),
    [("Uniform(0.1, 0.5)", 0.5, True), ("Uniform(0.1, 0.5)", 0.4, False), ("Beta(1, 1)", 0, False)],
)
def test_a_posterior_that_presses_against_a_chosen_limit_is_warned_of(prior, centre, is_warned_of):
    priors = load_model(SIR | {"priors": {"rho": prior}}).priors
    values = centre + np.random.default_rng(0).normal(0, 0.03, 1000)
    found = about_parameters(Priors(priors), values[(values > 0) & (values < 0.5), None])
    assert any("upper edge" in one or "lower edge" in one for one in found) == is_warned_of


@pytest.mark.parametrize(("spread", "is_warned_of"), [(0.7, True), (0.05, False)])
def test_a_correlated_pair_is_warned_of_unless_both_are_known_well(spread, is_warned_of):
    priors = load_model(SIR | {"priors": dict.fromkeys(["beta", "rho"], "LogNormal(0, 1)")}).priors
    values = np.exp(np.random.default_rng(0).normal(0, spread, (1000, 1)) * [1, -1])
    found = about_parameters(Priors(priors), values)
    assert any("apart poorly" in one for one in found) == is_warned_of


def test_the_factors_of_a_product_are_warned_of_though_no_two_are_closely_correlated():
    priors = dict.fromkeys(["beta", "rho", "first", "change"], "LogNormal(0, 1)")
    logs = np.random.default_rng(0).normal(0, 0.7, (1000, 4))
    logs[:, 2] = -logs[:, 0] - logs[:, 1]
    found = about_parameters(Priors(load_model(SIR | {"priors": priors}).priors), np.exp(logs))
    assert any("tell beta, rho and first apart poorly" in one for one in found)


def test_one_false_zero_among_many_values_is_warned_of():
    large = {"parameters": {"size": 10**4}}
    data = generated(days=60, **large)
    data.loc[data.time == 20, "cases"] = 0
    with pytest.warns(UserWarning, match=r"may be an error.*cases at time 20 is 0"):
        calibrate(SIR, data, gaps="zero", **large, **QUICK)


def test_a_value_fixes_a_parameter_with_a_prior():
    found = calibrate(SIR, generated(), parameters={"rho": 0.5, "gamma": 0.25}, **QUICK)
    assert holds(found, {"beta": 0.6}) and "rho" not in found.draws and not found.warnings


def test_the_seed_of_a_forecast_decides_only_the_noise_of_the_observations(posterior):
    one, again, other = (posterior.forecast(2, runs=50, seed=seed) for seed in (1, 1, 2))
    assert one.equals(again) and one.I.equals(other.I) and not one.cases.equals(other.cases)


def test_an_unconverged_result_is_no_answer(tmp_path):
    with pytest.warns(UserWarning, match="budget"):
        calibrate(SIR, generated(), budget=300).save(tmp_path / "short.parquet")
    found = load_posterior(tmp_path / "short.parquet")
    assert not found.converged
    assert found.summary[["median", "low", "high"]].isna().all(axis=None)
    with pytest.raises(ValueError, match="has not converged"):
        found.forecast(7)


def test_a_saved_posterior_has_its_dates_and_gives_the_same_forecast(posterior, tmp_path):
    posterior.save(tmp_path / "posterior.parquet")
    loaded = load_posterior(tmp_path / "posterior.parquet")
    pd.testing.assert_frame_equal(loaded.summary, posterior.summary)
    pd.testing.assert_frame_equal(loaded.draws, posterior.draws)
    pd.testing.assert_frame_equal(loaded.forecast(4), posterior.forecast(4))
    assert repr(loaded) == repr(posterior)


def test_a_saved_posterior_has_its_towns_groups_and_contacts(tmp_path):
    keywords = AGES | {
        "matrix": Matrix(np.array([[9000, 800], [300, 4000]]), ("Aby", "Bby")),
        "contacts": {"home": np.array(AGES["contacts"]), "school": [[3, 0], [0, 0]]},
        "initial": {"E": {("Aby", "young"): np.int64(60), 1: "seeds"}},
        "schedule": ({"day": 3, "travel": 0.5},),
    }
    data = generated(WITH_AGES, days=8, by=["group"], **keywords)
    found = calibrate(WITH_AGES, data, **keywords, effective_draws=200)
    assert holds(found, {"beta[young]": 0.06, "beta[old]": 0.04})
    found.save(tmp_path / "posterior.parquet")
    by_town = found.forecast(2, by=["town"], runs=20)
    assert by_town.town.unique().tolist() == ["Aby", "Bby"]
    loaded = load_posterior(tmp_path / "posterior.parquet")
    pd.testing.assert_frame_equal(loaded.forecast(2, by=["town"], runs=20), by_town)


def test_another_table_is_no_posterior(tmp_path):
    with TableWriter({"a": tmp_path / "a.parquet"}, parameters={}, seed=0, sources={}) as writer:
        writer.append("a", generated())
    with pytest.raises(ValueError, match="holds no posterior"):
        load_posterior(tmp_path / "a.parquet")
    generated().to_csv(tmp_path / "draws.csv")
    generated().to_parquet(tmp_path / "data.parquet")
    for path in (tmp_path / "draws.csv", tmp_path / "data.parquet", tmp_path):
        with pytest.raises(ValueError, match="holds no posterior"):
            load_posterior(path)


def test_values_in_a_series_or_as_fractions_are_stored(tmp_path):
    by_group = pd.Series({"young": 0.3, "old": 0.2})
    posterior = calibrate(
        SIR | {"priors": {"beta": "Uniform(0.3, 1)"}},
        {"time": [1, 2, 3, 4], "cases": [1, 2, 4, 5]},
        groups={"young": 600, "old": 400},
        initial={"I": 5},
        parameters={"gamma": by_group, "rho": Fraction(1, 2)},
        schedule=[{"day": 2, "gamma": 2 * by_group}],
        effective_draws=400,
    )
    posterior.save(tmp_path / "fit.parquet")
    assert load_posterior(tmp_path / "fit.parquet").forecast(3).equals(posterior.forecast(3))
