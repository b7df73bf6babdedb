"""Makes a Jupyter notebook that runs without epipipe, from a script in Jupytext's percent format.

Three kinds of cell are filled in. docs/extending.md describes them.
"""

import ast
import re
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from pprint import pformat
from typing import Any

import jupytext

_OWN_IMPORT = re.compile(r"^from epipipe\.[\w.]+\.solution\.(\w+) import (\([^)]*\)|.*)\n*", re.M)
_CONFIG_KEY = re.compile(r"  # .*\[([\w.]+)\]$", re.M)  # such as `# the step [ode.dt]`
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def as_notebook(script: Path, settings: Mapping[str, Any]) -> str:
    notebook = jupytext.reads(script.read_text("utf-8"), fmt="py:percent")
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # or it would be random, and the file would differ in each run
        if "parameters" in cell.metadata.get("tags", ()):
            cell.source = _with_settings(cell.source, settings)
        elif name := cell.metadata.pop("listing", None):
            code = script.with_name(name).read_text("utf-8")
            cell.source += f"\n\n```{Path(name).suffix[1:]}\n{code}```"
        elif found := _OWN_IMPORT.fullmatch(cell.source):
            module = script.with_name(f"{found[1]}.py").read_text("utf-8")
            cell.source = _OWN_IMPORT.sub("", module).strip()
    text: str = jupytext.writes(notebook, fmt="ipynb")
    return text + "\n"


def _with_settings(source: str, settings: Mapping[str, Any]) -> str:
    """Each assignment statement whose comment ends in a key of the config gets that key's value."""
    lines = source.splitlines()
    for statement in reversed(ast.parse(source).body):
        span = slice(statement.lineno - 1, statement.end_lineno)
        if comment := _CONFIG_KEY.search("\n".join(lines[span])):
            name = lines[span][0].partition(" = ")[0]
            value = pformat(reduce(getitem, comment[1].split("."), settings), sort_dicts=False)
            lines[span] = [f"{name} = {value}".replace("\n", "\n" + " " * (len(name) + 3))]
            lines[span.start] += comment[0]
    return "\n".join(lines)
