"""The right value of each file in tests/inputs, and of the public files where they are at hand."""

import numpy as np
import pytest

from epipipe import read_matrix
from epipipe.io.options import Reading
from epipipe.io.outbreak import read_outbreak
from support.inputs import FIELD, INPUTS, fitted, needs_field_data, refusal, run, summary

STATES = "--column home=home_state+home_county --column work=work_state+work_county"
TOWNS_PEOPLE_COMMUTERS = {
    "flows_only.csv --population flows_only_population.csv": (3, 162_000, 6480),
    "pseudo_destination.csv --at-home 'Does not apply'": (3, 153_610, 10),
    "code_against_name.csv": (3, 71_750, 4750),
    f"state_county.csv {STATES}": (3, 76_860, 2260),
    "work_home_extra.csv --column count=S000": (2, 73, 6),
    "work_home_extra.csv --column count=SA01+SA02": (2, 73, 6),
    "both_sexes.csv --where 'sex=Both sexes'": (2, 68_200, 1200),
    "both_sexes.csv --where sex=men --where sex=women": (2, 68_200, 1200),
    "statbank_export.xlsx": (3, 81_080, 6480),
    "comment_with_commas.csv": (3, 81_080, 6480),
    "fractional.csv --round": (2, 70_701, 3701),
    "renamed_still_refused.csv": (2, 70_700, 3700),
    "hidden_sheet.xlsx --sheet Sheet": (2, 110_000, 1200),
    **{f"calculated.{kind}": (2, 220_000, 2400) for kind in ("xlsx", "xls", "ods")},
}
REFUSALS = {
    "matrix pseudo_destination.csv": "--at-home 'Does not apply'",
    "matrix state_county.csv": STATES,
    "matrix work_home_extra.csv": "--column count=TITLE",
    "matrix both_sexes.csv": "--where 'sex=Both sexes'",
    "matrix both_sexes.csv --where sex=*": "--where 'sex=Both sexes'",
    "matrix fractional.csv": "--round",
    "matrix formulas_saved_as_zero.xlsx": "row 2, column 3: this formula has not been calculated",
    "matrix hidden_sheet.xlsx --empty zero": "row 2, column 2: this formula has not been",
    "fit formulas_without_values.xlsx -N 763": "row 5, column 2: this formula has not been",
    "fit incidence_cases.csv": "new, cumulative or current cases; give --observed incidence",
    "fit incidence_dates_I.csv": "--observed incidence",
    "fit wide_series.csv --where Region=Alvik": "--observed prevalence",
    "fit wide_series.csv --observed prevalence": "--where Region=VALUE",
}


@pytest.mark.parametrize("arguments", TOWNS_PEOPLE_COMMUTERS)
def test_a_commuter_table(arguments):
    assert summary(arguments) == TOWNS_PEOPLE_COMMUTERS[arguments]


@pytest.mark.parametrize("command", REFUSALS)
def test_a_refusal_says_what_to_do(command):
    assert REFUSALS[command] in refusal(command)


def test_those_who_do_not_commute_stay_at_home():
    matrix = read_matrix(INPUTS / "flows_only.csv", population=INPUTS / "flows_only_population.csv")
    assert list(matrix.counts.diagonal()) == [39_500, 98_750, 17_270]
    assert "give --population FILE" in run("matrix flows_only.csv").output


@pytest.mark.parametrize(
    ("name", "residents"), [("statbank_export.xlsx", 20_500), ("statbank_filled.csv", 20_200)]
)
def test_statistics_norway_has_the_work_town_first(name, residents):
    matrix = read_matrix(INPUTS / name)
    assert np.asarray(matrix)[matrix.names.index("9001 Alvik")].sum() == residents


def test_a_comment_names_no_towns():
    assert read_matrix(INPUTS / "comment_with_commas.csv").names == ("0", "1", "2")


@pytest.mark.parametrize(
    ("arguments", "observed"),
    [
        ("incidence_dates_I.csv --observed incidence", "incidence"),
        ("incidence_in_brackets.csv", "incidence"),
        ("incidence_cases.csv --observed incidence", "incidence"),
        ("cumulative_in_brackets.csv", "cumulative"),
        ("confirmed_recovered_deaths.csv", "prevalence"),
    ],
)
def test_cases_give_the_true_r0(arguments, observed):
    fit = fitted(f"{arguments} -N 5000")
    assert 2.6 < fit["r0"]["low"] < 3 < fit["r0"]["high"] < 3.8
    assert (fit["observed"], fit["warnings"]) == (observed, [])
    assert observed in run(f"fit {arguments} -N 5000").stdout.splitlines()[0]


@pytest.mark.parametrize(
    "arguments",
    [
        "day_before_date.csv",
        "r_write_table.txt",
        "wide_series.csv --where Region=Alvik --observed prevalence",
    ],
)
def test_other_forms_of_the_control(arguments):
    control, fit = fitted("control_prevalence.csv -N 5000"), fitted(f"{arguments} -N 5000")
    assert control["r0"]["value"] == pytest.approx(2.96, abs=0.005)
    assert [fit[key] for key in ("beta", "r0", "start")] == [
        control[key] for key in ("beta", "r0", "start")
    ]


def test_rates_are_per_week_if_the_times_are_weeks():
    result = run("fit week_header.csv -N 5000")
    assert "rates are per week" in result.stdout and "R0          2.962" in result.stdout


def test_confirmed_recovered_and_deaths_give_i_and_r():
    counts = read_outbreak(INPUTS / "confirmed_recovered_deaths.csv").counts
    assert list(counts[1:, 4]) == [104 - 22 - 9, 22 + 9]


ZONES = "--column home=geo_code1 --column work=geo_code2 --column count=all"


@needs_field_data
def test_public_commuter_tables():
    assert summary("skmob_NY_commuting_flows_2011.csv", FIELD) == (62, 8_831_941, 2_978_046)
    assert summary(f"odjitter_od.csv {ZONES}", FIELD)[:2] == (7, 6555)
    assert ZONES.removesuffix(" --column count=all") in refusal("matrix odjitter_od.csv", FIELD)
    assert summary("senpei_Mobility.csv --where Day=1", FIELD)[1] == 13_425_716
    assert "--where Day=VALUE" in refusal("matrix senpei_Mobility.csv", FIELD)


@needs_field_data
def test_the_german_counties_run_with_a_population(tmp_path):
    path = FIELD / "memilio_commuter_mobility.txt"
    residents = np.ceil(6 * np.loadtxt(path).sum(axis=1))  # made up, and near Germany's 83 million
    np.savetxt(tmp_path / "residents.txt", residents, fmt="%d")
    options = f"{path} --round --population residents.txt"
    assert summary(options, tmp_path) == (400, residents.sum(), 13_653_154)
    result = run(f"commuter {options} --exposed 0=100", tmp_path)
    assert "of 13,653,293.0" in result.stderr and "towns reached    400" in result.stdout


@needs_field_data
def test_public_outbreaks():
    columns = {"I": "totale_positivi", "R": "dimessi_guariti+deceduti"}
    italy = read_outbreak(FIELD / "dpc_nazionale.csv", Reading(column=columns))
    assert (len(italy.time), italy.observed) == (73, "prevalence")
    assert list(italy.counts[1:].sum(axis=0)[[0, -1]]) == [229, 214_457]  # totale_casi
    zika = read_outbreak(FIELD / "outbreaks_zika_girardot_2015.csv", Reading(observed="incidence"))
    assert (len(zika.time), zika.clock.written(zika.time[-1])) == (93, "2016-01-22")
    command = "fit outbreaks_zika_girardot_2015.csv --observed incidence -N 102225"
    assert "--gaps zero" in refusal(command, FIELD)
    assert "are counted with --reported" in refusal(f"{command} --gaps zero", FIELD)
