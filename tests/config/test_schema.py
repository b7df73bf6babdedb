import json

import jsonschema
import pytest
import yaml

from epipipe.config import config_schema
from support.pipeline import ROOT

SCHEMA = json.loads((ROOT / "config/config.schema.json").read_text())
CONFIGS = [*sorted(ROOT.glob("config/*.yaml")), *sorted(ROOT.glob("tests/released/*.yaml"))]


def test_the_file_is_what_the_models_export():
    assert json.loads(config_schema()) == SCHEMA, "config/README.md says how to renew it"


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)
def test_whole_and_partial_configs_fit(path):
    jsonschema.validate(yaml.safe_load(path.read_text()), SCHEMA)


@pytest.mark.parametrize("sir", [{"beta": -1}, {"tau": 0}, {"betta": 1}, {"beta": "high"}])
def test_a_value_out_of_bounds_or_an_unknown_key_does_not(sir):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"tfy4235": {"sir": sir}}, SCHEMA)
