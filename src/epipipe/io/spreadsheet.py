"""Text for a CSV file that a spreadsheet may open."""

import re

# A cell also begins after a semicolon or a tab, for a spreadsheet that splits the line there.
_BEFORE_A_FORMULA = re.compile(r"(^|[;\t])(?=[\s\"]*[=+\-@])")


def inert(text: str) -> str:
    """With an apostrophe before what would be run as a formula."""
    return _BEFORE_A_FORMULA.sub(r"\1'", text)
