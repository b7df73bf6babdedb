import gzip
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from epipipe.errors import InputError
from epipipe.io.contacts import read_contacts, read_groups, with_files_read
from epipipe.system.contacts import contact_matrix
from support.pipeline import REAL_DATA

GROUPS = {"[0,20)": 1200.0, "[20,65)": 30500.0, "65+": 800.0}
CONTACTS = [[7.125, 2, 0.5], [1, 6, 0], [0.25, 3, 1.5]]
NAMED = ',"[0,20)","[20,65)",65+\n"[0,20)",7.125,2,0.5\n"[20,65)",1,6,0\n65+,0.25,3,1.5\n'
BARE = "7.125,2,0.5\n1,6,0\n0.25,3,1.5\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        NAMED,
        BARE,
        BARE.replace(",", " "),
        BARE.replace(",", ";").replace(".", ","),
        NAMED[1:],  # as R writes it
        f"Contacts per day\n\nage{NAMED}\nSource: made up\n".encode("utf-16"),
        gzip.compress(NAMED.encode(), mtime=0),
        "X1,X2,X3\n" + BARE,
        "0,20,65\n" + BARE,
        "0-19,7.125,2,0.5\n20-64,1,6,0\n65-79,0.25,3,1.5\n",
        ",0,1,2\n0,7.125,2,0.5\n1,1,6,0\n2,0.25,3,1.5\n",
        ";65+;[0,20);[20,65)\n[20,65);0;1;6\n65+;1,5;0,25;3\n[0,20);0,5;7,125;2\n",
        "65+\t[20,65)\t[0,20)\n1.5\t3\t0.25\n0\t6\t1\n0.5\t2\t7.125\n",
        ",X65.,X20.64,X0.19\n<20,0.5,2,7.125\n20 – 64,0,6,1\n65 +,1.5,3,0.25\n",
    ],
)
def test_a_contact_matrix_in_many_forms(content, saved):
    assert read_contacts(saved(content)).in_order_of(list(GROUPS)).tolist() == CONTACTS


def test_workbooks_and_parquet(tmp_path):
    frame = pd.DataFrame(CONTACTS, list(GROUPS), list(GROUPS)).iloc[::-1]
    files = {"a": tmp_path / "a.xlsx", "b": str(tmp_path / "b.parquet"), "c": CONTACTS}
    frame.to_excel(files["a"]), frame.to_parquet(files["b"])
    *tables, array = with_files_read(files).values()
    assert [one.in_order_of(list(GROUPS)).tolist() for one in tables] == [array, array]
    book = openpyxl.load_workbook(files["a"])
    book.copy_worksheet(book.active), book.save(files["a"])
    with pytest.raises(InputError, match=r"on 2 sheets; save the table as a file of its own$"):
        read_contacts(files["a"])


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (NAMED.replace("6,0", "6,"), "row 3, column 4: '' should be a number of contacts"),
        (NAMED.replace("6,0", "-6,0"), "row 3, column 3: '-6' should be a number"),
        (BARE.replace("7.125", "NA"), "row 1, column 1: 'NA' should be a number"),
        (BARE + "1,1,1\n", "4 rows of 3 cells, but a contact matrix is square"),
        (BARE.replace("\n", ",1\n"), "3 rows of 4 cells"),
        (NAMED.rpartition("65+")[0], "3 rows of 4 cells"),
        ("from,to,n\na,a,1\na,b,2\nb,a,3\nb,b,4\n", "a contact matrix is square"),
        (NAMED.replace("65+", "[0,20)".join('""')), "has the group '[0,20)' twice"),
        (NAMED.replace("65+", "Total"), "looks like a total"),
        (NAMED.encode("utf-16-le"), "save it as UTF-8"),
        ("1,2\n3,4\n", "has 2 rows and columns, but there are 3 groups"),
        (",65+,b,c\n65+,1,1,1\nb,1,1,1\nc,1,1,2\n", "b, c, where the groups have [0,20), [20,65)"),
        (",a,b,c\nb,2,1,1\na,1,2,1\nc,1,1,2\n", "Give both the same names"),
        ("0-14,15-64,65+\n" + BARE, "has 0-14, 15-64, where the groups have"),
        ("V2,V1,V3\n" + BARE, "Give both the same names"),
        ("", "is empty"),
    ],
)
def test_a_contact_matrix_that_cannot_be_used(content, said, saved):
    with pytest.raises(InputError) as raised:
        read_contacts(saved(content)).in_order_of(list(GROUPS))
    assert said in str(raised.value)


def test_the_groups_that_differ_are_named(saved):
    table = read_contacts(saved(NAMED))
    with pytest.raises(InputError, match=r"3 of the 5 groups, and lacks 80\+, 90\+. Add their"):
        table.in_order_of([*GROUPS, "80+", "90+"])
    with pytest.raises(InputError, match=r"has 65\+, which the groups lack"):
        table.in_order_of(list(GROUPS)[:2])


@pytest.mark.parametrize(
    "content",
    [
        '"[0,20)",1200\n"[20,65)",30500\n65+,800\n',
        'age,n\n"[0,20)",1200\n"[20,65)",30500\n65+,800\n',
        'country,year,age,population\nX,2020,"[0,20)",1200\nX,2020,"[20,65)",30500\nX,2020,65+,800',
        ',age,n,year\n1,"[0,20)",1200,2020\n2,"[20,65)",30500,2020\n3,65+,800,2020\n',
        "folketall;alder\n1 200;[0,20)\n30 500;[20,65)\n800,0;65+\n",
        "age\t2020\n[0,20)\t1200\n[20,65)\t30500\n65+\t800\n",
    ],
)
def test_groups_in_many_forms(content, saved):
    assert list(read_groups(saved(content)).items()) == list(GROUPS.items())


@pytest.mark.parametrize(
    ("content", "groups"),
    [
        ("0,500\n5,500\n10,500\n", {"0": 500, "5": 500, "10": 500}),
        ("age,share\nyoung,0.75\nold,0.25\n", {"young": 0.75, "old": 0.25}),
        ("all,1000\n", {"all": 1000}),
    ],
)
def test_ages_as_numbers_shares_and_a_single_group(content, groups, saved):
    assert read_groups(saved(content)) == groups


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("age;n\nyoung;1,200\nold;800\n", "row 2, column 2: '1,200' may have a mark for decimals"),
        ("age,n\nyoung,1200\nold,\n", "row 3, column 2: '' should be a number of people"),
        ("young,12OO\nold,800\nolder,70\n", "row 1, column 2: '12OO' is not a number"),
        ("age,n\nyoung,1200\nold,800\nTotal,2000\n", "'Total' looks like a total"),
        ("age,men,women\nyoung,1,2\nold,3,4\n", "it has age, men, women"),
        ("country,age,population\nX,a,1\nX,b,2\nY,a,3\nY,b,4\n", "for one place and one year"),
        ("age,n\na,1\na,2\nb,3\n", "has the group 'a' twice"),
        ("age,population in thousands\na,1\nb,2\n", "does not count single people"),
        ("Jahrgang,2020\na,1\nb,2\n", "2020 may be a year or the people of a group"),
        ("100\n200\n", "a column with the groups' names"),
        ("age,population\n", "has 0 rows"),
    ],
)
def test_groups_that_cannot_be_used(content, said, saved):
    with pytest.raises(InputError) as raised:
        read_groups(saved(content))
    assert said in str(raised.value)


@pytest.mark.parametrize(
    "content", ["People by age\n\n{}", "People by age\nage,n\n{}Source: made up\n", "{}\nMade up\n"]
)
def test_titles_and_footnotes_are_no_groups(content, saved):
    assert read_groups(saved(content.format("a,700\nb,200\n"))) == {"a": 700, "b": 200}


@pytest.mark.parametrize(
    "content", ["young,\n{}", "{}very old,\n", "{}\n80 and over,\n", "x,~5\n{}"]
)
def test_a_group_without_its_people_is_not_left_out(content, saved):
    with pytest.raises(InputError, match=r"a group without its people|a number of people"):
        read_groups(saved(content.format("a,700\nb,200\n")))


@pytest.mark.parametrize(
    ("groups", "labels"),
    [
        ("0-4|5-14|15+", "0–4|5—14|15 +"),
        ("0-4|5-14|15+", "00_04|05_14|15_plus"),
        ("0-4|5-14|15+", "[0,5)|[5,15)|[15,Inf)"),
        ("0-4|5-14|15+", "Under 5|5 to 14 years|15 years and older"),
        ("0-4|5-14|15+", "Y_LT5|Y5-14|Y_GE15"),
        ("age 0-4|age 5-14|≥15", "0|5|15"),
        ("child|young adult|old", "CHILD|Young_Adults| Old"),
        ("F 0-4|F 5+|M 0-4", "f0–4|f5 +|m0–4"),
    ],
)
def test_labels_that_are_spelt_differently_are_matched_by_name(groups, labels):
    frame = pd.DataFrame(CONTACTS, labels.split("|"), labels.split("|")).iloc[[2, 0, 1], [1, 2, 0]]
    assert contact_matrix(frame, None, groups.split("|")).tolist() == CONTACTS


def test_numbered_rows_follow_the_order_of_the_named_columns():
    frame = pd.DataFrame(np.flip(CONTACTS), columns=list(GROUPS)[::-1])
    assert contact_matrix(frame, None, list(GROUPS)).tolist() == CONTACTS


def test_other_names_will_do_if_the_order_cannot_matter(saved):
    table = read_contacts(saved(",a,b\na,3,1\nb,1,3\n"))
    assert table.in_order_of(["x", "y"]).tolist() == [[3, 1], [1, 3]]


def test_text_is_read_without_the_heavy_libraries(tmp_path):
    (tmp_path / "c.csv").write_text(NAMED), (tmp_path / "g.csv").write_text("a,1\nb,2")
    code = (
        "import sys; from epipipe.io.contacts import *; read_groups('g.csv'); "
        "with_files_read('c.csv'); assert not {'pandas', 'scipy', 'numba'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


@pytest.mark.skipif(not (REAL_DATA / "contacts").is_dir(), reason="it cannot be committed")
def test_norways_matrices_need_its_oldest_merged():
    path = REAL_DATA / "contacts/norway_all.csv"
    groups = list(read_groups(REAL_DATA / "contacts/norway_population.csv"))
    with pytest.raises(InputError, match=r"16 of the 20 groups, .* such as \[75,80\)"):
        read_contacts(path).in_order_of(groups)
    assert np.array_equal(
        read_contacts(path).in_order_of(groups[:16]), pd.read_csv(path, index_col=0)
    )
