"""Totals under a label that the reader does not know."""

import numpy as np
import pandas as pd
import pytest

from epipipe import read_matrix
from support.saved import written

TOWNS = pd.DataFrame([[9000, 20, 10], [100, 300, 5], [20, 5, 205]], list("ABC"), list("ABC"))


def with_region(at, rows=True, columns=True, withheld=0):
    table = TOWNS.copy()
    table.insert(at, "Region", columns * (table.sum(axis=1) + withheld))
    table.loc["Region"] = rows * table.sum()
    return table.loc[table.columns]


def as_list(table):
    pairs = table.stack()
    return pairs[pairs > 0].to_csv(header=False)


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, as_list])
@pytest.mark.parametrize(
    "table",
    [
        with_region(0),
        with_region(0, rows=False),
        with_region(2, columns=False),
    ],
    ids=["first", "of the homes", "of the workplaces"],
)
def test_it_is_left_out_or_kept_on_request(table, save, tmp_path):
    path = written(tmp_path, save(table))
    with pytest.raises(ValueError, match=r'Region holds about the sums .* totals="drop"'):
        read_matrix(path)
    matrix = read_matrix(path, totals="drop")
    assert "Region holds the sums of the others: left out" in matrix.notes[0]
    assert matrix.names == tuple(TOWNS) and np.array_equal(matrix, TOWNS)
    assert np.sum(np.asarray(read_matrix(path, totals="keep"))) == table.values.sum()


def test_a_table_without_names_loses_its_totals_too(tmp_path):
    matrix = read_matrix(
        written(tmp_path, with_region(0).to_csv(header=False, index=False)), totals="drop"
    )
    assert np.array_equal(matrix, TOWNS) and not matrix.is_named


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, as_list])
def test_sums_that_a_town_could_hold_are_dropped_only_on_request(save, tmp_path):
    proportionate = pd.DataFrame(np.outer([20, 30, 50], [20, 30, 50]), list("ABC"), list("ABC"))
    for table in (proportionate, with_region(1, withheld=3)):
        path = written(tmp_path, save(table))
        with pytest.raises(ValueError, match=r'totals="drop", .* totals="keep"'):
            read_matrix(path)
    assert np.array_equal(read_matrix(path, totals="drop"), TOWNS)


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, as_list])
@pytest.mark.parametrize(("as_home", "as_work"), [(1, 1), (1, 0), (0, 1)])
def test_a_county_among_its_towns_is_refused(as_home, as_work, save, tmp_path):
    table = TOWNS.assign(County=as_work * (TOWNS.B + TOWNS.C))
    table.loc["County"] = as_home * (table.loc["B"] + table.loc["C"])
    path = written(tmp_path, save(table))
    with pytest.raises(ValueError, match=r"'County' holds the sums of 'B', 'C'.* totals=.keep"):
        read_matrix(path)
    assert read_matrix(path, totals="keep").counts.sum() == table.values.sum()


def test_a_town_with_half_of_the_people_is_a_town(tmp_path):
    table = with_region(0)
    table.loc["Region"], table["Region"] = [0, 9000, 0, 665], [TOWNS.values.sum(), 9000, 60, 90]
    assert np.array_equal(read_matrix(written(tmp_path, table.to_csv())), table)


def test_a_town_may_be_called_all(tmp_path):
    table = TOWNS.rename(index={"C": "All"}, columns={"C": "All"})
    for content in (table.to_csv(), as_list(table)):
        assert np.array_equal(read_matrix(written(tmp_path, content), totals="keep"), TOWNS)
