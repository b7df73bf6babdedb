"""`snakemake --report` writes the parameters of a figure's job into a script, unescaped."""

from typing import Any


class Escaped(dict[str, Any]):
    """Settings that are shown without a "<", so that a town's name cannot end that script."""

    def __repr__(self) -> str:
        return super().__repr__().replace("<", r"\x3c")
