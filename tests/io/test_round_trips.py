"""Any table, saved in any accepted form, is read back as it was."""

import io
import re
import warnings
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epipipe import read_matrix
from epipipe.io.options import Reading
from epipipe.io.outbreak import read_outbreak
from epipipe.io.tables import Tables, TableWriter, read_metadata
from support.pipeline import run_script
from support.saved import as_text, as_xlsx, written

# A capital at each end keeps a name from being a title, a gap or a number. Five accented letters
# in a row are refused in Windows-1252, as a sign of another encoding.
names = st.text("abzøåéü -,;'\"(.7", max_size=8).map(lambda inner: f"Ø{' '.join(inner.split())}Q")
names = names.filter(lambda name: not re.search("[À-ÿ]{5}", name))
counts = st.just(0) | st.integers(0, 99) | st.integers(0, 10**7)


def as_parquet(rows):
    pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(file := io.BytesIO())
    return file.getvalue()


@st.composite
def text_savers(draw):
    separator, ending = draw(st.sampled_from(",;\t")), draw(st.sampled_from(["\n", "\r\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return lambda rows: as_text(rows, separator, ending).encode(encoding)


savers = text_savers() | st.sampled_from([as_xlsx, as_parquet])


@st.composite
def matrices(draw):
    towns = draw(st.lists(names, min_size=2, max_size=6, unique=True))
    matrix = draw(arrays(np.int64, (len(towns),) * 2, elements=counts, fill=st.nothing()))
    return pd.DataFrame(matrix + np.eye(len(towns), dtype=int), towns, towns)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


def read_back(folder, content):
    with warnings.catch_warnings(action="ignore"):  # such as of a town that looks like a total
        matrix = read_matrix(written(folder, content), totals="keep")
    dense = matrix.counts.toarray() if hasattr(matrix.counts, "toarray") else matrix.counts
    return pd.DataFrame(dense, list(matrix.names), list(matrix.names))


@given(matrix=matrices(), save=savers, data=st.data())
def test_a_square_matrix_with_its_columns_in_any_order(folder, matrix, save, data):
    shuffled = matrix[data.draw(st.permutations(list(matrix)))].reset_index(names="town")
    found = read_back(folder, save([list(shuffled), *shuffled.to_numpy().tolist()]))
    pd.testing.assert_frame_equal(found, matrix, check_dtype=False)


@given(matrix=matrices(), save=savers, data=st.data())
def test_a_list_of_pairs_in_any_order(folder, matrix, save, data):
    pairs = [[home, work, int(n)] for (home, work), n in matrix.stack().items() if n]
    found = read_back(folder, save([["from", "to", "count"], *data.draw(st.permutations(pairs))]))
    pd.testing.assert_frame_equal(found, matrix, check_dtype=False, check_like=True)


@given(
    days=st.lists(st.integers(0, 900), min_size=3, max_size=12, unique=True).map(sorted),
    first=st.dates(date(1950, 1, 1), date(2050, 1, 1)),
    form=st.sampled_from([None, "%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"]),
    save=savers,
    data=st.data(),
)
def test_an_outbreak_by_days_or_dates(folder, days, first, form, save, data):
    days = [day - days[0] for day in days]
    times = [(first + timedelta(day)).strftime(form) for day in days] if form else days
    values = data.draw(arrays(np.int64, (len(days), 2), elements=st.integers(1, 10**7)))
    rows = [[time, *row] for time, row in zip(times, values.tolist(), strict=True)]
    content = save([["time", "I", "R"], *data.draw(st.permutations(rows))])
    reading = Reading(dates="day-first" if form == "%d.%m.%Y" else None)
    found = read_outbreak(written(folder, content), reading)
    assert list(found.time) == days
    np.testing.assert_array_equal(found.counts[1:].T, values)


@given(
    pieces=st.lists(
        st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), st.floats(), st.text()), min_size=1),
        min_size=1,
        max_size=4,
    ),
    seed=st.integers(0, 2**70),
)
def test_results_written_in_pieces_and_joined(folder, pieces, seed):
    tables = [pd.DataFrame(piece, columns=["whole", "real", "text"]) for piece in pieces]
    parts = {str(number): folder / f"{number}.parquet" for number in range(len(tables) + 1)}
    with TableWriter(parts, parameters={"å": [1e-4]}, seed=seed, sources={}) as writer:
        for name, table in zip(parts, tables, strict=False):
            writer.append(name, table)
        writer.finish_empty()
    joined = folder / "joined.parquet"
    run_script("join_batches", input={"batches": list(parts.values())}, output=[joined])
    assert Tables({"all": joined})["all"].equals(pd.concat(tables, ignore_index=True))
    assert [read_metadata(joined)[key] for key in ("seed", "parameters")] == [seed, {"å": [1e-4]}]
