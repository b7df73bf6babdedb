"""The data of a calibration: which columns are read, and what each count covers."""

from datetime import date

import pandas as pd
import pytest

from epipipe.errors import InputError
from epipipe.io.options import reading_from, surveillance_roles
from epipipe.io.surveillance import read_regions, read_surveillance

_ = None


def read(data, observations=("cases",), start=None, **options):
    reading = reading_from(options, surveillance_roles(observations), "keyword")
    return read_surveillance(data, observations, start, reading)


def counts(data, **chosen):
    rows = data.rows[(data.rows[list(chosen)] == pd.Series(chosen)).all(axis=1)]
    return list(rows[["since", "time", "value"]].itertuples(index=False, name=None))


@pytest.fixture
def file(tmp_path):
    def written(text, name="data.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


def test_numbers_start_at_zero_and_are_sorted():
    data = read({"time": [2, 1, 3], "cases": [5, 0.5, 7]})
    assert counts(data) == [(0, 1, 0.5), (1, 2, 5), (2, 3, 7)]
    assert (data.start, data.start_date, data.warnings) == (0, None, ())
    assert read_surveillance(data, ["cases"]) is data


@pytest.mark.parametrize(
    ("title", "times", "start", "days"),
    [
        ("date", ["2020-03-08", "2020-03-15"], date(2020, 3, 1), [7, 14]),
        ("date", ["2020-03-08 18:00", "2020-03-09 17:00"], date(2020, 3, 7), [1, 2]),
        ("week", ["2020-W53", "2021-W01"], date(2020, 12, 27), [7, 14]),
        ("week", ["2020-W10"], date(2020, 3, 1), [7]),
        ("month", ["2021-02", "2021-03", "2021-04"], date(2021, 1, 31), [28, 59, 89]),
    ],
)
def test_dates_start_one_interval_before_the_first(title, times, start, days):
    data = read({title: times, "cases": [1] * len(times)})
    assert (data.start, data.start_date, [*data.rows.time]) == (0, start, days)


def test_a_file_with_titles_a_footer_and_its_own_names(file):
    text = "Weekly report\n\nDato;Innlagt;note\n02.03.2020;1 200;x\n09.03.2020;3;\nTotal;1203;\n"
    for observation, options in (
        ("innlagt", {}),
        ("admitted", {"column": {"admitted": "Innlagt"}}),
    ):
        data = read(file(text), [observation], date(2020, 2, 24), **options)
        assert counts(data, observation=observation) == [(0, 7, 1200), (7, 14, 3)]


def test_a_blank_loses_its_interval_and_an_uneven_series_has_no_gaps():
    assert counts(read({"time": range(1, 7), "cases": [1, 2, _, 4, 5, 3]}))[2] == (3, 4, 4)
    assert counts(read({"time": [1, 2, 4, 7, 11], "cases": [1] * 5}))[-1] == (7, 11, 1)


def test_weekly_deaths_beside_daily_cases_cover_their_weeks():
    deaths = [{7: 1, 14: 2, 28: 4, 35: 5}.get(day) for day in range(1, 36)]
    data = read({"time": range(1, 36), "cases": [1] * 35, "deaths": deaths}, ["cases", "deaths"])
    assert counts(data, observation="deaths") == [(0, 7, 1), (7, 14, 2), (21, 28, 4), (28, 35, 5)]
    assert data.rows.time.is_monotonic_increasing


def test_a_dict_may_hold_series_with_their_own_dates():
    daily = pd.Series(1, pd.date_range("2024-01-01", periods=14))
    weekly = pd.Series([2, 3], pd.period_range("2024-01-01", periods=2, freq="W"))
    data = read({"cases": daily, "deaths": weekly}, ["cases", "deaths"])
    assert counts(data, observation="deaths") == [(0, 7, 2), (7, 14, 3)]
    assert len(data.rows) == 16 and str(data.start_date) == "2023-12-31"


def test_a_period_stands_for_its_last_day():
    data = read(pd.DataFrame({"cases": [5, 6]}, pd.period_range("2024-01", periods=2, freq="M")))
    assert counts(data) == [(0, 31, 5), (31, 60, 6)]


def test_scattered_blanks_are_no_coarser_series():
    data = read({"time": range(1, 9), "cases": [1, _, 3, _, 5, 6, _, 8]})
    assert {time - since for since, time, _ in counts(data)} == {1}


def test_two_tables_may_stand_one_below_the_other():
    daily = pd.DataFrame({"time": range(1, 15), "cases": 1})
    weekly = pd.DataFrame({"time": [7, 14], "deaths": [2, 3]})
    data = read(pd.concat([daily, weekly]), ["cases", "deaths"])
    assert counts(data, observation="deaths") == [(0, 7, 2), (7, 14, 3)]
    assert len(data.rows) == 16


def test_a_blank_row_tells_what_the_first_count_covers():
    assert counts(read({"time": [19, 20, 21], "cases": [_, 1, 2]}))[0] == (19, 20, 1)


def test_rows_before_the_period_tell_what_its_first_count_covers():
    data = read({"time": range(1, 9), "cases": [1, 2, 3, 4, 5, 6, 5, 4]}, since=5, until=6)
    assert counts(data) == [(4, 5, 5), (5, 6, 6)]


def test_whom_a_row_counts(file):
    text = "time,kommune,region,group,cases\n1,0301,East,,1\n1,,East,old,2\n1,,,,3\n2,,,Total,4\n"
    data = read(file(text), column={"town": "kommune"})
    assert sorted(data.rows.drop(columns="observation").itertuples(index=False, name=None)) == [
        ("", "", "", 1, 0, 3),
        ("", "", "", 2, 1, 4),
        ("", "East", "old", 1, 0, 2),
        ("0301", "", "", 1, 0, 1),
    ]


def test_chosen_rows_are_added_up():
    table = {"time": [1, 1, 2, 2, 3, 3], "group": [*"ababab"], "cases": [1, 2, 3, _, 5, 6]}
    assert counts(read(table, where={"group": "*"}), group="") == [(0, 1, 3), (2, 3, 11)]
    assert counts(read(table, where={"group": "b"}), group="b") == [(0, 1, 2), (2, 3, 6)]


def test_an_observation_without_data_gets_a_warning():
    (warning,) = read({"time": [1], "cases": [1]}, ["cases", "deaths"]).warnings
    assert "deaths" in warning and 'column={"deaths": "TITLE"}' in warning


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,n\n1,2\n", {}, r"named after an observation of the model \(cases\)"),
        ("x,cases\n1,2\n", {}, "needs a column named time or date"),
        ("time,cases\n", {}, "no rows of data"),
        ("time,cases\n1,\n2,NA\n", {}, "no values of cases"),
        ("time,cases\n1,2\n2,<5\n", {}, "row 3, column 2: '<5' is not a number"),
        ("time,cases\n-1,2\n", {}, "at time -1, before the start at time 0"),
        ("date,cases\n2020-03-01,2\n", {"start": "2020-03-02"}, "on 2020-03-01, before the start"),
        ("time,cases\n1,2\n", {"start": "2020-03-02"}, "start must be a number"),
        ("time,town,cases\n1,Oslo,2\n1,OSLO,3\n", {}, "row 3: this time comes twice"),
        ("time,cases\n1,2\n1.0,3\n", {}, "row 3: this time comes twice"),
        ("time,sex,cases\n1,f,2\n1,m,3\n2,f,1\n2,m,1\n", {}, "'sex' .* tells repeated times apart"),
        ("time,sex,cases\n1,f,2\n1,all,3\n", {"where": {"sex": "*"}}, "counted twice"),
        ("date,cases\n2020-03-01,2\n", {"time_unit": "week"}, "rates are per day"),
        ("time,cases\n1,2\n", {"observed": "cumulative"}, "take two totals"),
    ],
)
def test_errors(file, text, options, message):
    with pytest.raises(InputError, match=message):
        read(file(text), **options)


def test_regions_from_a_table_or_yaml(file):
    expected = {"east": ["0301", "Ås"], "west": ["Bergen"]}
    assert read_regions(file("Town;Region\n0301;east\nBergen;west\nÅs;east\n")) == expected
    assert read_regions(file("east: [0301, Ås]\nwest: Bergen\n", "regions.yaml")) == expected
    with pytest.raises(InputError, match="needs the columns region and town"):
        read_regions(file("town,county\n1,2\n"))
    with pytest.raises(InputError, match="line 1"):
        read_regions(file("- east\n", "regions.yaml"))
