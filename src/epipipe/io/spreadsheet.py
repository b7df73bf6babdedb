"""Text for a CSV file that a spreadsheet may open."""

import re
from typing import Any, TextIO

# A cell also begins after a semicolon or a tab, for a spreadsheet that splits the line there.
_BEFORE_A_FORMULA = re.compile(r"(^|[;\t])(?=[\s\"]*[=+\-@])")


def inert(text: str) -> str:
    """With an apostrophe before what would be run as a formula."""
    return _BEFORE_A_FORMULA.sub(r"\1'", text)


def append_csv(table: Any, file: TextIO) -> None:
    """A DataFrame, with its header if the file is still empty."""
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    safe = table.assign(**{name: table[name].map(inert, na_action="ignore") for name in texts})
    header = [inert(name) for name in table] if not file.tell() else False
    safe.to_csv(file, header=header, index=False, float_format="%.10g", lineterminator="\n")
