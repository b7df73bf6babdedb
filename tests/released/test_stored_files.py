"""Files as users stored them with a release. They are never edited or made again."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from epipipe import load_posterior
from epipipe.io.tables import Tables, read_metadata
from support.pipeline import valid_config

HERE = Path(__file__).parent


def test_a_table_of_format_1_opens_whole():
    path = HERE / "format-1.parquet"
    table = Tables({"sweep": path})["sweep"]
    assert table.equals(pd.read_parquet(path))
    assert (list(table), len(table)) == (["vaccinated", "growth"], 41)
    assert read_metadata(path)["parameters"]["sir"] == {"beta": 0.25, "tau": 10}


def test_a_posterior_of_format_1_opens_and_forecasts():
    posterior = load_posterior(HERE / "posterior-1.parquet")
    assert (len(posterior.draws), posterior.converged) == (252, True)
    assert posterior.summary["median"].tolist() == pytest.approx([0.5986, 0.2915, 2.3942], abs=1e-4)
    infections = posterior.forecast(3).groupby("date").infection.median()
    assert infections["2020-03-13"] == pytest.approx(54.11, abs=0.01)


@pytest.mark.parametrize("path", sorted(HERE.glob("config-*.yaml")), ids=lambda path: path.name)
def test_every_key_of_a_released_config_keeps_its_value(path):
    def assert_within(stored, current):
        for key, value in stored.items():
            if isinstance(value, dict):
                assert_within(value, current[key])
            else:
                assert current[key] == value, key

    stored = yaml.safe_load(path.read_text())
    stored["data_dir"] = "elsewhere"  # so that no data file of this checkout is read
    assert_within(stored, valid_config(stored).model_dump(mode="json", exclude_unset=True))
