"""What a run was made from."""

import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import yaml

from epipipe.datasets import municipalities
from epipipe.io.published import DATA_FILES, sha256_of
from epipipe.version import __version__

PACKAGES = ("snakemake", "numba", "numpy", "scipy", "pandas", "pyarrow", "matplotlib", "typst")


def provenance(config: Mapping[str, Any], sources: Mapping[str, Any]) -> dict[str, Any]:
    """`sources` come from the tables' metadata, and so tell what the run really used."""
    inputs = []
    for file in DATA_FILES:
        used = sources[file.name]
        kind = "real" if used["sha256"] == file.sha256 else "own"
        kind = "stand-in" if used["stand_in"] else kind
        inputs.append({"name": file.name, "sha256": used["sha256"], "kind": kind})
    shipped = sha256_of(municipalities.TABLE)
    inputs.append({"name": municipalities.TABLE.name, "sha256": shipped, "kind": "shipped"})
    return {"inputs": inputs, "versions": versions(), "yaml": as_yaml(config)}


def versions() -> dict[str, str]:
    own = {"epipipe": __version__, "Python": platform.python_version()}
    return own | {name: version(name) for name in PACKAGES}


def as_yaml(config: Mapping[str, Any]) -> str:
    text: str = yaml.safe_dump(
        dict(config), sort_keys=False, default_flow_style=None, allow_unicode=True, width=90
    )
    return text
