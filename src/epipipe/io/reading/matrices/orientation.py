"""Signs that a table has its work towns first, where the home towns usually are."""

import re

from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.options import Reading

_VARIABLES = re.compile(
    r"\b(by|etter|efter|nach|naar|place of|work ?place|residence)\b.*", re.IGNORECASE | re.DOTALL
)
_WORK = re.compile(r"\b(work(places?)?\b|arbe[ij]?[dt]|werk|destination)", re.IGNORECASE)
_HOME = re.compile(r"\b(residen|home|bo(st|pæl)|bustad|wo[ho]n|origin)", re.IGNORECASE)
_STATBANK = re.compile(r"\d{5}: ")  # Statistics Norway's titles list the columns in their order


def title_puts_work_first(above: Grid, reading: Reading) -> bool:
    """By a line such as "Employed persons, by place of work and place of residence"."""
    for row, cells in enumerate(above.cells):
        title = ", ".join(filter(None, above.words(cells)))
        # In "Journey to work by place of residence" the first words name no column.
        variables = match[0] if (match := _VARIABLES.search(title)) else ""
        work, home = _WORK.search(variables), _HOME.search(variables)
        if work and home and work.start() < home.start():
            if not _STATBANK.match(title):
                raise InputError(
                    f"{above.source}, row {above.row_numbers[row]}: the title names the work town "
                    f"before the home town; say which comes first in the table with "
                    f"{reading.option('rows')}"
                )
            above.notes.append("The work town was read first, as the table's title has it.")
            return True
    return False


def rows_are_work(square: Grid, above: Grid, has_corner: bool, reading: Reading) -> bool:
    if reading.rows:
        return reading.rows == "work"
    corner = square.texts[square.cells[0, 0]] if has_corner else ""
    in_corner = labels.role(corner.replace("\\", "/").split("/")[0])
    if in_corner != "home" and title_puts_work_first(above, reading):
        return True
    heading = above.part(slice(-1, None), slice(square.first_column, None))
    if (says_home := heading.where(lambda text: labels.role(text) == "home")).any():
        raise InputError(
            f"{heading.first(says_home)} suggests that a column is a home town, where a work town "
            f"is usual; give {reading.option('rows')}"
        )
    if in_corner == "work":
        raise InputError(
            f"{square.place(0, 0)}: {corner[:40]!r} suggests that a row is a work town, where a "
            f"home town is usual; give {reading.option('rows')}"
        )
    return False
