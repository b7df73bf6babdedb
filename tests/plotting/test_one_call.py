"""`plot_simulation`, `plot_posterior`, and the plot of a calibration's outputs."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from epipipe import calibrate, plot_posterior, plot_simulation, simulate
from epipipe.plotting.calibration import plot_outputs
from support.outbreak_models import SIR

KINDS = {"I": "compartment", "onset": "transition", "drift": "process", "Rt": "output"}
WITH_RT = SIR | {"outputs": {"Rt": "R0 * S / N"}}


def runs_in(*towns):
    """Three runs. In the middle one, I and Rt are the time plus the town's position."""
    rows = [
        (run, time, town, time + at + run - 1, time * 10, time / 8, time + at + run - 1.0)
        for run, time, (at, town) in product(range(3), range(3), enumerate(towns, start=1))
    ]
    table = pd.DataFrame(rows, columns=["run", "time", "town", *KINDS])
    table.attrs["kinds"] = KINDS
    return table


def lines(figure):
    """Of each panel. A level line across it is [1, 1]."""
    return {
        axes.get_title("left") or axes.get_title(): [[*one.get_ydata()] for one in axes.lines]
        for axes in figure.axes
    }


def test_counts_are_summed_over_towns_and_outputs_and_processes_are_not():
    figure = plot_simulation(runs_in(0, 1).sort_values(["town", "I"]))
    assert lines(figure) == {
        "I": [[3, 5, 7]],
        "onset, per day": [[20, 40]],
        "drift": [[0, 1 / 8, 2 / 8]],
        "Rt": [[1, 2, 3], [2, 3, 4], [1, 1]],
    }
    assert [one.get_text() for one in figure.legends[0].texts] == [" town 0", " town 1"]
    assert figure.get_supylabel() == "" and figure._repr_png_().startswith(b"\x89PNG")


def test_later_rows_keep_their_first_count():
    assert lines(plot_simulation(runs_in(0).query("time > 0"), "onset")) == {
        "onset, per day": [[10, 20]]
    }


def test_what_may_overlap_or_is_of_no_known_kind_is_not_summed():
    bare = runs_in("A", "B")
    bare.attrs = {}
    for table in (bare, runs_in("A", ""), runs_in("A", "B").rename(columns={"town": "region"})):
        assert lines(plot_simulation(table, ["I"])) == {"I": [[1, 2, 3], [2, 3, 4]]}


def test_an_output_is_drawn_where_some_runs_have_it():
    table = runs_in(0)
    table.loc[(table.time == 1) | (table.run == 0), "Rt"] = np.nan
    median, _ = lines(plot_simulation(table, ["Rt"]))["Rt"]
    np.testing.assert_array_equal(median, [1.5, np.nan, 3.5])


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ("runs.csv", None, "must be a result of simulate"),
        (runs_in(0)[:0], None, "with some rows"),
        (runs_in(0), ["onsett"], "no 'onsett' to draw.*onset"),
        (runs_in(0), [], "no column to draw"),
        (runs_in(0, 1).query("I > 1"), None, "one row for each run"),
        (runs_in(0, 1).drop(columns="town"), None, "one row for each run"),
    ],
)
def test_what_cannot_be_drawn_is_refused(table, columns, message):
    with pytest.raises(ValueError, match=message):
        plot_simulation(table, columns)


@pytest.fixture(scope="module")
def posterior():
    data = simulate(SIR, method="ode", days=14, observe=True, seed=3).query("time > 0")
    return calibrate(WITH_RT, data[["time", "cases"]], chains=2, effective_draws=200)


def test_a_posterior_is_drawn_with_its_outputs_and_forecasts(posterior):
    closure = [{"day": 14, "beta": "beta / 2"}]
    cases, rt = plot_posterior(posterior, 3, what_if={"closure": closure}).axes
    assert [axes.get_title("left") for axes in (cases, rt)] == ["cases", "Rt"]
    drawn = {line.get_label(): line.get_xydata() for line in rt.lines}
    fitted = posterior.states().groupby("time").Rt.median()
    assert drawn["Fit"][:, 1] == pytest.approx(fitted[drawn["Fit"][:, 0]].to_numpy(), rel=0.002)
    for label, schedule in (("Forecast", ()), ("What if: closure", closure)):
        expected = posterior.forecast(3, schedule).groupby("time").Rt.median()
        assert drawn[label][:, 0].tolist() == [14, 15, 16, 17]
        assert drawn[label][:, 1] == pytest.approx([fitted[14], *expected], rel=0.002)
    assert [line.get_label() for line in plot_posterior(posterior).axes[0].lines] == [
        "Model",
        "Data",
    ]


def test_a_forecast_and_the_states_are_drawn_like_a_simulation(posterior):
    for table in (posterior.forecast(3), posterior.states()):
        (drawn,) = lines(plot_simulation(table, ["infection"]))["infection, per day"]
        assert drawn == pytest.approx([*table.query("time > 0").groupby("time").infection.median()])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"posterior": "posterior.parquet"}, "result of calibrate or load_posterior; got str"),
        ({"days": -1}, "days should be greater"),
        ({"what_if": {"a": []}}, "needs days"),
        ({"days": 3, "what_if": [{"day": 15, "beta": 0}]}, "give each schedule a name"),
    ],
)
def test_wrong_arguments_for_a_posterior_are_refused(posterior, keywords, message):
    with pytest.raises(ValueError, match=message):
        plot_posterior(**{"posterior": posterior} | keywords)


def test_of_many_towns_all_medians_are_drawn_and_the_highest_with_bands():
    rows = [("", "Rt", time, f"T{town}", time > 1, town) for town in range(30) for time in range(3)]
    table = pd.DataFrame(
        rows, columns=["what_if", "output", "time", "town", "is_forecast", "median"]
    )
    table = table.assign(low_50=0, high_50=40, low_95=0, high_95=50)
    drawn = lines(plot_outputs(table))
    assert list(drawn) == ["Rt: all 30 medians", "Rt in T29", "Rt in T28", "Rt in T27"]
    assert drawn["Rt: all 30 medians"][:61] == [[town] * 2 for town in range(30)] * 2 + [[1, 1]]
    assert len(plot_outputs(table[table["median"] < 5]).axes) == 5
