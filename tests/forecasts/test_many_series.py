"""`forecast`, for several locations, origins and versions of the data."""

import numpy as np
import pandas as pd
import pytest

import flusight
from epipipe import calibrate, forecast, simulate
from epipipe.errors import InputError
from support.hub import LOCATIONS, MODEL, QUICK, WEEKS, counts, versions, write_tasks
from support.pipeline import REAL_DATA


def quick(data, **keywords):
    return forecast(MODEL, data, **{"locations": LOCATIONS} | QUICK | keywords)


def same(one, other):
    pd.testing.assert_frame_equal(one.reset_index(drop=True), other.reset_index(drop=True))


@pytest.fixture(scope="module")
def season():
    return quick(versions(5, 6, 8), origins="all")


def test_the_quantiles_have_a_row_for_each_origin_location_horizon_and_level(season):
    table = season.quantiles
    assert list(table) == ["origin", "location", "series", "horizon", "date", "quantile", "value"]
    assert len(table) == 3 * 3 * 4 * 23 and list(table.origin.unique()) == list(WEEKS[[5, 6, 8]])
    assert list(table.location.unique()) == ["01", "02", "US"] and {*table.series} == {"cases"}
    assert ((table.date - table.origin).dt.days == 7 * table.horizon).all()
    assert (np.diff(table.value.to_numpy().reshape(-1, 23)) >= 0).all()


def test_a_forecast_sees_only_its_own_version_and_location(season):
    data = versions(5, 6, 8)
    is_its_own = (data.as_of == WEEKS[6] + pd.Timedelta(days=4)) & (data.location == "02")
    data.loc[~is_its_own, "cases"] *= 2
    alone = quick(data, origins=[WEEKS[6]], threads=2).quantiles
    before = season.quantiles[season.quantiles.origin == WEEKS[6]]
    same(alone.query("location == '02'"), before.query("location == '02'"))
    assert (alone.value.to_numpy() != before.value.to_numpy()).mean() > 0.5


def test_without_versions_later_rows_change_nothing_and_the_scores_come_with_a_warning():
    data, origin = counts(), f"{WEEKS[6]:%Y-%m-%d}"
    found = quick(data, origins=f"{origin}..{origin}")
    same(found.quantiles, quick(data[data.date <= origin]).quantiles)
    data.loc[data.date > origin, "cases"] = 7
    same(found.quantiles, quick(data, origins=[origin]).quantiles)
    with pytest.warns(UserWarning, match="flatters the scores"):
        assert len(found.scores()) == 12


def test_the_warnings_of_single_fits_are_gathered_by_location():
    with pytest.warns(UserWarning, match="^For .*: A step of 1 is coarse") as caught:
        quick(counts(), method="binomial", dt=1)
    assert all(name in " ".join(str(one.message) for one in caught) for name in ("'02'", "'US'"))


def test_it_agrees_with_a_calibration_and_its_forecast():
    data = counts().query("location == '01'")[["date", "cases"]][:7]
    ours = forecast(MODEL, data, horizon=2, observed="incidence").quantiles.query("horizon == 2")
    posterior = calibrate(MODEL, data, chains=2, effective_draws=500, observed="incidence")
    draws = posterior.forecast(14).groupby("run").cases.last().to_numpy()
    below = (draws[:, None] <= ours.value.to_numpy()).mean(axis=0)
    assert np.abs(below - ours["quantile"]).max() < 0.08
    assert (
        np.abs((draws[:, None] <= 1.15 * ours.value.to_numpy()).mean(axis=0) - below).max() > 0.08
    )


def test_a_model_without_chance_is_forecast_by_mcmc_and_times_need_no_dates():
    model = MODEL | {"processes": {}, "define": {"drift": "0"}}
    data = {"time": range(7, 50, 7), "cases": counts().cases[:7]}
    found = forecast(model, data, horizon=2, effective_draws=200, observed="incidence").quantiles
    assert found[["origin", "date"]].drop_duplicates().to_numpy().tolist() == [[49, 56], [49, 63]]
    assert {*found.location} == {"all"}


def test_horizons_count_from_the_origin_if_the_last_report_is_missing():
    data = counts()[lambda table: table.date <= WEEKS[7]].astype({"cases": float})
    data.loc[(data.location == "01") & (data.date == WEEKS[7]), "cases"] = np.nan
    found = quick(data).quantiles
    assert (found.groupby("location").date.min() == WEEKS[8]).all()
    same(found, quick(data.fillna(0)).quantiles)  # a 0 among hundreds is no report either


def test_a_location_that_fails_is_named_and_the_others_finish():
    data = counts().astype({"cases": float})
    data.loc[data.location == "02", "cases"] += 0.5
    with pytest.warns(UserWarning, match="location 02 has no forecast from 2024-12-28: .*whole"):
        found = quick(data)
    assert {*found.quantiles.location} == {"01", "US"} and list(found.failures.location) == ["02"]


def test_a_hubs_file_is_read_as_it_comes(tmp_path):
    table = counts().rename(columns={"cases": "value"}).sample(frac=1, random_state=0)
    table.assign(location_name="x", weekly_rate=table.value / 7).to_csv(
        tmp_path / "a.csv", index=False
    )
    LOCATIONS.to_csv(tmp_path / "locations.csv", index=False)
    found = quick(tmp_path / "a.csv", locations=tmp_path / "locations.csv")
    same(found.quantiles, quick(counts()).quantiles)


def test_the_table_of_locations_chooses_among_them():
    with pytest.warns(UserWarning, match="leaves out 'US'"):
        assert {*quick(counts(), locations=LOCATIONS[:2]).quantiles.location} == {"01", "02"}


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        ({}, {"locations": None}, "needs each location's population"),
        ({}, {"locations": LOCATIONS.assign(location=[*"abc"])}, "have none of them"),
        ({}, {"origins": [WEEKS[7]]}, "last date of a version, and 2024-11-30 is none"),
        ({"as_of": WEEKS[2]}, {}, "cannot have been known then"),
        ({}, {"horizon": 0}, "horizon"),
        ({}, {"orgins": "all"}, "did you mean origins"),
    ],
)
def test_refusals(change, keywords, message):
    with pytest.raises(InputError, match=message):
        quick(versions(6).assign(**change), **keywords)


def test_the_scores_are_twice_the_mean_quantile_loss(season):
    scores = season.scores(counts())
    assert len(scores) == 3 * (4 + 4 + 3)
    rows = season.quantiles.merge(counts())
    for name, scale in (("wis", np.positive), ("wis_log", np.log1p)):
        error = scale(rows.value) - scale(rows.cases)
        loss = ((error >= 0) - rows["quantile"]) * error
        right = 2 * loss.groupby([rows.origin, rows.location, rows.horizon]).mean()
        assert scores[name].to_numpy() == pytest.approx(right.to_numpy())
    limits = rows.value.to_numpy().reshape(-1, 23)
    assert scores.coverage_95.equals(scores.observed.between(limits[:, 1], limits[:, 21]))
    assert not season.scores().observed.equals(scores.observed)  # those of the latest version
    naive = season.compare(counts(), by="horizon").query("model == 'baseline'")
    means = scores.groupby("horizon").mean(numeric_only=True)
    assert naive.relative_wis.to_numpy() == pytest.approx(means.wis / means.baseline_wis)


def test_a_submission_has_the_hubs_dates_horizons_and_whole_numbers(season, tmp_path):
    files = season.submissions(write_tasks(tmp_path / "tasks.json", [0.25, 0.5]), "a-b")
    assert list(files) == ["2024-11-23-a-b.csv", "2024-11-30-a-b.csv", "2024-12-14-a-b.csv"]
    lines = files["2024-11-23-a-b.csv"].to_csv(index=False).splitlines()
    value = int(season.quantiles.query("quantile == 0.25").value.iloc[0])
    assert lines[1] == f"2024-11-23,wk inc,0,01,2024-11-23,quantile,0.25,{value}"
    assert lines[-1].startswith("2024-11-23,wk inc,3,US,2024-12-14,quantile,0.5,")
    assert len(lines) == 1 + 3 * 4 * 2


@pytest.mark.parametrize(
    ("tasks", "name", "message"),
    [
        ({}, "a-b-c", "a name like team-model"),
        ({"levels": [0.333]}, "a-b", "asks for none of the quantiles"),
        ({"location": {"optional": ["01", "02"]}}, "a-b", "does not take the location US"),
        ({"horizon": {"required": [-1, 0, 1, 2, 3]}}, "a-b", "requires the horizon -1"),
        ({"reference_date": {"optional": ["2024-11-23"]}}, "a-b", "no round .* after 2024-11-23"),
        ({"age": {"required": ["0-4"]}}, "a-b", "asks for age"),
    ],
)
def test_what_a_hub_would_refuse_is_refused(season, tmp_path, tasks, name, message):
    with pytest.raises(InputError, match=message):
        season.submissions(write_tasks(tmp_path / "tasks.json", **tasks), name)


def test_other_models_are_scored_on_the_forecasts_that_both_made(season, tmp_path):
    hub = write_tasks(tmp_path / "tasks.json")
    name, table = next(iter(season.submissions(hub, "same-values").items()))
    table.to_csv(tmp_path / name, index=False)
    table.assign(value=0).to_parquet(tmp_path / "2024-11-23-all-zero.parquet")
    found = season.compare(counts(), others=tmp_path, hub=hub).set_index("model")
    assert found.forecasts.to_dict() == {
        "this model": 33,
        "baseline": 33,
        "all-zero": 12,
        "same-values": 12,
    }
    assert found.relative_wis["same-values"] == found.relative_wis_log["same-values"] == 1
    assert found.wis["all-zero"] == pytest.approx(season.scores(counts()).observed[:12].mean())


def test_the_model_of_influenza_covers_its_own_seasons():
    how = {"method": "ode", "start": "2023-07-01", "days": 259, "every": 7, "observe": True}
    runs = (
        simulate("influenza", runs=8, **how).query("time > 0").rename(columns={"run": "location"})
    )
    data = runs[["location", "date", "admissions"]]
    origins = list(data.date.unique()[12:34:7])
    found = forecast("influenza", data, origins=origins, parameters={"population": 1e6}, **QUICK)
    with pytest.warns(UserWarning, match="as_of"):
        scores = found.scores()
    assert scores.coverage_95.mean() > 0.85 and 0.3 < scores.coverage_50.mean() < 0.7
    assert scores.wis_log.mean() < scores.baseline_wis_log.mean()


@pytest.mark.skipif(
    not (REAL_DATA / "flusight/scores_2024-25.csv").exists(),
    reason="public files cannot be committed; set EPIPIPE_TEST_DATA to a folder that has flusight/",
)
@pytest.mark.filterwarnings("ignore:The table of locations")
def test_our_scores_of_the_baseline_are_the_hubs():
    folder = REAL_DATA / "flusight"
    locations = pd.read_csv(folder / "locations.csv", dtype=str)[1::4]
    data = folder / "versions_2024-25.parquet"
    found = forecast("influenza", data, locations=locations, origins=["2025-01-25"])
    ours = found.scores(folder / "truth_2024-25.csv")
    means = flusight.beside_the_hub(ours, folder / "scores_2024-25.csv")[["wis", "wis_log"]]
    assert (means.loc["our baseline"] / means.loc["FluSight-baseline"]).between(0.92, 1.08).all()
    assert list(found.submissions(folder / "tasks.json", "a-b")) == ["2025-02-01-a-b.csv"]
