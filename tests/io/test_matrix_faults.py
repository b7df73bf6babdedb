"""A matrix's file that is faulty, or can be read in two ways, is never read without a word."""

import gzip
import lzma
import re

import numpy as np
import pandas as pd
import pytest

from epipipe import read_matrix
from epipipe.io import grid
from support.saved import as_text, as_xlsx, written

TWO = [[5, 3], [0, 7]]
LIST = "from,to,count\nA,A,5\n"
FAULTS = [
    ("", "is empty"),
    (",,\n\n", "is empty"),
    ("from,to,count\n", "has no counts"),
    ("1,2\n\n3,-4\n", "row 3, column 2: '-4' is not a count"),
    ("1,2.5\n3,4\n", "row 1, column 2: '2.5' is not a count"),
    ("1;2,5\n3;4\n", "row 1, column 2: '2,5' is not a count"),
    ("1,2\nx,4\n", "row 2, column 1: 'x' is not a count"),
    ("x,2\n3,4\n", "row 1, column 1: 'x' is not a count"),
    ("1,x\n3,4\n", "row 1, column 2: 'x' is not a count"),
    ("1,inf\n3,4\n", "row 1, column 2: 'inf' is not a count"),
    ("Title\n,A,B\nA,1,2\nB,<5,4\n", "row 4, column 2: '<5' is not a count"),
    ("1,nan\n3,4\n", "row 1, column 2: 'nan' may be a missing count"),
    ("1,2\n3\n", "row 2, column 2: the row has 1 cell, where the others have 2"),
    ("1,2\n3,4,5\n6,7,8\n", "row 1, column 3: the row has 2 cells"),
    (",A,B\nA,1,2\nB,3,4,5\n", "row 3, column 4: the row has 4 cells"),
    (",A,B\nA,1,2\nB\n", "row 3, column 2: the row has 1 cell"),
    ("A,1\nB,3,4,5\nC,6,7,8\n", "row 2, column 2: .* 2 × 3 counts"),
    ("A,1,2\nB,3,4,5\nC,6,7,8\n", "row 1, column 4: the row has 3 cells"),
    ("1,2,3,4\n4,5,6,7\n", "row 1, column 1: .* 2 × 4 counts"),
    (",A,B\nA,1,2\nC,3,4\n", "row 1, column 3: 'B' has no row of the same name"),
    (",A,B,C\nA,1,2,3\nB,3,4,5\n", "row 1, column 4: 'C' has no row"),
    (",A,B,A\nA,1,2,3\nA,3,4,5\nB,6,7,9\n", "row 1, column 2: 'A' comes twice"),
    (",A,B\nA,1,2\nB,3,4\nTotal,4,7\n", "row 4, column 3: '7' is a total, .* add up to 6"),
    (",A,B,Σ\nA,5,3,8\nB,0,7,7\n", "'Σ' has no row of the same name; if it is a total, delete"),
    ("5,3,8\n0,7,7\n", "2 × 3 counts, .* no totals without a label"),
    (",X11,X12\n11,1,2\n12,3,4\n", "'X11' has no row .* R adds"),
    (",a,b,c\n1,A,A,5\n2,A,B,3\n3,B,B,7\n", "row 2, column 2: 'A' .* for a list give layout"),
    (LIST + "A,B,-1\n", "row 3, column 3: '-1' is not a count"),
    (LIST + "A,B,0.5\n", "row 3, column 3: '0.5' is not a count"),
    ("A,A,many\nA,B,1\nB,A,2\n", "row 1, column 3: 'many' is not a count"),
    ("A,A\nA,B,1\nB,A,2\n", "row 1, column 3: the row has 2 cells"),
    (LIST + "A,B\n", "row 3, column 3: the row has 2 cells"),
    (LIST + "A,B,1,000\nB,B,7\n", "row 3, column 4: the row has 4 cells"),
    (LIST + ",B,1\n", "row 3, column 1: '' should be the name of a town"),
    (LIST + "Total,,6\n", "row 3, column 3: '6' is a total, .* add up to 5"),
    (LIST + '"A,B,1\nB,A,2\n"B,B,3\n', "row 5, column 1: .* is a quote left open"),
    ("from to count\nA A 5\nNord Odal A 1\nA B 1\n", "row 3, column 4: .* needs quotes"),
    ("from,to,count 2020,count 2021\nA,A,1,2\n", "not clear which .* count; give column="),
    ("0,0\n0,0\n", "must be from 1 to"),
    ("1e30\n", "must be from 1 to 2,000,000,000 people"),
    (as_xlsx([["", "A"], ["A", 1.234]], 4, 2), "row 5, column 3: '1.234' is not a count"),
    (as_xlsx([[1, 2], [True, 4]]), "row 2, column 1: 'True' is not a count"),
    (pd.DataFrame({"A": [1, 2], "B": [3, -4]}).to_parquet(), "row 2, column 2: '-4'"),
    (as_xlsx(TWO)[:900], "damaged, or is no workbook"),
    (pd.DataFrame(TWO).to_parquet()[:-20], "damaged, or is no Parquet file"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged, or is no workbook, or has a password"),
    (gzip.compress(b"1,2\n3,4\n", mtime=0)[:-9], "damaged, or is no gzip file"),
    (lzma.compress(b"1"), "not by gzip; unpack it"),
    (bytes(range(256)), "not a workbook or Parquet, nor text"),
    ("Bodø,Bodø,1\n".encode() + "Ås,Bodø,3\nÅs,Ås,4\n".encode("cp1252"), "may be one town"),
]
AMBIGUOUS = [  # with the option that settles it, and what is then read
    ("5,000;3,000\n1,000;7,000\n", {"decimal": "comma"}, [[5, 3], [1, 7]]),
    ("5,000;3,000\n1,000;7,000\n", {"decimal": "point"}, [[5000, 3000], [1000, 7000]]),
    ("1.500,3\n0,7\n", {"decimal": "comma"}, [[1500, 3], [0, 7]]),
    ("1.500;2.500\n0;7000\n", {"decimal": "comma"}, [[1500, 2500], [0, 7000]]),
    (",A,B\nA,5,3\nB,,7\n", {"empty": "zero"}, TWO),
    (",A,B\nA,5,\nB,3,\n", {"empty": "zero"}, [[5, 0], [3, 0]]),
    (LIST + "A,B,3\nB,A,-\nB,B,7\n", {"empty": "zero"}, TWO),
    (LIST + "A,B,3\nB,A,..\nB,B,7\n", {"empty": "zero"}, TWO),
    (";Place of residence;\n;A;B\nA;5;0\nB;3;7\n", {"rows": "work"}, TWO),
    ("1103,4601\n5,3\n0,7\n", {"layout": "names-top"}, TWO),
    ("1103,5,3\n4601,0,7\n", {"layout": "names-left"}, TWO),
    ("0,1103,4601\n1103,5,3\n4601,0,7\n", {"layout": "names-both"}, TWO),
    ("1103,4601,3\n", {"layout": "list"}, [[0, 3], [0, 0]]),
    ("work\\home,A,B\nA,5,0\nB,3,7\n", {"rows": "work"}, TWO),
    ("Tromsø,5,3\nBærum,0,7\n".encode("mac-roman"), {"encoding": "mac-roman"}, TWO),
    ("Tromsø,5,3\nBærum,0,7\n".encode("utf-16-le"), {"encoding": "utf-16-le"}, TWO),
    (as_xlsx([[1, 2], [3, 4]], Later=TWO), {"sheet": "Later"}, TWO),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named_with_its_place(content, message, tmp_path):
    with pytest.raises(ValueError, match=f"saved.csv.*{message}"):
        read_matrix(written(tmp_path, content))


@pytest.mark.filterwarnings("ignore:.*Nobody works in their home town")
@pytest.mark.parametrize("case", AMBIGUOUS, ids=lambda case: str(case[1]))
def test_the_message_names_the_option_that_settles_it(case, tmp_path):
    content, option, counts = case
    ((name, value),), path = option.items(), written(tmp_path, content)
    with pytest.raises(ValueError, match=f'saved.csv.*{name}="{value}"'):
        read_matrix(path)
    assert np.asarray(read_matrix(path, **option)).tolist() == counts


def test_names_that_were_read_as_windows_1252_are_shown(tmp_path):
    path = written(tmp_path, "Tromsø,5,3\nBærum,0,7\n".encode("cp850"))
    assert re.search("'Troms›' .* give encoding=", read_matrix(path).notes[0])
    assert read_matrix(path, encoding="cp850").names == ("Tromsø", "Bærum")


@pytest.mark.parametrize("name", ["Σ", "≥65", "µ", "北京"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_sign_in_a_short_table_does_not_change_its_encoding(name, encoding, tmp_path):
    content = f"A,5,3\n{name},0,7\n".encode(encoding)
    assert read_matrix(written(tmp_path, content)).names == ("A", name)


def test_options_overrule_what_a_file_looks_like(tmp_path):
    summed = [[5, 3, 8], [0, 7, 7], [5, 10, 15]]
    assert read_matrix(written(tmp_path, as_text(summed)), totals="keep").counts.tolist() == summed
    assert read_matrix(written(tmp_path, "5,000\n"), separator="tab", decimal="comma").counts == 5


@pytest.mark.parametrize("titles", ["work,home,n\n", "from,to,n\n", "a,b,n\n", ""])
def test_rows_says_what_a_lists_first_column_holds_whatever_its_title(titles, tmp_path):
    path = written(tmp_path, titles + "A,A,5\nB,A,3\nB,B,7\n")
    assert np.asarray(read_matrix(path, rows="work")).tolist() == TWO
    assert np.asarray(read_matrix(path, rows="home")).T.tolist() == TWO


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"decimal": ","}, "decimal must be one of point, comma"),
        ({"encoding": "klingon"}, "no encoding 'klingon'"),
        ({"encoding": "ascii"}, "is not ascii text"),
    ],
)
def test_a_bad_option_is_named(option, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read_matrix(written(tmp_path, "Ås,5\n"), **option)


def test_a_missing_file_or_sheet_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"cannot read .*absent\.csv: No such file"):
        read_matrix(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="no sheet 'x', only 'Sheet'"):
        read_matrix(written(tmp_path, as_xlsx(TWO)), sheet="x")


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("MOST_BYTES", "1,2\n3,4\n", "has 8 bytes, and the limit is 3; merge towns"),
        ("MOST_CELLS", "1,2\n3,4\n", "2 rows of 2 cells, and the limit is 3 cells; merge towns"),
        ("MOST_CELLS", pd.DataFrame(TWO).to_parquet(), "2 rows of 2 cells"),
        ("MOST_CELLS", as_xlsx(np.eye(3).tolist()), "3 rows of 3 cells"),
        ("MOST_TOWNS", "A,B,1\nC,D,1\n", "has 4 towns, and the limit is 3; merge towns"),
    ],
    ids=range(5),
)
def test_past_a_limit_the_message_says_what_to_reduce(
    limit, content, message, tmp_path, monkeypatch
):
    monkeypatch.setattr(grid, limit, 3)
    with pytest.raises(ValueError, match=re.escape(message)):
        read_matrix(written(tmp_path, content))
