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
        with_region(1, withheld=3),
        with_region(0, rows=False),
        with_region(2, columns=False),
    ],
    ids=["first", "inexact", "of the homes", "of the workplaces"],
)
def test_it_is_left_out_unless_it_is_to_be_kept(table, save, tmp_path):
    path = written(tmp_path, save(table))
    with pytest.warns(UserWarning, match='Region holds the sums .* totals="keep"'):
        matrix = read_matrix(path)
    assert matrix.names == tuple(TOWNS) and np.array_equal(matrix, TOWNS)
    assert np.sum(np.asarray(read_matrix(path, totals="keep"))) == table.values.sum()


def test_a_table_without_names_keeps_all_its_towns(tmp_path):
    with pytest.warns(UserWarning, match="Town 0 holds the sums"):
        matrix = read_matrix(written(tmp_path, with_region(0).to_csv(header=False, index=False)))
    assert np.array_equal(matrix, with_region(0))


def test_a_town_with_half_of_the_people_is_a_town(tmp_path):
    table = with_region(0)
    table.loc["Region"] = [TOWNS.values.sum(), 9000, 0, 665]
    assert np.array_equal(read_matrix(written(tmp_path, table.to_csv())), table)


def test_a_town_may_be_called_all(tmp_path):
    table = TOWNS.rename(index={"C": "All"}, columns={"C": "All"})
    for content in (table.to_csv(), as_list(table)):
        assert np.array_equal(read_matrix(written(tmp_path, content), totals="keep"), TOWNS)
