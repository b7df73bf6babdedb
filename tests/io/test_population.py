"""A population file beside a table of flows."""

import numpy as np
import pytest

from epipipe import read_matrix
from support.inputs import refusal, run
from support.saved import as_text, as_xlsx

CODES, NAMES = ("0301", "3024", "5401"), ("Oslo", "Bærum", "Tromsø")
BOTH = tuple(map(" ".join, zip(CODES, NAMES, strict=True)))
FLOWS = np.array([[0, 120, 30], [250, 0, 75], [31, 14, 0]])
RESIDENTS = [4100, 10200, 1900]
WHOLE = (FLOWS + np.diag(RESIDENTS - FLOWS.sum(axis=1))).tolist()


def flows(names=NAMES, counts=FLOWS):
    if not names:
        return as_text(counts)
    pairs = [[names[i], names[j], counts[i, j]] for i, j in np.argwhere(counts)]
    return as_text([["from", "to", "count"], *pairs])


def table(header, *columns):
    """In another order than the flows."""
    return [header] * bool(header) + list(zip(*columns, strict=True))[::-1]


@pytest.fixture
def read(tmp_path):
    def read(matrix, population, **options):
        (tmp_path / "flows").write_text(matrix, "utf-8")
        population = as_text(population) if isinstance(population, list) else population
        content = population.encode() if isinstance(population, str) else population
        (tmp_path / "residents").write_bytes(content)
        return read_matrix(tmp_path / "flows", population=tmp_path / "residents", **options)

    return read


PLAIN = table(["town", "population"], NAMES, RESIDENTS)
MANY = table(["", "code", "name", "area", "pop"], [3, 2, 1], CODES, NAMES, [4, 1, 9], RESIDENTS)
YEARS = table(["kommune", 2020, 2021], NAMES, [1, 2, 3], RESIDENTS)
SEXES = [["town", "sex", "residents"]] + [
    [name, sex, people * share // 4]
    for name, people in zip(NAMES, RESIDENTS, strict=True)
    for sex, share in (("Men", 1), ("Women", 3))
]
LEVELS = [["code", "level", "pop"], ["03", "county", 14300], ["54", "county", 1900]]
LEVELS += [["NO", "nation", 16200], *table([], CODES, ["town"] * 3, RESIDENTS)]
SAME = {
    "by name": (NAMES, PLAIN, {}),
    "in capitals, without a header": (NAMES, table([], map(str.upper, NAMES), RESIDENTS), {}),
    "by the column of names": (NAMES, MANY, {}),
    "by the column of codes": (CODES, MANY, {}),
    "by half of a name": (BOTH, PLAIN, {}),
    "by codes that lost a zero": (CODES, table([], map(int, CODES), RESIDENTS), {}),
    "by codes with a prefix": (BOTH, table([], [f"municip{x}" for x in CODES], RESIDENTS), {}),
    "by joined codes": (
        CODES,
        table(["a", "b", "n"], ["03", "30", "54"], ["01", "24", "01"], RESIDENTS),
        {"column": {"town": "a+b"}},
    ),
    "by order": ((), as_text([[people] for people in RESIDENTS]), {}),
    "by order, counted from 1": ((), [["", "x"], *enumerate(RESIDENTS, start=1)], {}),
    "by number": ((), table(["patch", "N"], range(3), RESIDENTS), {}),
    "by order on request": (NAMES, [["n"], *zip(RESIDENTS)], {"match": "order"}),
    "with a total": (NAMES, [*PLAIN, ["Total", sum(RESIDENTS)]], {}),
    "a year's column": (NAMES, YEARS, {"column": {"residents": 2021}}),
    "added columns": (
        NAMES,
        table(["town", "0-64", "65+"], NAMES, np.subtract(RESIDENTS, 9), [9] * 3),
        {"column": {"residents": "65++0-64"}},
    ),
    "added rows": (NAMES, SEXES, {"where": {"sex": "*"}}),
    "one level of regions": (CODES, LEVELS, {"where": {"level": "town"}}),
    "non-commuters": (
        NAMES,
        table(["town", "pop_wo_com"], NAMES, np.diag(WHOLE)),
        {"population_counts": "non-commuters"},
    ),
    "Statistics Norway's": (
        BOTH,
        as_xlsx(
            [
                ["07459: Population"],
                [],
                ["", "Persons"],
                ["", "2021"],
                *table([], BOTH, RESIDENTS),
                [],
                ["Unit:"],
                ["7"],
            ]
        ),
        {},
    ),
    "by a code, and not the row's number": (
        "123",
        [["", "zone", "pop"], *zip([1, 2, 3], [3, 2, 1], RESIDENTS[::-1], strict=True)],
        {},
    ),
    "a Series of pandas": (NAMES, table(["", 0], NAMES, RESIDENTS), {}),
    "ages as titles": (
        NAMES,
        table(["Name", "All ages", 0], NAMES, RESIDENTS, [7] * 3),
        {"column": {"residents": "All ages"}},
    ),
    "a total among the names": (CODES, [*MANY, ["", "", "Total", 14, sum(RESIDENTS)]], {}),
    "sexes without a title": (NAMES, [["", "", 2021], *SEXES[1:]], {"where": {"p2": "*"}}),
    "sexes under a year": (
        NAMES,
        [
            ["", 2021, ""],
            *table(["", "Men", "Women"], NAMES, np.subtract(RESIDENTS, 9), [9] * 3),
            ["_" * 9],
            ["©"],
        ],
        {"column": {"residents": "Men+Women"}},
    ),
    "one of two sheets": (NAMES, as_xlsx(YEARS, Now=PLAIN), {"population_sheet": "Now"}),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_matrix(form, read):
    names, population, options = SAME[form]
    matrix = read(flows(names), population, **options)
    assert np.asarray(matrix).tolist() == WHOLE
    assert matrix.names == tuple(names or ("0", "1", "2")) and matrix.counts.dtype == np.int64


def test_a_table_without_names_takes_those_of_the_population(read):
    assert read(flows(()), [PLAIN[0], *PLAIN[:0:-1]], match="order").names == NAMES


def test_an_order_against_the_names_is_refused(read):
    with pytest.raises(ValueError, match=r"'Oslo' in another row .* leave out match="):
        read(flows(), PLAIN, match="order")


def test_those_who_work_in_their_home_town_are_not_counted_twice(read):
    assert np.asarray(read(flows(counts=FLOWS + np.diag([9, 9, 9])), PLAIN)).tolist() == WHOLE
    too_many = flows(counts=FLOWS + np.diag([4000, 9, 9]))
    with pytest.raises(ValueError, match=r"only 3,950 people stay in town Oslo.*population_counts"):
        read(too_many, PLAIN)
    assert np.asarray(read(too_many, PLAIN, population_counts="residents")).tolist() == WHOLE


def test_without_commuters_everyone_stays(read):
    matrix = read("from,to,count\nOslo,Bærum,0\nBærum,Tromsø,0\n", PLAIN)
    assert np.asarray(matrix).tolist() == np.diag(RESIDENTS).tolist()


def test_a_town_without_flows_is_kept(read):
    matrix = read(flows(), [PLAIN[0], ["Utsira", 200], *PLAIN[1:]])
    assert matrix.names == (*NAMES, "Utsira") and list(np.asarray(matrix)[3]) == [0, 0, 0, 200]


@pytest.mark.parametrize(
    "row", [["Bergen", 29000], ["Norge", sum(RESIDENTS)], ["Norge", sum(RESIDENTS) + 9]]
)
def test_a_large_row_without_flows_must_be_kept_or_dropped(row, read):
    with pytest.raises(ValueError, match=rf'{row[0]}.*totals="drop".*totals="keep"'):
        read(flows(), [*PLAIN, row])
    assert read(flows(), [*PLAIN, row], totals="drop").names == NAMES
    assert read(flows(), [*PLAIN, row], totals="keep").names == (*NAMES, row[0])


def test_dropping_a_total_keeps_a_small_town_without_flows(read):
    population = [*PLAIN, ["Utsira", 200], ["Norge", sum(RESIDENTS) + 209]]
    assert read(flows(), population, totals="drop").names == (*NAMES, "Utsira")


def test_a_county_among_its_towns_is_refused(read):
    towns = [["Bærum", 10200], ["County", 6000], ["Oslo", 4100], ["Tromsø", 1900]]
    with pytest.raises(ValueError, match="'County' holds the sums of 'Oslo', 'Tromsø'"):
        read(flows(), towns)
    with pytest.raises(ValueError, match="'30' holds the sums of '3001', '3024'"):
        read(flows(("3001", "30", "3024")), [["3001", 4100], ["30", 6000], ["3024", 1900]])


def test_a_pseudo_place_is_refused_even_if_the_population_lists_it(read):
    with pytest.raises(ValueError, match='at_home="Z9"'):
        read(flows() + "Oslo,Z9,2000\n", [*PLAIN, ["Z9", 0]])


def test_where_applies_to_both_files(read):
    years = [
        ["year", "town", "pop"],
        *([2020, x, 1] for x in NAMES),
        *table([], [2021] * 3, NAMES, RESIDENTS),
    ]
    pairs = (
        flows().replace("\n", ",2021\n").replace("count,2021", "count,year") + "Oslo,Bærum,7,2020\n"
    )
    assert np.asarray(read(pairs, years, where={"year": 2021})).tolist() == WHOLE


@pytest.mark.parametrize(
    ("names", "population", "message"),
    [
        (NAMES, PLAIN[:-1], "no row for the town 'Oslo'"),
        (NAMES, as_text(PLAIN).replace("Tromsø", "Tromso"), "'Tromsø'; if 'Tromso' is the same"),
        (NAMES, as_text(PLAIN).replace("10200", "324"), "town Bærum has 324 residents, but 325"),
        (NAMES, as_text(PLAIN).replace("10200", "NA"), "row 3, column 2: 'NA' should be a number"),
        (NAMES, as_text(PLAIN).replace("10200", "-5"), "row 3, column 2: '-5' is not a count"),
        (NAMES, [*PLAIN, ["oslo", 5]], "row 5, column 1: 'Oslo' comes twice"),
        (NAMES, YEARS, 'not clear which column .* column={"residents": "TITLE"}'),
        (NAMES, table(["town", "total", "pop_65plus"], NAMES, RESIDENTS, [400] * 3), "not clear"),
        (NAMES, table(["town", "pop2000", "pop2010"], NAMES, RESIDENTS, RESIDENTS), "not clear"),
        (NAMES, as_text(PLAIN).replace("population", "pop (thousands)"), "not count single people"),
        (NAMES, [NAMES, RESIDENTS], "needs a row for each town"),
        ((), table(["", "town", "pop"], [2, 1, 0], NAMES, RESIDENTS), 'give match="order"'),
        (NAMES, SEXES, "column 'sex' .* tells repeated towns apart"),
        (NAMES, as_text(PLAIN).replace("population", "non_commuters"), "population_counts="),
        (NAMES, as_xlsx(PLAIN, Later=PLAIN), 'population_sheet="Later"'),
        (NAMES, as_xlsx([*PLAIN[:-1], ["Oslo", "=4100"]]), "formula has not been calculated"),
        (CODES, LEVELS, 'may be totals .* give where={"level": "town"}'),
        (CODES, PLAIN, "has none of the commuter table's towns"),
        ((), PLAIN, 'same order, give match="order"'),
        (NAMES, "4100\n10200\n1900\n", 'same order, give match="order"'),
        ((), "4100\n10200\n", "has 2 rows for 3 towns"),
        (
            "123",
            table(["code", "id", "pop"], [3, 2, 1], [1, 2, 3], RESIDENTS),
            "two columns that could",
        ),
        (
            NAMES,
            table(["town", "pop"], ["0301 Oslo", "0302 Oslo", *BOTH[1:]], [1, *RESIDENTS]),
            "'Oslo' fits several",
        ),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_fault_is_named(names, population, message, read):
    with pytest.raises(ValueError, match=f"residents.*{message}"):
        read(flows(names), population)


def test_the_command_records_the_population_and_does_not_overwrite_it(tmp_path):
    (tmp_path / "flows.csv").write_text(flows(), "utf-8")
    (tmp_path / "towns.csv").write_text(as_text(PLAIN), "utf-8")
    command = "commuter flows.csv --population towns.csv --exposed Oslo=5 --days 2 -o"
    assert "People: 16,200" in run(f"{command} runs.parquet", tmp_path).stdout
    assert b'"towns.csv": {"sha256"' in (tmp_path / "runs.parquet").read_bytes()
    assert "would be lost" in refusal(f"{command} towns.csv", tmp_path)
    assert "--match needs --population" in refusal("matrix flows.csv --match order", tmp_path)
