"""Every form of a matrix's file gives the same as the clean one."""

import csv
import io
import unicodedata

import numpy as np
import pandas as pd
import pytest

from epipipe import read_matrix, simulate_commuter
from support.saved import as_text, as_xlsx, written

COUNTS = [[9000, 1000, 0, 35], [200, 99800, 12, 0], [7, 0, 1250400, 41], [0, 3, 2500, 640]]
NAMES = ("Tromsø", "Bærum", "Nord Odal", "Ås")
CODES = ("5401", "0301", "3414", "3021")
NUMBERS = ("0", "1", "2", "3")


def square(top=(), left=(), corner="", totals=None, number=lambda count: count):
    counts = np.array(COUNTS)
    if totals:
        counts = np.block([[counts, counts.sum(1)[:, None]], [counts.sum(0), counts.sum()]])
        top, left = (side and (*side, totals) for side in (top, left))
    rows = [[number(count) for count in row] for row in counts.tolist()]
    if left:
        rows = [[name, *row] for name, row in zip(left, rows, strict=True)]
    return [[corner] * bool(left) + list(top)] * bool(top) + rows


def listed(names=NAMES, header=("from", "to", "count"), totals=None, number=lambda count: count):
    rows = [[names[i], names[j], number(COUNTS[i][j])] for i, j in np.argwhere(COUNTS)]
    last = [[totals, "", number(int(np.sum(COUNTS)))]] if totals else []
    return [list(header)] * bool(header) + rows + last


LAYOUTS = {  # the rows, given totals and a style of numbers, and the names that they hold
    "bare": (square, NUMBERS),
    "names on top": (lambda **how: square(top=NAMES, **how), NAMES),
    "names on the left": (lambda **how: square(left=NAMES, **how), NAMES),
    "names on both sides": (lambda **how: square(NAMES, NAMES, **how), NAMES),
    "a titled corner": (lambda **how: square(NAMES, NAMES, "From/To", **how), NAMES),
    "codes on top": (lambda **how: square(top=CODES, **how), CODES),
    "codes on the left": (lambda **how: square(left=CODES, **how), CODES),
    "codes on both sides": (lambda **how: square(CODES, CODES, "kommune", **how), CODES),
    "list": (listed, NAMES),
    "list in capitals": (lambda **how: listed(header=("FROM", "To", "COUNT"), **how), NAMES),
    "list without a header": (lambda **how: listed(header=(), **how), NAMES),
    "list of codes": (lambda **how: listed(CODES, ("Origin", "Destination", "n"), **how), CODES),
    "list of bare numbers": (lambda **how: listed(NUMBERS, (), **how), NUMBERS),
}


def grouped(mark, decimals=""):
    return lambda count: f"{count:,}".replace(",", mark) + decimals


def titled(rows):
    return [["Commuters, by place of work"], [], ["Exported", "2024"], [], *rows[:2], [], *rows[2:]]


def padded(rows):
    return [row + [""] * (max(map(len, rows)) + 2 - len(row)) for row in rows]


SAVED = {
    "commas": lambda rows: as_text(rows()),
    "semicolons": lambda rows: as_text(rows(), ";", "\r\n"),
    "tabs": lambda rows: as_text(rows(), "\t", "\r"),
    "spaces": lambda rows: as_text(rows(), " ").replace("0 ", "0   "),
    "spaces after commas": lambda rows: as_text(rows()).replace(",", ", "),
    "all quoted": lambda rows: as_text(rows(), quoting=csv.QUOTE_ALL),
    "Excel's hint": lambda rows: "sep=;\n" + as_text(rows(), ";"),
    "UTF-8 with a BOM": lambda rows: as_text(rows()).encode("utf-8-sig"),
    "UTF-16": lambda rows: as_text(rows(), "\t", "\r\n").encode("utf-16"),
    "Windows-1252": lambda rows: as_text(rows(), ";").encode("cp1252"),
    "titles and blank rows": lambda rows: as_text(titled(rows())),
    "trailing separators": lambda rows: as_text(padded(titled(rows())), ";"),
    "a footnote": lambda rows: as_text([*rows(), [], ["Source: a census", "2021"], ["# the end"]]),
    "totals": lambda rows: as_text(rows(totals="Total")),
    "as NumPy writes it": lambda rows: as_text(rows(number="{:.18e}".format)),
    "decimal points": lambda rows: as_text(rows(number="{:.3f}".format)),
    "decimal commas": lambda rows: as_text(rows(number="{},0".format), ";"),
    "thousands with commas": lambda rows: as_text(rows(number=grouped(","))),
    "thousands with points": lambda rows: as_text(rows(number=grouped(".")), ";"),
    "thousands with spaces": lambda rows: as_text(rows(number=grouped(" "))),
    "thousands and decimals": lambda rows: as_text(rows(number=grouped("\u00a0", ",00")), "\t"),
    "xlsx": lambda rows: as_xlsx(rows()),
    "xlsx with all of it": lambda rows: as_xlsx(
        titled(rows(totals="I alt")), 2, 3, About=[["Made from the census"]]
    ),
}


def read(folder, content, **options):
    matrix = read_matrix(written(folder, content), **options)
    return np.asarray(matrix).tolist(), matrix.names


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("saved", SAVED)
def test_each_layout_saved_in_each_way(layout, saved, tmp_path):
    rows, names = LAYOUTS[layout]
    content, options = SAVED[saved](rows), {}
    if layout == "bare" and saved in ("totals", "xlsx with all of it"):  # which have no label
        with pytest.raises(ValueError, match='totals="drop"'):
            read(tmp_path, content)
        options = {"totals": "drop"}
    assert read(tmp_path, content, **options) == (COUNTS, names)


def savetxt(**options):
    np.savetxt(file := io.StringIO(), COUNTS, **options)
    return file.getvalue()


FRAME = pd.DataFrame(COUNTS, NAMES, NAMES)
SHUFFLED = FRAME[list(reversed(NAMES))]
PAIRS = pd.DataFrame(listed(CODES, ()), columns=["home", "work", "people"])
FLOATS = as_text(listed(np.arange(4.0), (), number=float))
SUMMED = pd.DataFrame(square(totals="Total"), [*NAMES, "Total"], [*NAMES, "Total"])
OTHERS = {
    "totals first": (SUMMED.loc[["Total", *NAMES], ["Total", *NAMES]].to_csv(), NAMES),
    "savetxt": (savetxt(), NUMBERS),
    "savetxt of one width": (savetxt(fmt="%08d"), NUMBERS),
    "savetxt with names": (savetxt(delimiter=",", header=",".join(NAMES)), NAMES),
    "savetxt of a list": (FLOATS, NUMBERS),
    "spaces and decimal commas": (savetxt(fmt="%.1f").replace(".", ","), NUMBERS),
    "pandas without names": (pd.DataFrame(COUNTS).to_csv(), NUMBERS),
    "pandas without an index": (pd.DataFrame(COUNTS).to_csv(index=False), NUMBERS),
    "pandas with named rows": (pd.DataFrame(COUNTS, NAMES).to_csv(), NAMES),
    "pandas with named columns": (pd.DataFrame(COUNTS, columns=NAMES).to_csv(), NAMES),
    "pandas printed": (pd.DataFrame(COUNTS, CODES, CODES).to_string(), CODES),
    "names on the right": (SHUFFLED.assign(town=NAMES).to_csv(index=False), NAMES),
    "R without a corner": (FRAME.to_csv(index_label=False), NAMES),
    "columns in another order": (SHUFFLED.to_csv(), NAMES),
    "columns in capitals": (SHUFFLED.rename(columns=str.upper).to_csv(), NAMES),
    "Å in two parts": (FRAME.to_csv().replace("Å", unicodedata.normalize("NFD", "Å"), 1), NAMES),
    "codes that lost a zero": (as_text(square([int(code) for code in CODES], CODES)), CODES),
    "codes as formulas": (as_text(square(left=[f'="{code}"' for code in CODES])), CODES),
    "a list with an index": (PAIRS.to_csv(), CODES),
    "a list in another order": (PAIRS.assign(year=2021).iloc[:, ::-1].to_csv(index=False), CODES),
    "a list with other titles": (
        as_text(listed(header=("Woonregio", "Werkregio", "Banen"))),
        NAMES,
    ),
    "a list of codes and names": (PAIRS.assign(home_name="x" + PAIRS.home).to_csv(), CODES),
    "a shuffled list of numbers": (as_text(listed(NUMBERS, ())[::-1]), NUMBERS),
    "Parquet with an index": (SHUFFLED.to_parquet(), NAMES),
    "Parquet with a column of names": (FRAME.reset_index(names="town").to_parquet(), NAMES),
    "Parquet with codes on top": (pd.DataFrame(COUNTS, columns=CODES).to_parquet(), CODES),
    "Parquet without names": (pd.DataFrame(COUNTS, dtype=float).to_parquet(), NUMBERS),
    "Parquet list": (PAIRS.to_parquet(), CODES),
    "Parquet list in its index": (PAIRS.set_index(["home", "work"]).to_parquet(), CODES),
    "xlsx with codes by format": (
        as_xlsx(square(left=[int(code) for code in CODES]), formats=[("A2", "0000")]),
        CODES,
    ),
    "xlsx with totals never worked out": (
        as_xlsx([*square(NAMES, NAMES), ["Sum", *["=SUM(B2:B5)"] * 4]]),
        NAMES,
    ),
}


@pytest.mark.parametrize("form", OTHERS)
def test_what_other_programs_write(form, tmp_path):
    content, names = OTHERS[form]
    assert read(tmp_path, content) == (COUNTS, names)


@pytest.mark.parametrize("towns", [1, 2, 3])
@pytest.mark.parametrize("top", [False, True])
@pytest.mark.parametrize("left", [False, True])
def test_tables_so_small_that_they_might_be_lists(towns, top, left, tmp_path):
    table = FRAME.iloc[:towns, :towns]
    names = (NAMES if top or left else NUMBERS)[:towns]
    assert read(tmp_path, table.to_csv(header=top, index=left)) == (table.values.tolist(), names)


@pytest.mark.parametrize(
    "content",
    ['"9,000","1,000"\n200,"99,800"\n', "9.000;1.000\n200;99.800\n", "9,000 1,000\n200 99,800\n"],
)
def test_small_counts_without_a_mark_show_that_it_is_for_thousands(content, tmp_path):
    matrix = read_matrix(written(tmp_path, content))
    assert matrix.counts.tolist() == [[9000, 1000], [200, 99800]]
    assert "separates thousands" in matrix.notes[0]


def test_the_rows_that_are_left_out_are_named(tmp_path):
    matrix = read_matrix(written(tmp_path, "Commuters by town\n5,3\n0,7\n\nSource: a census\n"))
    assert list(matrix.notes) == ["Left out as titles or footnotes: rows 1, 5."]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("A,A,5\na,B,3\nB,B,7\n", "'A' and 'a' were taken for one"),
        (",A,B,Sum\nA,5,3,8\nB,0,7,7\n", "The totals add up"),
    ],
)
def test_what_is_certain_is_noted(content, note, tmp_path):
    matrix = read_matrix(written(tmp_path, content))
    assert np.asarray(matrix).tolist() == [[5, 3], [0, 7]] and note in matrix.notes[0]


def test_a_list_with_totals_for_each_town(tmp_path):
    content = "A,A,5\nA,B,3\nA,Total,8\nB,B,7\nB,Total,7\nTotal,B,10\nTotal,Total,15\n"
    assert read(tmp_path, content) == ([[5, 3], [0, 7]], ("A", "B"))


def test_two_towns_may_share_a_name_if_the_order_tells_them_apart(tmp_path):
    names = ("Herøy", "Oslo", "Herøy", "Ås")
    assert read(tmp_path, as_text(square(names, names))) == (COUNTS, names)


def test_a_list_gives_the_same_run_as_a_table(tmp_path):
    matrix = read_matrix(written(tmp_path, as_text(listed())))
    by_name = simulate_commuter(matrix, exposed={"bærum": 20}, days=30)
    assert by_name.equals(simulate_commuter(COUNTS, exposed={1: 20}, days=30))
