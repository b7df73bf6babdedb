"""Prints config/config.schema.json, with which an editor can check a config as it is typed."""

import json
from typing import Any

from epipipe.workflow.config import Config

# Pydantic keeps its own words for a bound that follows a validator.
BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def config_schema() -> str:
    schema = json.loads(json.dumps(Config.model_json_schema()), object_hook=_for_a_partial_config)
    return json.dumps(
        {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema, indent=1
    )


def _for_a_partial_config(node: dict[str, Any]) -> dict[str, Any]:
    """No key is required, as a user's file is laid over the defaults."""
    return {BOUNDS.get(key, key): node[key] for key in node if key not in ("required", "title")}


if __name__ == "__main__":
    print(config_schema())
