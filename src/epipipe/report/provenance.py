"""The versions and the settings that a report states."""

import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import yaml

from epipipe.version import __version__

PACKAGES = ("snakemake", "numba", "numpy", "scipy", "pandas", "pyarrow", "matplotlib", "typst")


def versions() -> dict[str, str]:
    own = {"epipipe": __version__, "Python": platform.python_version()}
    return own | {name: version(name) for name in PACKAGES}


def as_yaml(config: Mapping[str, Any]) -> str:
    text: str = yaml.safe_dump(
        dict(config), sort_keys=False, default_flow_style=None, allow_unicode=True, width=90
    )
    return text
