import pytest

from support.pipeline import BUILT_WITH, snakemake


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A folder in which the whole workflow has run, with few runs and on synthetic data."""
    folder = tmp_path_factory.mktemp("work flow å")
    code, output = snakemake(folder, *BUILT_WITH)
    assert code == 0, output
    assert output.count("is a stand-in") == 2 and "answers rest on synthetic data" in output
    assert " 0 fail" in output
    (folder / "printed.txt").write_text(output)
    return folder
