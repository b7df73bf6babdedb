from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from epipipe import fit_sir
from epipipe.io.options import Reading
from epipipe.io.outbreak import read_outbreak
from support.saved import as_xlsx, written

CLEAN = "time,S,I\n0,1200,1.5\n2,,3\n14,1100,20\n"


ROWS = [["time", "S", "I"], [0, 1200, 1.5], [2, None, 3], [14, 1100, 20]]
TABLE = pd.DataFrame(ROWS[1:], columns=ROWS[0])
DAYS = [datetime(2020, 2, 3), datetime(2020, 2, 29), datetime(2020, 3, 2)]


def read(content, folder, encoding=None, **options):
    content = content.encode(encoding) if encoding else content
    return read_outbreak(written(folder, content), Reading(**options))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace("\n", ",\r"), "utf-8"),
        (CLEAN.replace("time", ""), "utf-8"),
        ("Flu, as I counted it\n\n" + CLEAN + ",,\n# the end\n", "utf-8"),
        ("Day;Susceptible;INFECTED (people)\n0;1.200;1,5\n2;NA;3\n14;1 100;20\n", "utf-8"),
        ('i, t, s\n20, 14, "1,100.0"\n1.5, 0, 1.2e+03\n3, 2, -\n', "utf-8"),
        ("# t (days)  S  I\n 0  1200  1.5\n 2  nan  3\n14  1100  20\n", "utf-8"),
        (",time,S,I\n0,0,1200,1.5\n1,2,,3\n2,14,1100,20\n", "utf-8"),
        ("Influensa i Tromsø\n" + CLEAN.replace(",", ";").replace(".", ","), "cp1252"),
        (CLEAN + "Total,2300,24.5\n\nSource: the school's nurse\n", "utf-8"),
        ("time,S,I,Total\n0,1200,1.5,1201.5\n2,,3,3\n14,1100,20,1120\n", "utf-8"),
        (as_xlsx([["Flu"], [], *ROWS, ["Sum", "=SUM(B1:B9)"]], 2, 2, About=[["Flu", 1]]), None),
        (TABLE.to_parquet(), None),
        (TABLE.set_index("time").to_parquet(), None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_as_people_save_it(text, encoding, tmp_path):
    outbreak = read(text, tmp_path, encoding)
    np.testing.assert_array_equal(outbreak.time, [0, 2, 14])
    np.testing.assert_array_equal(
        outbreak.counts, [[1200, np.nan, 1100], [1.5, 3, 20], [np.nan] * 3]
    )


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y-%m-%d %H:%M",
        "%Y%m%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d %B %Y",
        "%d-%b-%y",
        "%b %d, %Y",
        "%A, %d %B %Y",
        "%d. %b. %Y",
        "%dth of %B %Y",
        "%d.%m.%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
def test_dates(form, tmp_path):
    outbreak = read("Date,I,note\n" + "".join(f'"{day:{form}}",5,x\n' for day in DAYS), tmp_path)
    assert (list(outbreak.time), outbreak.clock.day_zero) == ([0, 26, 28], DAYS[0])
    assert outbreak.notes == ("Columns not used: 'note'",)


def test_the_rows_that_are_left_out_are_named(tmp_path):
    outbreak = read(f"Ward 3\n\n{CLEAN}Total,2300,24.5\nSource: the ward\n", tmp_path)
    assert outbreak.notes == (
        "Left out as titles: row 1.",
        "Left out as totals or footnotes: rows 7, 8.",
    )


@pytest.mark.parametrize(
    "content",
    [
        as_xlsx([["Date", "I"], *([day, 1.234] for day in DAYS)]),
        pd.DataFrame({"I": 1.234}, DAYS).to_parquet(),
        pd.DataFrame({"date": [day.date() for day in DAYS], "I": 1.234}).to_parquet(),
    ],
    ids=["xlsx", "Parquet's index", "Parquet's column"],
)
def test_dates_and_numbers_that_have_a_type(content, tmp_path):
    outbreak = read(content, tmp_path)
    assert (list(outbreak.time), outbreak.clock.day_zero) == ([0, 26, 28], DAYS[0])
    assert list(outbreak.counts[1]) == [1.234] * 3


@pytest.mark.parametrize(
    ("options", "last"),
    [
        ({"dates": "day-first", "decimal": "comma"}, (29, 1234)),
        ({"dates": "month-first", "decimal": "point"}, (1, 1.234)),
    ],
)
def test_options_settle_what_is_ambiguous(options, last, tmp_path):
    outbreak = read("date;I\n01/02/2020;1\n01/03/2020;1.234\n", tmp_path, **options)
    assert (outbreak.time[-1], outbreak.counts[1, -1]) == last


@pytest.mark.parametrize("form", ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d", "%y%m%d", "%Y-%m-%d"])
def test_the_year_may_come_first(form, tmp_path):
    content = "date,I\n" + "".join(f"{day:{form}},5\n" for day in DAYS)
    outbreak = read(content, tmp_path, dates="year-first")
    assert (list(outbreak.time), outbreak.clock.day_zero) == ([0, 26, 28], DAYS[0])


def test_times_that_only_resemble_dates_are_numbers(tmp_path):
    assert list(read("t,I\n1.05,1\n2.10,2\n3.01,3\n", tmp_path).time) == [1.05, 2.1, 3.01]
    assert read("t,I\n3.01,1\n1.05,2\n2.10,3\n", tmp_path, decimal="point").time[0] == 1.05


@pytest.mark.parametrize("title", ["report_date", "dateRep", "Date of onset", "ReportDate"])
def test_a_kind_of_date_goes_before_the_numbers_of_the_rows(title, tmp_path):
    outbreak = read(pd.DataFrame({title: DAYS, "I": 5, "updated": 1}).to_csv(), tmp_path)
    assert list(outbreak.time) == [0, 26, 28]
    assert outbreak.notes[0] == f"The column {title!r} was read as the time."


def test_several_towns_in_one_file_are_not_pooled_silently(tmp_path):
    rows = pd.DataFrame({"t": np.repeat(range(4), 2), "I": range(1, 9), "id": range(8)})
    with pytest.raises(ValueError, match=r"comes twice; .* a column titled replicate"):
        read(rows.to_csv(index=False), tmp_path)
    path = written(tmp_path, rows.assign(town=list("AB") * 4).to_csv(index=False))
    with pytest.raises(ValueError, match=r"'town' .* tells repeated times apart; .* where="):
        fit_sir(path, population=1000)


def test_a_negative_count_is_refused_with_its_place(tmp_path):
    with pytest.raises(ValueError, match=r"saved\.csv, row 3, column 2: .* a count of -9"):
        fit_sir(written(tmp_path, "time,I\n0,1\n1,-9\n2,4\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n", "is empty"),
        ("time,I\n", "no rows"),
        ("0,1\n1,2\n", "needs a column named time or date"),
        ("time,I,infected\n0,1,1\n", "more than one column for I"),
        ("time,I\n0,1\n1,many\n", "row 3, column 2: 'many' is not a number"),
        ("time,I\n#DIV/0!,1\n", "row 2, column 1: '#DIV/0!' is not a number"),
        ("time,I\n0,1\n,2\n", "row 3, column 1: the time is missing"),
        ("time,I\n0,1,5\n", "row 2, column 3: the header has 2 columns, and this row 3"),
        ("time,S,I\n0,1\n", "row 2, column 3: the header has 3 columns, and this row 2"),
        ("time;I\n0;12\n1;1.234\n", "row 3, column 2: .* decimals or for thousands"),
        ("time,I\n0,315\n1,1.489\n", "row 3, column 2: .* decimals or for thousands"),
        (as_xlsx([["time", "I"], [0, "1.489"]]), "row 2, column 2: .* or for thousands"),
        ('time,I\n0,"1,234"\n', 'or for thousands; .* decimal="comma"'),
        ("date,I\n01/02/2020,1\n01/03/2020,2\n", "row 2, column 1: .* first; give dates="),
        ("date,I\n23-01-20,1\n23-01-21,2\n", 'row 2, column 1: .* dates="year-first"'),
        ("date,I\n230130,1\n230131,2\n230201,3\n", "row 2, column 1: .* a short date"),
        ("time,I\n202251,1\n202252,2\n202301,3\n", "row 2, column 1: .* a week"),
        ("date;I\n30.01;1\n31.01;2\n1.02;3\n", "row 2, column 1: .* without its year"),
        ("date;I\n01.30;1\n01.31;2\n02.01;3\n", "row 2, column 1: .* without its year"),
        ("date,I\n2020-01-02,1\n13/02/2020,2\n", "row 3, column 1: .* in the style of"),
        ("date,I\n13/02/2020,1\n02/14/2020,2\n", "row 3, column 1: .* in the style of"),
        ("date,I\n2020-13-01,1\n2020-14-01,2\n", "row 2, column 1: .* nor a date"),
        ("date,I\n5 Feb,1\n6 Feb,2\n", "row 2, column 1: .* nor a date"),
        ("date,I\nFeb 2020,1\nMar 2020,2\n", "row 2, column 1: .* nor a date"),
        ("date,I\n2020-02-01,1\n2020-02-30,2\n", "row 3, column 1: '2020-02-30' is not a date"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_read_for_certain_is_refused(text, cause, tmp_path):
    with pytest.raises(ValueError, match=f"saved.csv.*{cause}"):
        read(text, tmp_path)
