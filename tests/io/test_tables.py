import numpy as np
import pandas as pd
import pytest

from epipipe.errors import InputError
from epipipe.io import tables
from epipipe.io.outputs import read_answers
from epipipe.io.tables import Tables, TableWriter, read_metadata

PIECE = pd.DataFrame({"run": [0, 1], "I": [3, 4]})


@pytest.fixture
def paths(tmp_path):
    return {"runs": tmp_path / "runs.parquet"}


def writer(paths):
    return TableWriter(paths, parameters={"beta": 0.25}, seed=7, sources={"x": {"stand_in": True}})


def test_a_table_comes_back_whole_or_in_its_pieces_with_its_metadata(paths):
    with writer(paths) as out:
        out.append("runs", PIECE)
        out.append("runs", PIECE + 2)
    assert (
        Tables(paths)["runs"].I.tolist()
        == pd.read_parquet(paths["runs"]).I.tolist()
        == [3, 4, 5, 6]
    )
    assert [piece.I.tolist() for piece in Tables(paths).pieces("runs", ["I"])] == [[3, 4], [5, 6]]
    metadata = read_metadata(paths["runs"])
    assert (metadata["seed"], metadata["parameters"], metadata["stand_in"]) == (
        7,
        {"beta": 0.25},
        True,
    )


def test_an_interrupted_table_leaves_no_file(paths, tmp_path):
    with pytest.raises(KeyboardInterrupt), writer(paths) as out:
        out.append("runs", PIECE)
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_a_cut_table_is_refused(paths):
    with writer(paths) as out:
        out.append("runs", PIECE)
    paths["runs"].write_bytes(paths["runs"].read_bytes()[:-20])
    with pytest.raises(InputError, match=r"runs\.parquet is damaged"):
        Tables(paths)


def test_a_changed_byte_among_the_values_is_noticed(paths):
    with writer(paths) as out:
        out.append("runs", pd.DataFrame({"I": np.random.default_rng(1).random(10_000)}))
    content = bytearray(paths["runs"].read_bytes())
    content[len(content) // 2] ^= 1
    paths["runs"].write_bytes(content)
    with pytest.raises(InputError, match=r"`epipipe run --force \S+runs\.parquet`"):
        Tables(paths)["runs"]


def test_damaged_answers_are_named(tmp_path):
    (path := tmp_path / "answers.json").write_text('{"peak": {"task": "2A", "quan')
    with pytest.raises(InputError, match=r"answers\.json is damaged"):
        read_answers([path])


def test_a_later_format_is_refused(paths, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(tables, "FORMAT_VERSION", tables.FORMAT_VERSION + 1)
        with writer(paths) as out:
            out.append("runs", PIECE)
    with pytest.raises(InputError, match="upgrade epipipe"):
        Tables(paths)
