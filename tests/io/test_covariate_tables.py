"""Reading tables of covariates and of parameters by place."""

import re
from datetime import date

import pandas as pd
import pytest

from epipipe.errors import InputError
from epipipe.io.covariates import read_covariates

MARCH_1 = (date(2020, 3, 1) - date(1970, 1, 1)).days
DATES = pd.to_datetime(["2020-03-01", "2020-03-15"])
PLACES = "location,time,doses\n06,0,1\n06,5,2\nNA,0,3\nNA,5,4\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Each text becomes a file: a.csv, then b.csv."""
    monkeypatch.chdir(tmp_path)

    def reader(*tables, covariates=("doses",), location=None, style="keyword"):
        given = list(tables)
        for at, text in enumerate(tables):
            if isinstance(text, str):
                given[at] = f"{'ab'[at]}.csv"
                (tmp_path / given[at]).write_text(text)
        given = given if len(given) > 1 else next(iter(given), None)
        return read_covariates(given, covariates, ["beta", "N"], location, style)

    return reader


@pytest.mark.parametrize(
    "table",
    [
        "date,doses,remark\n2020-03-01,1.5,\n2020-03-15,2000,late\n",
        "Vaccination plan\n\nDato;Doses\n01.03.2020;1,5\n15.03.2020;2 000\nSource: FHI\n",
        "time,date,doses\n0,2020-03-01 18:00,1.5\n14,2020-03-15 17:00,2000\n",
        "date,doses\n43891,1.5\n43905,2000\n",
        pd.DataFrame({"doses": [1.5, 2000]}, DATES),
        {"date": [date(2020, 3, 1), "2020-03-15"], "doses": [1.5, 2000]},
        {"doses": pd.Series([1.5, 2000], DATES)},
    ],
)
def test_a_date_stands_for_that_very_day(read, table):
    ((name, rows),) = read(table).items()
    assert (name, rows.has_dates, rows.town, rows.group) == ("doses", True, None, None)
    assert (rows.time.tolist(), rows.value.tolist()) == ([MARCH_1, MARCH_1 + 14], [1.5, 2000])


def test_rows_keep_their_order_their_numbers_and_their_codes(read):
    rows = read("day,town,group,doses\n7.5,0301,05-09,1\n\n-2,1103,80+,0\n")["doses"]
    assert (rows.source, rows.row.tolist(), rows.time.tolist()) == ("a.csv", [2, 4], [7.5, -2])
    assert (rows.town, rows.group, rows.has_dates) == (["0301", "1103"], ["05-09", "80+"], False)


def test_a_table_without_times_gives_parameters_too(read):
    found = read("town,beta,area\nA,0.3,x\nB,0.4,\n", {"doses": 5, "N": 100})
    values = {name: rows.value.tolist() for name, rows in found.items()}
    assert values == {"beta": [0.3, 0.4], "doses": [5], "N": [100]}
    assert (found["beta"].time, found["N"].source) == (None, "covariates[1]")


def test_series_keep_their_own_dates(read):
    given = {"doses": pd.Series([1, 2], DATES), "pop": pd.Series([9], DATES[1:])}
    found = read(given, covariates=["doses", "pop"])
    assert found["pop"].time.tolist() == [MARCH_1 + 14]


@pytest.mark.parametrize(("location", "values"), [("06", [1, 2]), ("6", [1, 2]), ("na", [3, 4])])
def test_a_location_chooses_among_the_rows_of_the_tables_that_have_one(read, location, values):
    found = read(PLACES + "other,0,\n", "beta\n0.3\n", location=location)
    assert (found["doses"].value.tolist(), found["beta"].value.tolist()) == (values, [0.3])


def test_a_model_without_covariates_needs_no_table(read):
    assert read(covariates=()) == {}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (["time,doses\n0,1\n1,\n2,3\n"], "a.csv, row 3, column 2: doses has no value here"),
        (["time,doses\n0,1\n1,2\n2,NA\n"], "a.csv, row 4, column 2: doses has no value here"),
        ([{"time": [0, 1], "doses": [1, None]}], "covariates, row 1, doses: doses has no value"),
        (["date,doses\n2020-03-01,many\n2020-03-02,1\n"], "row 2, column 2: 'many' is not a"),
        (["time,doses\n0,1\n,2\n"], "a.csv, row 3, column 1: the time is missing"),
        (["town,doses\nA,1\n,2\n"], "a.csv, row 3, column 1: the town is missing"),
        ([], "covariate doses; give one with covariates="),
        (["beta,dose\n1,2\n"], "covariate doses; a.csv has 'beta', 'dose'"),
        (["doses\n1\n", "time,doses\n0,1\n"], "a.csv and b.csv both have a column doses"),
        (["time,doses,doses\n0,1,2\n"], "a.csv has 2 columns titled doses"),
        (["doses\n1\n", "time,x\n0,1\n"], "b.csv has no column that is named after a covariate"),
        (["time,doses,beta\n0,1,2\n"], "a.csv has times, but its column beta is a parameter"),
        (["doses,n\n1,2\n"], "a.csv has a column n, and the model a parameter N"),
        (["time,doses\n"], "a.csv has no rows of data"),
        ([PLACES], "a.csv has the locations '06', 'NA'; choose one with location=\"NAME\", or"),
        (["location,doses\nA,1\n", "location,N\nB,1\n"], "before it have the locations 'A', 'B'"),
        (["date,doses\n01/02/2020,1\n01/03/2020,2\n"], "month first; write dates such as 2020"),
        (["time;doses\n0;315\n1;1.489\n"], "for thousands; write thousands without a mark"),
        (["week,doses\n1,1\n2,2\n"], "a.csv needs a column named time, date, town or group"),
        (["month,day,doses\n3,1,1\n3,2,2\n"], "a.csv needs a column named time, date, town or"),
        (["time (weeks),doses\n1,1\n2,2\n"], "the column 'time (weeks)' counts weeks"),
        ([{"time": [0, 1], "doses": [1]}], "the columns of covariates must be sequences of one"),
        ([3], "covariates must be a path, a DataFrame or a dict of columns; got int"),
    ],
)
def test_refusals(read, tables, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(*tables)


def test_a_location_must_be_there_and_be_spelt_in_one_way(read):
    with pytest.raises(InputError, match="no row has 'Oslo' in the column 'location'"):
        read(PLACES, location="Oslo")
    with pytest.raises(InputError, match=r"row 3.* is spelt differently. Correct it$"):
        read("location,time,doses\nSt Ives,0,1\nSt. Ives,1,2\n", location="St Ives")
    with pytest.raises(InputError, match="choose one with --location NAME"):
        read(PLACES, style="flag")
