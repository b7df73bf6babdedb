"""Bands, the hubverse format, scores and their plots, from predictions that are made up."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epipipe import load_model
from epipipe.errors import InputError
from epipipe.inference.posterior_tables import densities
from epipipe.inference.predictions import (
    LEVELS,
    Predicted,
    bands,
    baseline,
    hubverse_table,
    score,
    weighted_interval_score,
)
from epipipe.inference.priors import Priors
from epipipe.inference.problem import split_off_the_end
from epipipe.io.surveillance import read_surveillance
from epipipe.plotting.calibration import MOST_PANELS, plot_fit_bands, plot_forecast, plot_priors

WEEKS = pd.date_range("2020-03-07", periods=5, freq="7D")


def weekly(cases, **more):
    return read_surveillance({"date": WEEKS, "cases": cases, **more}, ["cases", "deaths"])


def even(rows):
    """Each of 1 to 1000 once, so that the quantile at a level is 1000 times that level."""
    draws = np.tile(np.arange(1.0, 1001)[:, None], len(rows))
    return Predicted(rows, draws, draws / 10)


def test_bands():
    data = weekly([1, 2, 3, 4, 5], group=["old"] * 5)
    last = bands(even(data.rows), data).iloc[-1]
    assert (last.series, last.date, last.value) == ("cases in old", WEEKS[-1], 5)
    limits = ["low_95", "low_50", "median", "high_50", "high_95"]
    assert [*last[limits]] == [25, 250, 500, 750, 975]
    assert [last[f"mean_{one}"] for one in limits] == [2.5, 25, 50, 75, 97.5]


def test_hubverse():
    earlier, later = split_off_the_end(weekly([1, 2, 3, 4, 5]), 14)
    table = hubverse_table(even(later), earlier, earlier.end)
    lines = table.to_csv(index=False).splitlines()
    assert lines[0] == (
        "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
    )
    assert lines[1] == "2020-03-21,cases,1,2020-03-28,all,quantile,0.01,10.0"
    assert lines[-1] == "2020-03-21,cases,2,2020-04-04,all,quantile,0.99,990.0"
    assert " ".join(map(str, table.output_type_id[:23])) == (
        "0.01 0.025 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85 "
        "0.9 0.95 0.975 0.99"
    )
    assert table.value.to_numpy() == pytest.approx(1000 * table.output_type_id, abs=1)


def test_hubverse_tells_places_and_groups_apart():
    table = {"time": [1] * 3, "cases": [1] * 3, "town": ["Oslo", "", ""]}
    data = read_surveillance(
        table | {"region": ["", "West", ""], "group": ["", "", "old"]}, ["cases"]
    )
    tasks = hubverse_table(even(data.rows), data, 0)[["location", "group"]].drop_duplicates()
    assert sorted(tasks.to_numpy().tolist()) == [["Oslo", "all"], ["West", "all"], ["all", "old"]]


def test_the_weighted_interval_score_of_worked_cases():
    # Of a point forecast it is the absolute error.
    assert weighted_interval_score(np.full((23, 2), 7.0), np.array([7, 3])) == pytest.approx([0, 4])
    # With the median 1 and every interval from 0 to 2, and the sum of alpha / 2 being 2.285:
    limits = np.repeat([0.0, 1, 2], [11, 1, 11])[:, None]
    scores = weighted_interval_score(limits, np.array([1, 5, -1]))
    widths = 2 * 2.285
    assert 11.5 * scores == pytest.approx([widths, 2 + widths + 11 * 3, 1 + widths + 11 * 1])


def test_the_weighted_interval_score_is_twice_the_mean_quantile_loss():
    rng = np.random.default_rng(1)
    limits, observed = np.sort(rng.normal(size=(23, 50)), axis=0), rng.normal(0, 2, 50)
    losses = ((observed <= limits) - np.array(LEVELS)[:, None]) * (limits - observed)
    assert weighted_interval_score(limits, observed) == pytest.approx(2 * losses.mean(axis=0))


def test_the_baseline_walks_from_the_last_value():
    past = weekly([0, 10, 20, None, 25]).rows  # the change across the blank is no step
    limits = baseline(past, np.array([42.0, 49, 63]))
    assert limits[[0, 8, 14, 22], 0].tolist() == [15, 15, 35, 35]
    assert limits[[0, 5, 11, 17, 22], 1].tolist() == [5, 5, 25, 45, 45]
    assert limits[[0, 11, 22], 2].tolist() == [0, 25, 65]  # counts do not fall below 0


def test_scores_beside_the_baseline():
    earlier, later = split_off_the_end(weekly([9, 9, 9, 500, 900], deaths=[None] * 4 + [1]), 14)
    scores = score(even(later), earlier).set_index(["series", "forecast"])
    model, naive = scores.loc["cases", "model"], scores.loc["cases", "baseline"]
    assert (model.counts, model.coverage_50, model.coverage_95) == (2, 0.5, 1)
    assert (naive.coverage_95, naive.wis, naive.relative_wis) == pytest.approx((0, 691, 1))
    limits = 1000 * np.array(LEVELS)[:, None]
    expected = weighted_interval_score(limits, np.array([500, 900])).mean()
    assert (model.wis, model.relative_wis) == pytest.approx((expected, expected / 691), rel=0.005)
    assert np.isnan(scores.loc["deaths"].relative_wis).all()  # they have no past


def test_something_must_be_left_to_calibrate_on():
    with pytest.raises(InputError, match=r"leaves nothing .* from 2020-03-07 to 2020-04-04"):
        split_off_the_end(weekly([1] * 5), 35)


def test_densities_and_their_plot():
    model = {"compartments": ["S"], "transitions": {"loss": "S -> at a"}, "parameters": {"a": 1}}
    priors = Priors(load_model(model | {"priors": {"a": "Exponential(2)"}}).priors)
    a = stats.norm(1, 0.1).ppf(np.linspace(0, 1, 20_001)[1:-1])
    table = densities(pd.DataFrame({"a": a, "R0": 2 * a, "one": 1}), ["a", "R0", "one"], priors)
    own = table[table.parameter == "a"]
    middles = ((own.low + own.high) / 2).to_numpy()
    assert own.prior.to_numpy() == pytest.approx(2 * np.exp(-2 * middles))
    assert own.posterior.to_numpy() == pytest.approx(stats.norm(1, 0.1).pdf(middles), abs=0.03)
    panels = plot_priors(table).axes
    assert [(axes.get_title(), len(axes.lines)) for axes in panels] == [("a", 1), ("R0", 0)]


def test_the_forecast_plot_shows_what_ifs_and_withheld_data():
    earlier, later = split_off_the_end(weekly([1, 2, 3, 4, 5]), 14)
    future = bands(even(later), earlier)
    forecast = pd.concat([future.assign(what_if=""), future.assign(what_if="closure", median=7)])
    (axes,) = plot_forecast(bands(even(earlier.rows), earlier), forecast).axes
    drawn = {line.get_label(): [*line.get_ydata()] for line in axes.lines[:-1]}
    assert drawn == {
        "Fit": [500] * 3,
        "Forecast": [500] * 3,
        "What if: closure": [500, 7, 7],
        "Data": [1, 2, 3],
        "Withheld data": [4, 5],
    }


def test_of_many_series_the_largest_of_each_observation_are_drawn():
    table = {"time": [1] * 41, "town": [*range(40), ""], "cases": [*range(100, 140), None]}
    data = read_surveillance(table | {"deaths": [None] * 40 + [1]}, ["cases", "deaths"])
    figure = plot_fit_bands(bands(even(data.rows), data))
    largest = [f"cases in {town}" for town in range(39, 40 - MOST_PANELS, -1)]
    assert [axes.get_title() for axes in figure.axes] == [*largest, "deaths"]
    assert f"{MOST_PANELS} largest of 41" in figure.get_suptitle()
