"""An outbreak's counts and times, from the tables in which surveillance data come."""

import numpy as np
import pandas as pd
import pytest

from epipipe.io.options import OUTBREAK_ROLES, reading_from
from epipipe.io.outbreak import read_outbreak
from support.saved import as_text, as_xlsx, written

DATES = pd.date_range("2020-12-30", periods=4)
ISO = list(DATES.strftime("%Y-%m-%d"))
COUNTS = [3, 8, 20, 41]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        content = as_text(content) if isinstance(content, list) else content
        reading = reading_from(options, OUTBREAK_ROLES, "keyword")
        if isinstance(content, dict):
            content = pd.DataFrame(content).to_csv(index=False)
        return read_outbreak(written(tmp_path, content), reading)

    return read


KINDS = {
    "prevalence": ["I", "Infected (people)", "active cases", "Currently infected", "total_active"],
    "incidence": ["I (new)", "new_cases", "Daily cases", "newCases", "Cases per day", "Incidence"],
    "cumulative": ["I [cumulative]", "total_cases", "Cases to date", "Daily cumulative cases"],
}


@pytest.mark.parametrize(("title", "kind"), [(x, kind) for kind in KINDS for x in KINDS[kind]])
def test_a_title_says_what_is_counted(title, kind, read):
    outbreak = read({"date": ISO, title: COUNTS, "tests": 9})
    assert (outbreak.observed, list(outbreak.counts[1]), outbreak.warnings) == (kind, COUNTS, ())
    assert f"{title!r} was read as {kind}" in outbreak.read_as


def test_brackets_between_spaces_belong_to_their_title(read):
    assert read("t (days) I (new cases)\n1 3\n2 8\n").observed == "incidence"


def test_an_option_overrides_a_title_with_a_warning(read):
    outbreak = read({"date": ISO, "new cases": COUNTS}, observed="cumulative")
    assert outbreak.observed == "cumulative"
    assert 'suggests observed="incidence"' in outbreak.warnings[0]


OWID = {"date": ISO, "total_cases": np.cumsum(COUNTS), "new_cases": COUNTS, "new_cases_smoothed": 1}
REGIONS = {"region": [*"AAAABBBB"], "date": ISO * 2, "cases": [1, 1, 1, 1, 2, 7, 19, 40]}
WIDE = [["Province", "Country", "Lat", *ISO], ["", "X", 1.5, *COUNTS]]
WIDE += [["a", "Y", 2.5, 1, 1, 1, 1], ["b", "Y", 3.5, 2, 7, 19, 40]]
NEW, PARTS = {"observed": "incidence"}, {"d": DATES.day, "m": DATES.month, "y": DATES.year}
SAME = {
    "new beside total cases": (OWID, {}),
    "spaces after commas": ("date, I (new)\n" + "".join(map("{}, {}\n".format, ISO, COUNTS)), {}),
    "an empty column": ({"date": ISO, "cases": COUNTS, "total cases": None}, NEW),
    "the only column": ({"Meldedatum": ISO, "Anzahl": COUNTS}, NEW),
    "a named column": ({"date": ISO, "a": COUNTS, "I": 7}, {"column": {"cases": "a"}} | NEW),
    "added columns": ({"date": ISO, "a": 2, "b": np.subtract(COUNTS, 2)}, {"column": {"I": "a+b"}}),
    "added regions": (REGIONS, {"where": {"region": ["A", "B"]}} | NEW),
    "a total beside its parts": (
        {"sex": ["Men"] * 4 + ["Total"] * 4, "date": ISO * 2, "I": [1] * 4 + COUNTS},
        {"where": {"sex": "Total"}},
    ),
    "merged cells": (
        as_xlsx(
            [
                list(REGIONS),
                *(
                    [None if n % 4 else "AB"[n // 4], ISO[n % 4], ([9] * 4 + COUNTS)[n]]
                    for n in range(8)
                ),
            ]
        ),
        {"where": {"region": "B"}} | NEW,
    ),
    "year, month and day": (
        {"day": DATES.day, "month": DATES.month_name(), "year": DATES.year, "I": COUNTS},
        {},
    ),
    "the same by name": (PARTS | {"I": COUNTS}, {"column": {"time": "y+m+d"}}),
    "a date before a day": (
        {"day": DATES.day, "dateRep": DATES.strftime("%d/%m/%Y"), "I": COUNTS},
        {},
    ),
    "a date before a clock": ({"time": "12:00", "date": ISO, "I": COUNTS}, {}),
    "one of two dates": ({"from": "2020-01-01", "to": ISO, "I": COUNTS}, {}),
    "R's row names": (
        '"date","I"\n' + "".join(f'"{n + 1}",{ISO[n]},{COUNTS[n]}\n' for n in range(4)),
        {},
    ),
    "dates across": (WIDE, {"where": {"Country": "X"}} | NEW),
    "added rows of dates across": (WIDE, {"where": {"Country": "Y", "Province": "*"}} | NEW),
    "titled rows": (as_xlsx([["date", *DATES], ["tests", 1, 1, 1, 1], ["infected", *COUNTS]]), {}),
    "a period": (
        {"date": pd.date_range("2020-12-30", periods=6), "I": [*COUNTS, -9, 0]},
        {"since": "2020-12-30", "until": "2021-01-02"},
    ),
    "empty cells for 0": (
        {"date": ISO, "a": COUNTS, "b": None},
        {"column": {"I": "a+b"}, "empty": "zero"},
    ),
    "an exact title": ({"date": ISO, "I": COUNTS, "n_infected": 1, "active": 1}, {}),
    "a long footer": (
        [["date", "I"], *zip(ISO, COUNTS, strict=True), [], ["Contact"], ["12345"]],
        {},
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_series(form, read):
    outbreak = read(SAME[form][0], **SAME[form][1])
    assert (list(outbreak.time), list(outbreak.counts[1])) == ([0, 1, 2, 3], COUNTS)
    assert (outbreak.clock.day_zero, outbreak.warnings) == (DATES[0], ())


def test_a_dataframe_takes_the_same_options():
    reading = reading_from({"where": {"region": "*"}} | NEW, OUTBREAK_ROLES, "keyword")
    frame = pd.DataFrame(REGIONS).set_index(["region", "date"])
    assert list(read_outbreak(frame, reading).counts[1]) == COUNTS


def test_a_region_without_a_row_leaves_the_sum_of_totals_unknown(read):
    outbreak = read(
        pd.DataFrame(REGIONS).drop(5).to_dict("list"), where={"region": "*"}, observed="cumulative"
    )
    np.testing.assert_array_equal(outbreak.counts[1], [3, np.nan, 20, 41])
    assert "At 1 of the 4 times, the first on 2020-12-31" in outbreak.warnings[0]


def test_a_regions_total_is_0_before_its_first_row(read):
    late = pd.DataFrame(REGIONS).drop([0, 1]).to_dict("list")
    assert list(read(late, where={"region": "*"}, observed="cumulative").counts[1]) == [
        2,
        7,
        20,
        41,
    ]


@pytest.mark.parametrize(
    ("table", "first"),
    [
        ({"year": [2014, 2014, 2015], "week": [52, 53, 1]}, "2014-12-21"),
        ({"year": [2015, 2015, 2016], "week": [51, 52, 1]}, "2015-12-20"),
        ({"mmwr_year": 2021, "mmwr_week": [1, 2, 3]}, "2021-01-03"),
    ],
)
def test_mmwr_weeks_begin_on_sunday_and_have_week_53_in_other_years(table, first, read):
    outbreak = read(table | {"I": 5})
    assert (list(outbreak.time), outbreak.clock.written(0)) == ([0, 7, 14], first)


@pytest.mark.parametrize(
    ("times", "last"),
    [
        ({"month": ["2020-01", "2020-02"]}, "2020-02-29"),
        ({"Month": ["Jan 2020", "Feb 2020"]}, "2020-02-29"),
        ({"week_start": ["2020-03-02", "2020-03-09"]}, "2020-03-15"),
    ],
)
def test_new_cases_are_counted_at_the_end_of_their_period(times, last, read):
    outbreak = read(times | {"new cases": 5})
    assert outbreak.clock.written(outbreak.time[-1]) == last


@pytest.mark.parametrize(
    "weeks",
    [
        {"week": ["2020-W52", "2020-W53", "2021-W01", "2021-W02"]},
        {"tid": ["2020U52", "2020U53", "2021U01", "2021U02"]},
        {"year_week": ["2020-52", "2020-53", "2021-01", "2021-02"]},
        {"ISO week": [202052, 202053, 202101, 202102]},
        {"week": [52, 53, 1, 2], "year": [2020, 2020, 2021, 2021]},
    ],
    ids=lambda weeks: "+".join(weeks),
)
def test_iso_weeks_over_a_new_year(weeks, read):
    current, new = read(weeks | {"I": COUNTS}), read(weeks | {"new cases": COUNTS})
    assert list(current.time) == list(new.time - 6) == [0, 7, 14, 21]
    assert (current.clock.written(0), new.clock.written(new.time[0])) == (
        "2020-12-21",
        "2020-12-27",
    )


TOTALS = {"date": ISO, "Confirmed": COUNTS, "Recovered": [0, 1, 4, 9], "Deaths": [0, 0, 1, 2]}


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (TOTALS, {}),
        (TOTALS, {"observed": "cumulative"}),
        (TOTALS | {"Active": [3, 7, 15, 30], "New cases": 1, "New deaths": 1}, {}),
        (TOTALS, {"column": {"cases": "Confirmed", "R": "Recovered+Deaths"}}),
        ([[title, *values] for title, values in TOTALS.items()], {}),
    ],
    ids=range(5),
)
def test_running_totals_give_prevalence(table, options, read):
    outbreak = read(table, **options)
    assert outbreak.observed == "prevalence"
    assert outbreak.counts[1:].tolist() == [[3, 7, 15, 30], [0, 1, 5, 11]]


def test_named_cases_are_fitted_alone(read):
    outbreak = read(TOTALS, column={"cases": "Confirmed"}, observed="cumulative")
    assert outbreak.observed == "cumulative" and np.isnan(outbreak.counts[2]).all()


def test_the_series_of_observers_are_repeated_measurements(read):
    outbreak = read({"t": [0, 1, 2] * 2, "observer": [*"aaabbb"], "I": [10, 20, 40, 11, 19, 41]})
    assert len(outbreak.time) == 6 and "column 'observer'" in outbreak.notes[-1]


@pytest.mark.parametrize("daily", ["cured", "deaths"])
def test_r_is_not_fitted_if_a_part_of_it_is_no_running_total(daily, read):
    table = {"t": range(5), "I": [1, 5, 9, 4, 1], "cured": range(5), "deaths": 0}
    outbreak = read(table | {daily: [0, 9, 8, 2, 1]})
    assert np.isnan(outbreak.counts[2]).all() and f"{daily!r} falls" in outbreak.warnings[0]


ASKS = "may be new, cumulative or current cases"
WAVE = [1, 9, 30, 12, 4, 1]
REFUSED = [
    ({"date": ISO, "confirmed": COUNTS, "deaths": 0}, {}, ASKS),
    ({"date": ISO, "Cases (New York)": COUNTS}, {}, ASKS),
    ({"date": ISO, "New York": COUNTS, "Ohio": 1}, {"column": {"cases": "New York"}}, ASKS),
    ({"date": ISO, "total_positive": COUNTS}, {"column": {"I": "total_positive"}}, ASKS),
    ({"date": ISO, "Infected (daily)": COUNTS}, {}, ASKS),
    ({"date": ISO, "Total infected": COUNTS}, {}, ASKS),
    ({"Dates": ISO, "I": COUNTS}, {}, ASKS),
    ({"date": ISO, "Infected": COUNTS, "Recovered": 1, "Deaths": 1}, {}, "rises without falling"),
    ({"t": range(12), "I": [1, 3, 9, 25, 50, 75, 90, 96, 99, 100, 100, 100]}, {}, ASKS),
    ("New infections in Alvik\nt,I\n1,5\n2,7\n", {}, "stands above the table"),
    ({"date": ISO, "I (ward 3)": COUNTS}, {}, "not clear what the brackets"),
    (TOTALS | {"Recovered": 0}, {}, 'alone, give column={"cases": "Confirmed"}'),
    ({"date": ISO, "Confirmed": COUNTS, "Recovered": 1, "deaths_x": 1}, {}, "Recovered.deaths_x"),
    ({"year": 2019, "week": [*range(42, 53), 1], "I": 5}, {}, "on 2018-12-31 lies far from"),
    ({"t": [0, 1] * 2, "lab": [*"aabb"], "I": 9}, {}, "'lab' .* tells repeated times apart"),
    ({"t": range(3), "in": ["A b", "A-b", "A b"], "I": 9}, {"where": {"in": "A b"}}, "spelt"),
    ({"t": range(4), "in": ["A", "", "A", "A"], "I": 9}, {"where": {"in": "A"}}, "cell above"),
    ({"t": range(6), "total cases": WAVE}, {}, "falls too far or too often to be cumulative"),
    (WIDE, {"where": {"Country": "X"}}, f"the series .* {ASKS}"),
    (WIDE, {"where": {"Country": "Y"}} | NEW, "column 'Province' .* tells repeated times apart"),
    (REGIONS, NEW, "column 'region' .* tells repeated times apart"),
    ({"t": [1, 2, 2], "new cases": 1}, {}, "row 4: this time comes twice"),
    ({"t": range(6), "cases": np.cumsum(WAVE), "recovered": WAVE}, {}, "'recovered' falls"),
    (TOTALS | {"Recovered": [0, 9, 9, 9]}, {}, "on 2020-12-31, 9 have recovered or died"),
    ({"date": ISO, "new_recovered": COUNTS}, {}, "not clear which column holds the counts"),
    ({"date": ISO, "R0": COUNTS, "Rt": 1}, {}, "not clear which column holds the counts"),
    ({"week": [51, 52, 1, 2], "I": COUNTS}, {}, "row 4, column 1: the weeks start again"),
    ({"day": [2, 1, 31, 30], "I": COUNTS}, {}, "the days start again"),
    ({"t": [0, 1] * 2, "sex": [*"mmff"], "I": 9}, {}, r'where={"sex": "\*"}'),
    ({"date": ISO, "infected": COUNTS, "active": 1}, {}, "more than one column for I"),
    ({"date": ISO, "I": COUNTS, "cases": 1}, NEW, "more than one column for cases"),
    ({"Meldewoche": [52, 53, 1], "I": 1}, {"column": {"time": 1}}, "weeks start again"),
    ({"date": ISO, "I": 1}, {"since": "2022-01-01"}, "no row in that period; .* 2020-12-30 to"),
    ({"year": 2021, "week": [52, 53], "I": 1}, {}, "'2021 53' is no year and week"),
    ({"year": 2021, "month": 2, "day": [28, 29], "I": 1}, {}, "'2021 2 29' is no year"),
    ({"onset": ISO, "report": ISO[::-1], "I": COUNTS}, {}, 'column={"time": "TITLE"}'),
    (as_xlsx([["t", "I"], [1, 5], ["=A2+1", 7]]), {}, "row 3, column 1: this formula"),
]


@pytest.mark.parametrize(("table", "options", "message"), REFUSED, ids=[x[2] for x in REFUSED])
def test_what_could_change_the_numbers_is_refused(table, options, message, read):
    with pytest.raises(ValueError, match=f"saved.csv.*{message}"):
        read(table, **options)
