"""A fit and a calibration read the same counts from a table, and refuse the same tables."""

from contextlib import chdir
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from epipipe import fit_sir, load_model
from epipipe.classic.least_squares import observations_of
from epipipe.errors import InputError
from epipipe.inference.runs import ProblemLikelihood
from epipipe.io.options import OUTBREAK_ROLES, reading_from
from epipipe.io.outbreak import read_outbreak
from epipipe.pipeline.calibrations import jobs
from epipipe.pipeline.calibrations.settings import Calibration
from support.inputs import INPUTS, fitted, refusal, run
from support.saved import written
from support.systems import problem_of

SERIES = INPUTS / "series"
MODEL = load_model(SERIES / "model.yaml").declaration()
_ = None
CASES = [40, 90, 200, 120, 50, 35]
SUNDAYS = pd.date_range("2031-01-12", periods=6, freq="7D")
MONDAYS = SUNDAYS - pd.Timedelta(days=6)
DAYS = pd.date_range("2031-01-06", periods=42)
WEEKLY = [
    (f"{day - pd.Timedelta(days=7):%F}", f"{day:%F}", n)
    for day, n in zip(SUNDAYS, CASES, strict=True)
]


def by_fit(data, start=None, **options):
    """Each count with the times between which it arose."""
    outbreak = read_outbreak(data, reading_from(options, OUTBREAK_ROLES, "keyword"))
    found = observations_of(outbreak, start, 1, "auto")
    times = [outbreak.clock.written(time) for time in found.time]
    return [row for row in zip(times, times[1:], found.counts[1, 1:], strict=False) if row[2] >= 0]


def by_calibration(data, model=MODEL, **options):
    data = problem_of(model, data, **options).data
    return [
        (*(data.moment(time).removeprefix("time ") for time in (row.since, row.time)), row.value)
        for row in data.rows.itertuples()
    ]


def observing(**observations):
    return MODEL | {"observations": observations}


both = pytest.mark.parametrize("read", [by_fit, by_calibration])
NEW = {"observed": "incidence"}
TOTALS = {"date": SUNDAYS.insert(0, "2031-01-05"), "cases": np.cumsum([500, *CASES])}
ON_SUNDAYS = np.kron(CASES, [0] * 6 + [1])
ACROSS = {f"{day:%F}": [n, 7] for day, n in zip(SUNDAYS, CASES, strict=True)}
FORMS = {
    "a running total": (TOTALS, {"observed": "cumulative"}),
    "a title that says so": ({"date": TOTALS["date"], "Cumulative_cases": TOTALS["cases"]}, {}),
    "new beside total cases": ({"date": SUNDAYS, "total_cases": [9] * 6, "new_cases": CASES}, {}),
    "new beside bare cases": ({"date": SUNDAYS, "cases": np.cumsum(CASES), "new_cases": CASES}, {}),
    "words run together": (
        {"date": TOTALS["date"], "cumcases": TOTALS["cases"]},
        {"column": {"cases": "cumcases"}},
    ),
    "a weekly count in daily rows": ({"date": DAYS, "weekly_cases": ON_SUNDAYS}, {}),
    "a total that is updated weekly": (
        {"date": DAYS.insert(0, "2031-01-05"), "total_cases": np.cumsum([9, *ON_SUNDAYS])},
        {},
    ),
    "zeros between": ({"date": DAYS, "new_cases": ON_SUNDAYS}, {}),
    "blanks between": (
        {"date": DAYS, "new_cases": np.where(ON_SUNDAYS, ON_SUNDAYS, np.nan)},
        {"gaps": "reported-later"},
    ),
    **{
        title: ({title: MONDAYS, "new_cases": CASES}, {})
        for title in ("date_start", "StartDate", "Week beginning", "week of", "from", "w/c")
    },
    "a week by its first day": ({"week": MONDAYS, "new_cases": CASES}, {"dated": "first-day"}),
    "week ending": ({"week ending": SUNDAYS, "new_cases": CASES}, {}),
    "ISO 8601": ({"week": SUNDAYS.strftime("%G-W%V"), "new_cases": CASES}, {}),
    "epiweek": ({"epiweek": SUNDAYS.strftime("%G%V"), "new_cases": CASES}, {"weeks": "iso"}),
    "serial dates": ({"date": range(47860, 47900, 7), "new_cases": CASES}, {}),
    "a time zone": ({"date": SUNDAYS.tz_localize("Europe/Oslo"), "new_cases": CASES}, {}),
    "periods": (pd.DataFrame({"new_cases": CASES}, SUNDAYS.to_period("W")), {}),
    "dates across": ({"place": ["A", "B"]} | ACROSS, {"where": {"place": "A"}} | NEW),
    "titled rows": ({"what": ["new cases", "tests"]} | ACROSS, {}),
    "a line list": ({"onset": np.repeat(SUNDAYS, CASES)[::-1]}, {"line_list": True}),
    "a line list with numbers": (
        {"date": [*SUNDAYS] * 2, "n": [*np.subtract(CASES, 3), *[3] * 6]},
        {"line_list": True, "column": {"cases": "n"}},
    ),
}


@both
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_weekly_counts(form, read):
    assert read(FORMS[form][0], **FORMS[form][1]) == WEEKLY


@both
@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ("zero", [("2", "3", 0), ("3", "4", 120)]),
        ("missing", [("3", "4", 120)]),
        ("reported-later", [("2", "4", 120)]),
    ],
)
def test_an_option_says_what_an_absent_row_means(gaps, expected, read):
    table = {"time": [1, 2, 4, 5, 6], "new_cases": [40, 90, 120, 50, 35]}
    assert read(table, gaps=gaps)[2:-2] == expected


@both
@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ("zero", [("-2", "-1", 0), ("-1", "0", 0), ("0", "1", 40)]),
        ("missing", [("0", "1", 40)]),
        ("reported-later", [("-2", "1", 40)]),
    ],
)
def test_the_same_option_says_what_came_before_the_first_row(gaps, expected, read):
    assert read({"time": range(1, 7), "new_cases": CASES}, start=-2, gaps=gaps)[:-5] == expected


def test_months_as_days_and_blank_rows_before_the_start_need_no_option():
    assert by_calibration({"t": [31, 59, 89, 119, 149, 180], "cases": CASES})[0] == ("0", "31", 40)
    table = {"t": range(1, 13), "cases": [_] * 8 + CASES[:4]}
    assert by_calibration(table, start=8)[0] == ("8", "9", 40)


@both
def test_months_keep_their_lengths(read):
    table = {"month": pd.to_datetime(["2031-01-01", "2031-02-01", "2031-04-01", "2031-05-01"])}
    assert read(table | {"new_cases": CASES[:4]}, gaps="zero")[:3] == [
        ("2030-12-31", "2031-01-31", 40),
        ("2031-01-31", "2031-02-28", 90),
        ("2031-02-28", "2031-03-31", 0),
    ]


@both
def test_a_line_list_counts_0_on_days_without_a_case(read):
    table = {
        "id": range(4),
        "onset": ["2031-01-09 23:00", "2031-01-06 08:00", "2031-01-09 01:00", _],
    }
    found = read(table, line_list=True, gaps="missing")
    assert [n for *_, n in found] == [1, 0, 0, 2] and found[0][:2] == ("2031-01-05", "2031-01-06")


@both
def test_a_falling_total_costs_the_rows_around_the_fall(read):
    days = [day for _, day, _ in read(SERIES / "falling_total.csv", observed="cumulative")]
    assert len(days) == 31 and days[17:19] == ["2031-01-24", "2031-01-28"]


WAVE = np.rint(300 * np.exp(-(((np.arange(42) - 20) / 12) ** 2)))
WEEKDAYS = np.tile([3, 1, 1, 1, 1, 0, 0], 6)
SPARSE = [1, 2, 3, 5, 8, 9, 13, 14, 16]
REFUSED = {
    "an absent week": ({"date": SUNDAYS.delete(2), "new_cases": CASES[1:]}, {}, 'gaps="zero"'),
    "days without a case left out": ({"t": SPARSE, "new_cases": [1] * 9}, {}, 'gaps="zero"'),
    "an early start": ({"date": SUNDAYS, "new_cases": CASES}, {"start": "2031-01-02"}, "gaps="),
    "0 at weekends": ({"date": DAYS, "new_cases": WAVE * WEEKDAYS}, {}, "gaps="),
    "the same with few cases": ({"date": DAYS, "new_cases": 3 * WEEKDAYS}, {}, "gaps="),
    "0 on a holiday": ({"date": DAYS, "new_cases": WAVE * (DAYS.day != 26)}, {}, "gaps="),
    "0 in one week": ({"date": SUNDAYS, "new_cases": [40, 100, 0, 120, 50, 35]}, {}, "gaps="),
    "0 in a week of growth": (
        {"date": SUNDAYS, "new_cases": [57, 0, 900, 400, 90, 9]},
        {},
        "gaps=",
    ),
    "0 in the weeks to come": ({"date": SUNDAYS, "new_cases": [*CASES[:3], 0, 0, 0]}, {}, "gaps="),
    "a weekly sum on every day": ({"date": DAYS, "weekly_cases": WAVE}, {}, "moving"),
    "one day of each week": ({"date": SUNDAYS, "daily_cases": CASES}, {}, "reported-later"),
    "two cases in the wrong year": (
        {"onset": [*(DAYS[:2] - pd.Timedelta(days=365)), *DAYS]},
        {"line_list": True},
        "since",
    ),
    **{
        title: ({"date": SUNDAYS, title: CASES}, {"line_list": True}, "column=")
        for title in ("n_cases", "Number of cases", "case_count", "freq", "AnzahlFall")
    },
    "0 in every other week": (
        {"date": DAYS, "new_cases": np.kron([40, 0, 90, 0, 50, 0], [0] * 6 + [1])},
        {},
        "gaps=",
    ),
    "blank weekends": (
        {"date": DAYS, "new_cases": np.where(WEEKDAYS, WAVE * WEEKDAYS, np.nan)},
        {},
        "reported-later",
    ),
    "regular blanks": ({"t": range(1, 7), "new_cases": [_, 2, _, 4, _, 3]}, {}, "reported-later"),
    "a region's absent row": (
        {"t": [1, 2, 3, 1, 3], "area": [*"AAABB"], "new_cases": CASES[:5]},
        {"where": {"area": "*"}},
        'gaps="zero"',
    ),
    "a copy that was revised": (
        {"date": [*SUNDAYS] * 2, "tier": [*"UUUUUULLLLLL"], "new_cases": [*CASES, *CASES[:5], 36]},
        {"where": {"tier": ["U", "L"]}},
        "counted twice",
    ),
    "a running total under a bare title": (TOTALS, {}, 'observed="cumulative"'),
    "epiweek": ({"year": [2031] * 6, "epi_week": range(1, 7), "new_cases": CASES}, {}, "weeks="),
    "an average": ({"date": SUNDAYS, "avg": CASES}, {"column": {"cases": "avg"}} | NEW, "moving"),
    "a moving sum": (
        {"date": DAYS, "cases_7day": WAVE},
        {"column": {"cases": "cases_7day"}} | NEW,
        "moving",
    ),
    "a case without a date": (
        {"onset": ["2031-01-06", _], "id": [1, 2]},
        {"line_list": True},
        "gaps=",
    ),
    "a case twice": ({"id": [1, 1], "date": DAYS[:2]}, {"line_list": True}, "several rows"),
    "counts for a line list": ({"date": SUNDAYS, "n": CASES}, {"line_list": True}, "column="),
}


@both
@pytest.mark.parametrize("form", REFUSED)
def test_what_may_mean_two_things_is_refused(form, read):
    table, options, remedy = REFUSED[form]
    with pytest.raises(InputError, match=remedy):
        read(table, **options)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("calibrate model.yaml first_total.csv", "--observed cumulative"),
        ("calibrate model.yaml first_interval.csv", "--start -6"),
        ("calibrate model.yaml control_weekly.csv --start 2030-12-01", "--gaps missing"),
        ("calibrate flu.yaml weeks20.csv", "--time-unit day"),
        ("calibrate flu.yaml weeks20.csv --time-unit day", "--start 19"),
        ("calibrate flu.yaml epiweek.csv", "--weeks iso or --weeks mmwr"),
        ("calibrate model.yaml line_list.csv", "--line-list"),
        ("fit dates_I.csv -N 100000", "--observed incidence"),
        ("fit same_rows.csv --where tier=* --gamma 0.25", "--where tier=Upper"),
        ("fit line_list.csv --observed incidence", "--line-list"),
    ],
)
def test_the_commands_name_the_flag(arguments, remedy):
    assert remedy in refusal(arguments, SERIES)


def test_a_config_takes_the_options_and_its_errors_name_its_keys():
    def plan(settings):
        return jobs.problem_of(Calibration(**settings), "nowhere")[0]

    settings = {"model": str(SERIES / "flu.yaml"), "data": str(SERIES / "weeks20.csv")}
    with pytest.raises(InputError, match=r"read_data: \{time_unit: day\}"):
        plan(settings)
    settings["read_data"] = {"time_unit": "day"}
    with pytest.raises(InputError, match="start: 19"):
        plan(settings)
    assert plan(settings | {"start": 19}).days == 91


@pytest.mark.parametrize(
    ("table", "options", "remedy"),
    [
        ({"week": range(1, 7), "cases": CASES}, {}, "time_unit="),
        ({"time (months)": range(1, 7), "cases": CASES}, {}, "time_unit="),
        ({"week": MONDAYS, "cases": CASES}, {}, "dated="),
        ({"date": MONDAYS, "week_end": SUNDAYS, "cases": CASES}, {}, "dated="),
        ({"Week starting": ["cases", "tests"]} | ACROSS, {}, "dated="),
        ({"year": [2031] * 6, "week": range(1, 7), "cases": CASES}, {}, "weeks="),
        ({"day": range(10, 50, 7), "cases": CASES}, {}, "start=3"),
        ({"day": range(6), "cases": CASES}, {}, "start=-1"),
    ],
)
def test_a_model_needs_the_unit_the_calendar_and_the_start(table, options, remedy):
    with pytest.raises(InputError, match=remedy):
        by_calibration(table, **options)


def test_a_rate_is_no_count():
    table, column = {"date": SUNDAYS, "per_100k": CASES}, {"cases": "per_100k"}
    with pytest.raises(InputError, match="is a rate or a share"):
        by_calibration(table, column=column)
    assert by_calibration(table, observing(cases="Normal(2 * inf, 5)"), column=column) == WEEKLY


@both
def test_the_label_of_the_chosen_rows_says_what_they_count(read):
    table = {"date": TOTALS["date"], "metric": ["cumulative_cases"] * 7, "value": TOTALS["cases"]}
    how = {"where": {"metric": "cumulative_cases"}, "column": {"cases": "value"}}
    assert read(table, **how) == WEEKLY


def most_likely(model, file, **options):
    with chdir(SERIES):
        problem = problem_of(model, file, **options)
    likelihood, names = ProblemLikelihood(problem, seed=0, threads=1), problem.priors.names
    free = np.array([name != "k" for name in names])

    def surprise(logs):
        values = problem.given_set.copy()
        values[free] = np.exp(logs)
        return -likelihood(values[None], np.arange(1), 0)[0]

    best = minimize(surprise, np.log(1.1 * problem.given_set[free]), method="Nelder-Mead")
    return dict(zip(np.array(names)[free], np.exp(best.x), strict=True))


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("cumulative_title.csv", {"column": {"cases": "Cumulative_cases"}}),
        ("first_interval.csv", {"start": -6}),
        ("zeros_between.csv", {}),
        ("serial_dates.xlsx", {}),
    ],
)
def test_a_calibration_finds_the_outbreak(file, options):
    found = most_likely("model.yaml", file, **options)
    assert found == pytest.approx({"R0": 2, "seeds": 20, "rho": 0.3}, rel=0.03)


def test_numbered_weeks_give_the_r0_that_dates_do():
    found = most_likely("flu.yaml", "weeks20.csv", time_unit="day", start=19)
    assert found["R0"] == pytest.approx(1.61, abs=0.02)


def test_the_first_total_is_no_days_count():
    totals = problem_of(MODEL, SERIES / "first_total.csv", observed="cumulative").data
    control = problem_of(MODEL, SERIES / "control_first_total.csv").data
    assert totals.rows.equals(control.rows) and totals.start_date == control.start_date


def test_the_last_day_follows_the_title_and_the_calendar():
    assert by_calibration(SERIES / "start_title.csv")[-1][1] == "2031-03-16"
    data = problem_of(MODEL, SERIES / "epiweek.csv", weeks="mmwr").data
    assert data.start_date == date(2024, 10, 5) and "MMWR calendar" in " ".join(data.notes)


@pytest.mark.parametrize("mean", ["R", "rho * (I + R)", "size - S"])
def test_a_running_total_is_compared_as_it_is_with_people_who_accumulate(mean):
    found = by_calibration(TOTALS, observing(cases=f"Poisson({mean})"), observed="cumulative")
    assert [n for *_, n in found] == list(TOTALS["cases"])


@pytest.mark.parametrize(
    ("mean", "title"), [("I", "total_cases"), ("R", "new_cases"), ("inf", "active_cases")]
)
def test_counts_of_another_kind_than_the_observation_are_refused(mean, title):
    with pytest.raises(InputError, match="but the model's observation cases"):
        by_calibration({"date": SUNDAYS, title: CASES}, observing(cases=f"Poisson({mean})"))


def test_a_title_that_only_hints_at_another_kind_needs_the_option():
    table = {"date": SUNDAYS, "total_deaths": np.cumsum(CASES)}
    model = observing(deaths="Poisson(rec)")
    with pytest.raises(InputError, match="may be new, cumulative or current"):
        by_calibration(table, model)
    assert by_calibration(table, model, observed="cumulative") == WEEKLY[1:]


def test_each_series_is_read_as_its_title_and_its_observation_say():
    model = observing(cases="Poisson(inf)", deaths="Poisson(rec)", in_bed="Poisson(I)")
    table = {"date": SUNDAYS, "cases": np.cumsum(CASES), "new_deaths": CASES, "in_bed": CASES}
    rows = problem_of(model, table, observed="cumulative").data.rows
    found = rows.groupby("observation").value.agg(list).to_dict()
    assert found == {"cases": CASES[1:], "deaths": CASES, "in_bed": CASES}


def test_a_prevalence_may_have_gaps_and_repeated_measurements():
    table = {"time": [5, 6, 7, 9] * 2, "observer": [*"aaaabbbb"], "cases": range(1, 9)}
    found = by_calibration(table, observing(cases="Poisson(I)"))
    assert [(time, n) for _, time, n in found[-2:]] == [("9", 4), ("9", 8)]


def test_only_a_fit_places_a_weeks_prevalence_on_its_first_day():
    table = {"week": SUNDAYS.strftime("%G-W%V"), "active_cases": CASES}
    outbreak = read_outbreak(table)
    assert outbreak.clock.written(outbreak.time[0]) == f"{MONDAYS[0]:%F}"
    assert by_calibration(table, observing(cases="Poisson(I)"))[0][1] == f"{SUNDAYS[0]:%F}"


def test_the_words_in_a_line_list_are_not_its_header(tmp_path):
    rows = "no,onset date,status,outcome\n1,2031-01-06,,\nb,,confirmed,recovered\n3,2031-01-07,,\n"
    found = by_calibration(written(tmp_path, rows), line_list=True, gaps="missing")
    assert [n for *_, n in found] == [1, 1]


def test_fit_counts_a_line_list_and_names_its_unit():
    said = run("fit line_list.csv --observed incidence --line-list", SERIES).stderr
    assert "Counted 41 rows" in said and "on 12 days" in said
    fit = fit_sir(SERIES / "line_list.csv", line_list=True, gamma=0.25)
    assert (len(fit.residuals), fit.residuals.observed.sum()) == (12, 41)
    arguments = "biweek.csv --column time=biweek --observed incidence --gamma 1.75"
    assert fitted(arguments, SERIES)["time_unit"] == "fortnight"


def test_epiestims_layout_gives_its_r0():
    fit = fitted("dates_I.csv -N 100000 --observed incidence", SERIES)
    assert fit["r0"]["value"] == pytest.approx(2.5, abs=0.05)


def test_a_step_of_a_seventh_shows_that_the_model_counts_weeks():
    table = {"week": range(1, 7), "cases": CASES}
    found = by_calibration(table, method="binomial", dt=1 / 7)
    assert found == by_calibration(table, time_unit="week")
    assert found[-1] == ("5", "6", 35)


def test_a_long_rise_under_a_bare_title_may_be_a_running_total():
    table = {"date": DAYS[:25], "cases": np.rint(20 * 1.2 ** np.arange(25))}
    with pytest.raises(InputError, match="rises without falling"):
        by_calibration(table)
    assert [count for *_, count in by_calibration(table, **NEW)] == table["cases"].tolist()
