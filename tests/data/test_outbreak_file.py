from datetime import datetime

import numpy as np
import pytest

from epipipe.data.outbreak_file import read_outbreak

CLEAN = "time,S,I\n0,1200,1.5\n2,,3\n14,1100,20\n"


def read(text, folder, encoding="utf-8"):
    (folder / "cases.csv").write_bytes(text.encode(encoding))
    return read_outbreak(folder / "cases.csv")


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
    ],
)
def test_a_file_as_people_save_it(text, encoding, tmp_path):
    outbreak = read(text, tmp_path, encoding)
    np.testing.assert_array_equal(outbreak.time, [0, 2, 14])
    np.testing.assert_array_equal(
        outbreak.counts, [[1200, np.nan, 1100], [1.5, 3, 20], [np.nan] * 3]
    )


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d %B %Y"]
)
def test_dates(form, tmp_path):
    days = [datetime(2020, 2, 3), datetime(2020, 2, 29), datetime(2020, 3, 2)]
    outbreak = read("Date,I,note\n" + "".join(f"{day:{form}},5,x\n" for day in days), tmp_path)
    assert (list(outbreak.time), outbreak.day_zero) == ([0, 26, 28], days[0])
    assert outbreak.unused == ("note",)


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
        ("time,I\n0,1,5\n", "row 2: 3 values, but the header has 2"),
        ("time,S,I\n0,1\n", "row 2: 2 values, but the header has 3"),
        ("time;I\n0;12\n1;1.234\n", "row 3, column 2: .* decimals or for thousands"),
        ('time,I\n0,"1,234"\n', "decimals or for thousands"),
        ("date,I\n01/02/2020,1\n01/03/2020,2\n", "row 2, column 1: .* day or the month first"),
        ("date,I\n2020-02-01,1\n2020-02-30,2\n", "row 3, column 1: '2020-02-30' is not a date"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(text, cause, tmp_path):
    with pytest.raises(ValueError, match=f"cases.csv.*{cause}"):
        read(text, tmp_path)
