"""An error suggests columns that tell all pairs of towns apart, and every possible count."""

import re

from support.inputs import refusal, run, summary

NA_TOWN = "na_town.csv --column home=h_state+h_county --column work=w_state+w_county --empty zero"
COLUMNS = r"(?:--column \S+ )*--column [^\s;.]+"


def test_a_count_of_records_is_not_taken_for_the_people():
    assert "give --column count=Fij or" in refusal("matrix count_column.csv")
    assert summary("count_column.csv --column count=Fij") == (3, 36_750, 2750)


def test_nobody_meets_in_a_town_without_a_name():
    assert "--at-home 'NA NA'" in refusal(f"matrix {NA_TOWN}")
    assert summary(f"{NA_TOWN} --at-home 'NA NA'") == (3, 22_435, 1300)
    assert summary(f"{NA_TOWN} --at-home NA") == (3, 22_435, 1300)


def test_states_and_counties_are_suggested_together():
    assert "--column home=h_state+h_county --column work=w_" in refusal("matrix na_town.csv")


def test_the_towns_are_found_among_their_regions():
    assert "give --column home=CODE --column work=DEST;" in refusal("matrix wrong_hint.csv")
    assert summary("wrong_hint.csv --column home=CODE --column work=DEST") == (3, 1030, 1030)


def test_the_suggestion_gives_the_right_table(tmp_path):
    content = "from,to,code,flow\nx1,Alby,x1,90\nx1,Brenn,x2,5\nx2,Brenn,x2,70\n"
    (tmp_path / "t.csv").write_text(content)
    suggested = re.search(COLUMNS, refusal("matrix t.csv", tmp_path))[0]
    assert summary(f"t.csv {suggested}", tmp_path) == (2, 165, 5)


def test_both_possible_counts_are_named(tmp_path):
    (tmp_path / "t.csv").write_text("from,to,count,workers\nA,A,9,90\nA,B,1,5\nB,B,7,70\n")
    assert "count=count or --column count=workers" in refusal("matrix t.csv", tmp_path)
    assert summary("t.csv --column count=workers", tmp_path) == (2, 165, 5)


def test_columns_that_are_refused_are_not_suggested(tmp_path):
    (tmp_path / "t.csv").write_text(
        "h_a,h_b,w_a,w_b,n\n1,7,1,8,5\n1,7,1,8,6\n2,8,1,7,4\n1,8,2,7,3\n"
    )
    assert re.findall(COLUMNS, refusal("matrix t.csv", tmp_path)) == [
        "--column home=TITLE --column work=TITLE"
    ]
    assert run("matrix t.csv --column home=h_a+h_b --column work=w_a+w_b", tmp_path).exit_code == 1


def test_the_wrong_count_is_not_suggested_alone_because_the_right_one_needs_rounding(tmp_path):
    (tmp_path / "t.csv").write_text("i,j,Fij,count\nA,A,900.5,7\nB,B,300.2,5\n")
    assert "count=Fij or --column count=count" in refusal("matrix t.csv", tmp_path)
    assert "--round" in refusal("matrix t.csv --column count=Fij", tmp_path)
