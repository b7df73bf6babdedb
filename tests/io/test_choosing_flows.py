"""Commuters from tables that hold more than from, to and count."""

import gzip
import io
import json
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from epipipe import read_matrix, simulate, simulate_commuter
from support.saved import as_text, as_xlsx, written

TWO = [[50, 3], [2, 70]]
PAIRS = [["A", "A", 50], ["A", "B", 3], ["B", "A", 2], ["B", "B", 70]]
LIST = as_text([["from", "to", "count"], *PAIRS])
FRAME = pd.DataFrame(PAIRS, columns=["from", "to", "count"])
CODE = {"A": "0301", "B": "3024"}
WORK_FIRST = "03321: Sysselsatte, etter arbeidsstedskommune, bostedskommune og år"


def split_by(title, shares):
    rows = [
        [*pair[:2], label, pair[2] * share] for label, share in shares.items() for pair in PAIRS
    ]
    return as_text([["from", "to", title, "count"], *rows])


def statbank(*years, codes=False):
    def town(name):
        return [CODE[name]] * codes + [name]

    margin, rows = [None] * 2 * len(town("A")), []
    for at, (home, work, people) in enumerate(sorted(PAIRS, key=lambda pair: pair[1])):
        outer = [None] * len(town(work)) if at % 2 else town(work)
        rows.append([*outer, *town(home), *(people + 2021 - year for year in years)])
    footer = [
        [],
        ["Latest update:"],
        ["20220308 08:00"],
        [],
        ["Contact:"],
        ["+47 00 00 00 00"],
        [3321],
    ]
    return [[WORK_FIRST], [], [*margin, "Sysselsatte"], [*margin, *years], *rows, *footer]


def with_cached_text(workbook):
    """As a spreadsheet saves a formula whose value is the empty text."""
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name).replace(b' fullCalcOnLoad="1"', b"")
            new.writestr(name, part.replace(b'"><f>', b'" t="str"><f>'))
    return file.getvalue()


SAME = {
    "gzip": (gzip.compress(LIST.encode()), {}),
    "R's row names": (
        '"from" "to" "count"\n'
        + "".join(f'"{n}" "{a}" "{b}" {c}\n' for n, (a, b, c) in enumerate(PAIRS, 7)),
        {},
    ),
    "pandas' merged cells": (
        as_xlsx([["from", "to", "n"], PAIRS[0], [None, "B", 3], PAIRS[2], [None, "B", 70]]),
        {},
    ),
    "Statistics Norway's xlsx": (as_xlsx(statbank(2021)), {}),
    "the same as text": (as_text([row + [""] * (3 - len(row)) for row in statbank(2021)], ";"), {}),
    "with codes and names": (as_xlsx(statbank(2021, codes=True)), {}),
    "with several years": (as_xlsx(statbank(2020, 2021)), {"column": {"count": 2021}}),
    "as a square table": (as_text([[WORK_FIRST], ["", "A", "B"], ["A", 50, 2], ["B", 3, 70]]), {}),
    "the same under three headings": (
        as_xlsx(
            [
                [WORK_FIRST],
                ["", "Sysselsatte"],
                ["", 2021],
                ["", "A", "B"],
                ["A", 50, 2],
                ["B", 3, 70],
            ]
        ),
        {},
    ),
    "a header of two rows": (
        as_xlsx(
            [
                ["Residence", "", "Place of Work", "", "Flow"],
                ["State", "Name", "State", "Name", "Workers"],
                *([1, a, 1, b, c] for a, b, c in PAIRS),
            ]
        ),
        {},
    ),
    "a count titled 0": (as_text([["work", "home", 0], *([b, a, c] for a, b, c in PAIRS)]), {}),
    "a count titled T_ij": (LIST.replace("count", "T_ij"), {}),
    "a count beside other numbers": (
        as_text(
            [["from", "to", "count", "by car", "distance (m)", "population"]]
            + [[a, b, c, c // 2, 9000 - c, {"A": 800, "B": 900}[a]] for a, b, c in PAIRS]
        ),
        {"column": {"count": "count"}},
    ),
    "a count beside a distance and a town's size": (
        as_text(
            [["from", "to", "count", "distance (m)", "population"]]
            + [[a, b, c, 9000 - c, {"A": 800, "B": 900}[a]] for a, b, c in PAIRS]
        ),
        {},
    ),
    "the only column that could be the count": (
        as_text([["from", "to", "NB", "km"], *([a, b, c, 90 - c] for a, b, c in PAIRS)]),
        {},
    ),
    "a title with the home town first": (
        as_text([["Workers by residence and workplace"], ["a", "b", "c"], *PAIRS]),
        {},
    ),
    "years across": (
        as_text([["from", "to", 2020, 2021], *([a, b, 1, c] for a, b, c in PAIRS)]),
        {"column": {"count": "2021"}},
    ),
    "columns by number": (
        as_text([[9, c, b, a] for a, b, c in PAIRS]),
        {"column": {"home": 4, "work": 3, "count": 2}},
    ),
    "codes of different widths": (
        as_text(
            [["a", "b", "c", "d", "n"], *(["01", CODE[a], "001", CODE[b], c] for a, b, c in PAIRS)]
        ),
        {"column": ["home=a+b", "work=c+d"]},
    ),
    "one year": (split_by("year", {2020: 7, 2021: 1}), {"where": {"YEAR": 2021}}),
    "a total": (split_by("age", {"All ages": 1, "young": 0}), {"where": {"age": "All ages"}}),
    "ages that meet": (split_by("age", {"0-20": 0, "20-99": 1}), {"where": {"age": "*"}}),
    "both sexes": (split_by("sex", {"Men": 1, "Women": 0}), {"where": {"sex": "*"}}),
    "age groups": (split_by("age", {"under 25": 0, "25-64": 1, "65+": 0}), {"repeats": "add"}),
    "the UK census's categories": (split_by("Place of work indicator", {"a": 1, "b": 0}), {}),
    "listed parts": (split_by("age", {"a": 1, "b": 0, "c": 5}), {"where": {"age": ["a", "b"]}}),
    "rounded after adding": (
        split_by("sex", {1: 0.49, 2: 0.505}),
        {"where": {"sex": "*"}, "round": True},
    ),
    "rounded, with totals": (",A,B,Total\nA,50.2,2.7,52.89\nB,2.1,70.1,72.2\n", {"round": True}),
    "pseudo-places": (LIST.replace(",50", ",40\nA,-8,9\nA,Abroad,1"), {"at_home": [-8, "abroad"]}),
    "a pseudo-place as a home": (LIST.replace(",70", ",60\nUnknown,B,10"), {"at_home": "Unknown"}),
    "a pseudo-place without a row": (
        ",A,None fixed,B\nA,40,10,3\nB,2,5,65\n",
        {"at_home": "None fixed"},
    ),
    "a real place that sounds like none": (LIST.replace("B", "Home Island"), {}),
    "Parquet's binary strings": (FRAME.assign(to=FRAME.to.map(str.encode)).to_parquet(), {}),
    "Parquet's decimals": (
        FRAME.assign(count=[Decimal(f"{c}.000") for *_, c in PAIRS]).to_parquet(),
        {},
    ),
    "an unused formula": (
        as_xlsx([["from", "to", "count", "%"], *([*x, "=1/2"] for x in PAIRS)]),
        {},
    ),
    "a formula that gives no text": (
        with_cached_text(as_xlsx([[*FRAME], *PAIRS, ["B", "A", '=""']])),
        {"empty": "zero", "repeats": "add"},
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_matrix(form, tmp_path):
    content, options = SAME[form]
    matrix = read_matrix(written(tmp_path, content), **options)
    assert np.asarray(matrix).tolist() == TWO and matrix.counts.dtype == np.int64


REFUSED = [
    (
        split_by("age", {"15-74 år": 5, "20-66 år": 4}),
        {"where": {"age": "*"}},
        "'20-66 år' in the column 'age' overlap",
    ),
    (split_by("age", {"15+": 5, "20-66": 4}), {}, "column 'age' .* tells repeated pairs apart"),
    (split_by("sex", {0: 2, 1: 1}), {}, "column 'sex' .* tells repeated pairs apart"),
    (split_by("year", {2020: 1, 2021: 1}), {}, "column 'year' .* tells repeated pairs apart"),
    (split_by("x", {"2020Q1": 1, "2020Q2": 1}), {}, 'where={"x": "VALUE"}$'),
    (split_by("year", {2020: 1, 2021: 1}), {"repeats": "add"}, "column 'year' .* tells repeated"),
    (
        split_by("kjønn", {0: 5, 1: 2, 2: 3}),
        {"where": {"kjønn": "*"}},
        "column 'kjønn' has '0' beside its parts",
    ),
    (split_by("year", {2020: 1}), {"where": {"year": 2021}}, "no row has '2021' .* it has '2020'"),
    (split_by("sex", {"Men": 1}) + "B,A,Men.,4\n", {"where": {"sex": "Men"}}, "'Men.' would be"),
    (LIST, {"where": {"year": 2021}}, "no column 'year'; it has 'from', 'to', 'count'"),
    (LIST, {"column": {"count": "cont"}}, "no column 'cont'; did you mean 'count'"),
    (LIST, {"at_home": "Abroad"}, "has no place 'Abroad'"),
    (as_text(TWO), {"where": {"year": 2021}}, "was read as a square table"),
    (as_xlsx(statbank(2020, 2021)), {}, '"count": "2020"} or column={"count": "2021"}'),
    ("from,to,n,n\nA,A,1,2\n", {"column": {"count": "n"}}, "2 columns titled 'n'; .* 3 or 4"),
    ("from,to,year\nA,A,2021\nA,B,2021\n", {}, "not clear which column holds the count"),
    ("from,to,n\n0301,Oslo,5\n0301,Bærum,3\n", {}, "home towns, such as '0301', are written"),
    ("Workers by workplace and residence\nA,A,5\nA,B,1\n", {}, 'row 1: the title .* rows="work"'),
    ("Place of work (rows) by place of residence\n5,1\n2,7\n", {}, "names the work town before"),
    ("from,to,distance_km\nA,A,0\nA,B,12\n", {}, "not clear which column holds the count"),
    ("person_id,home,work\n1,A,A\n2,A,B\n", {}, "not clear which column holds the count"),
    (LIST.replace("count", "jobs (x 1 000)"), {"round": True}, "does not count single people"),
    ("0.9,0.1\n0.25,0.75\n", {"round": True}, "look like shares or per cents"),
    ("90.5,9.5\n25,75\n", {}, "look like shares or per cents"),
    ("0;12.345\n7.891;0\n", {"round": True}, "decimals or for thousands"),
    (LIST + "A,OD0000003,90\nB,OD0000003,5\n", {}, 'at_home="OD0000003"'),
    (LIST + "A,No fixed place,1\n", {}, 'at_home="No fixed place" .* at_home="none"'),
    (",A,B,Abroad\nA,5,3,1\nB,2,7,1\n", {}, 'no row of the same name; give at_home="Abroad"'),
    (as_xlsx([[*FRAME], *PAIRS, ["=A2", "B", 1]]), {}, "row 6, column 1: this formula"),
    (as_xlsx([[*FRAME], *PAIRS, ["A", "C", "#DIV/0!"]]), {}, "'#DIV/0!' is not a count"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSED, ids=[x[2] for x in REFUSED])
def test_what_could_change_the_numbers_is_refused(content, options, message, tmp_path):
    with pytest.raises(ValueError, match=f"saved.csv.*{message}"):
        read_matrix(written(tmp_path, content), **options)


STATES = "h_state,h_county,w_state,w_county,n\n1,7,1,7,5\n2,7,2,7,3\n"
JOINED, COUNTIES = (
    {"column": {"home": "1+2", "work": "3+4"}},
    {"home": "h_county", "work": "w_county"},
)
WIDER = {"home": "h_state+h_county", "work": "w_state+w_county"}
TOWNS = "".join(f"{town},{town},900\n{town},Z9,1\n" for town in "ABC")
SETTLED = [  # the options given, the one that the error names, and the towns and people with it
    (LIST.replace("B", "Abroad"), {}, {"at_home": "Abroad"}, 1, 55),
    (LIST.replace("B", "Unknown town"), {}, {"at_home": "none"}, 2, 125),
    (LIST.replace("B", "NA"), {}, {"at_home": "NA"}, 1, 55),
    (LIST + "A,NA_NA,1\n", {}, {"at_home": "NA_NA"}, 2, 126),
    (LIST + "A,none,1\n", {}, {"at_home": "None"}, 2, 126),
    (LIST + "Outside the UK,A,1\n", {}, {"at_home": "Outside the UK"}, 2, 126),
    (LIST + "A,Airport,9\n", {}, {"at_home": "none"}, 3, 134),
    (TOWNS, {}, {"at_home": "Z9"}, 3, 2703),
    (STATES + "1,7,2,,1\n", JOINED, {"at_home": "2"}, 2, 9),
    (STATES + "1,7,2,NA,1\n", JOINED, {"at_home": "2 NA"}, 2, 9),
    (LIST + "A.,A,4\n", {}, {"at_home": "none"}, 3, 129),
    ("from,to,jobs,number_of_cars\nA,A,9,4\n", {}, {"column": {"count": "jobs"}}, 1, 9),
    ("from,to,n,Tij\nA,A,9,400\nB,B,1,30\n", {}, {"column": {"count": "Tij"}}, 2, 430),
    ("from,to,count,flow\nA,A,9,4\nB,B,8,3\n", {}, {"column": {"count": "flow"}}, 2, 7),
    ("from,to,value,Tij\nA,A,9,4\nB,B,8,3\n", {}, {"column": {"count": "Tij"}}, 2, 7),
    (split_by("mode", {"car": 2, "bus": 1}), {}, {"where": {"mode": "*"}}, 2, 375),
    (split_by("sex", {"Men": 2, "Women": 1}), {}, {"where": {"sex": "*"}}, 2, 375),
    ("from,to,n,by car\nA,A,9,4\nB,B,8,3\n", {}, {"column": {"count": "n"}}, 2, 17),
    (LIST + "A,B,2\n", {}, {"repeats": "add"}, 2, 127),
    (LIST + "a,B,2\n", {}, {"repeats": "add"}, 2, 127),
    (STATES, {"column": COUNTIES}, {"column": WIDER}, 2, 8),
    (STATES, {"column": COUNTIES | {"count": "n"}}, {"repeats": "add"}, 1, 8),
    (LIST.replace("from,to,count", "koti,työ,lkm"), {}, {"rows": "home"}, 2, 125),
    ("1,1,5\n1,2,3\n2,2,7\n", {}, {"layout": "list"}, 2, 15),
    ("1,1,5\n1,2,3\n2,2,7\n", {}, {"layout": "bare"}, 3, 24),
    ("5,3,8\n0,7,7\n5,10,15\n", {}, {"totals": "drop"}, 2, 15),
    ("5,3,8\n0,7,7\n5,10,15\n", {}, {"totals": "keep"}, 3, 60),
]


@pytest.mark.parametrize(
    ("content", "options", "remedy", "towns", "people"), SETTLED, ids=range(len(SETTLED))
)
def test_a_guess_is_refused_until_its_option_is_given(
    content, options, remedy, towns, people, tmp_path
):
    ((name, value),), path = remedy.items(), written(tmp_path, content)
    with pytest.raises(ValueError) as raised:
        read_matrix(path, **options)
    assert f"{name}={json.dumps(value)}" in str(raised.value)
    matrix = read_matrix(path, **options | remedy)
    assert (len(matrix.names), matrix.counts.sum()) == (towns, people)


def test_a_value_that_is_spelt_differently_is_not_left_out_in_silence(tmp_path):
    path = written(tmp_path, split_by("sex", {"Men": 1}) + "B,A,Men.,4\n")
    with pytest.raises((ValueError, UserWarning), match=r"'Men\.'"):
        read_matrix(path, where={"sex": "Men"})


def test_towns_that_differ_in_punctuation_are_two_if_people_stay_in_both(tmp_path):
    assert read_matrix(written(tmp_path, LIST.replace("B", "A."))).names == ("A", "A.")


def test_a_town_numbered_9999_is_a_town(tmp_path):
    content = LIST.replace("A", "9998").replace("B", "9999")
    assert read_matrix(written(tmp_path, content)).names == ("9998", "9999")


def test_many_small_flows_are_not_rounded_away(tmp_path):
    flows = np.full((11, 11), 0.4) + 999.6 * np.eye(11)
    counts = read_matrix(written(tmp_path, as_text(flows)), round=True).counts
    assert (counts.diagonal() == 1000).all() and (counts.sum(axis=1) == 1004).all()


def test_commuters_alone_can_be_read_but_not_simulated(tmp_path):
    for more, options in (("", {}), ("A,Abroad,2\n", {"at_home": "Abroad"})):
        with pytest.warns(UserWarning, match="Nobody works in their home town"):
            matrix = read_matrix(written(tmp_path, "A,B,30\nB,A,20\n" + more), **options)
        with pytest.raises(ValueError, match='give population="FILE"'):
            simulate_commuter(matrix, exposed={"A": 1})
        with pytest.raises(ValueError, match='give population="FILE"'):
            simulate("sir", matrix=matrix)


def test_a_table_whose_city_empties_by_day_must_say_which_town_is_home(tmp_path):
    counts = np.diag([50_000, *range(900, 919)])
    counts[1:, 0], counts[0, 1:] = range(300, 319), 20
    assert np.array_equal(read_matrix(written(tmp_path, as_text(counts))), counts)
    swapped = [[work, home, counts[home, work]] for home, work in np.argwhere(counts)]
    for rows in (counts.T, swapped):
        path = written(tmp_path, as_text(rows))
        with pytest.raises(ValueError, match=r'may be swapped; .* rows="home" or rows="work"'):
            read_matrix(path)
        assert np.array_equal(read_matrix(path, rows="work"), counts)
        assert np.array_equal(read_matrix(path, rows="home"), counts.T)


def test_none_keeps_a_place_where_nobody_lives(tmp_path):
    matrix = read_matrix(written(tmp_path, LIST + "A,Offshore,900\n"), at_home="none")
    assert matrix.names == ("A", "B", "Offshore")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": {"origin": "from"}}, "no role 'origin'; the roles are home, work"),
        ({"column": "home"}, "ROLE=TITLE"),
        ({"column": ["home=from", "home=to"]}, "names home twice"),
        ({"column": {"home": "from", "work": "from"}}, "gives 'from' two roles"),
        ({"column": {"count": "count+count"}}, "names 'count' twice"),
        ({"column": {"home": "from"}, "rows": "work"}, "not both"),
        ({"column": {"residents": "n"}}, "column residents needs population"),
        ({"where": {"country": False}}, "put it in quotes"),
        ({"at_home": ["A", "B"]}, "at_home leaves no town"),
        ({"round": "no"}, "round must be true or false"),
        ({"population": 5000}, "population must be the path of a file"),
    ],
)
def test_a_bad_option_is_named(options, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read_matrix(written(tmp_path, LIST), **options)
