"""Signs that a table has its work towns first, where the home towns usually are."""

import math
import re
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.options import Reading

CITIES_LOSS = 0.01  # of their residents
_VARIABLES = re.compile(
    r"\b(by|etter|efter|nach|naar|place of|work ?place|residence)\b.*", re.IGNORECASE | re.DOTALL
)
_WORK = re.compile(r"\b(work(places?)?\b|arbe[ij]?[dt]|werk|destination)", re.IGNORECASE)
_HOME = re.compile(r"\b(residen|home|bo(st|pæl)|bustad|wo[ho]n|origin)", re.IGNORECASE)
_STATBANK = re.compile(r"\d{5}: ")  # Statistics Norway's titles list the columns in their order


def first_by_title(above: Grid, reading: Reading) -> str | None:
    """Home or work, by a line such as "Employed persons, by place of work and of residence"."""
    first = None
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
            return "work"
        first = "home" if work and home else first
    return first


def check_direction(source: str, counts: Any, reading: Reading) -> None:
    """For a table that does not say which town is home. By day, most towns lose to a few cities."""
    residents, workers = counts.sum(axis=1), counts.sum(axis=0)
    gains = (workers - residents)[(residents > 0) & (workers > 0)]
    gaining, changing = np.count_nonzero(gains > 0), np.count_nonzero(gains)
    largest = np.argsort(residents + workers)[-max(1, len(residents) // 20) :]
    cities_lose = workers[largest].sum() < (1 - CITIES_LOSS) * residents[largest].sum()
    # As unlikely as three standard deviations, if gains and losses were as common.
    if cities_lose and gaining - changing / 2 > 3 * math.sqrt(changing) / 2:
        raise InputError(
            f"{source}: the largest towns have fewer people by day than residents, and "
            f"{gaining:,} of the {len(residents):,} towns have more, so home and work may be "
            f"swapped; say which comes first in the table with {reading.option('rows')}"
        )


def role_of_rows(square: Grid, above: Grid, has_corner: bool, reading: Reading) -> str | None:
    """Home or work, or None if nothing says so."""
    if reading.rows:
        return reading.rows
    corner = square.texts[square.cells[0, 0]] if has_corner else ""
    in_corner = labels.role(corner.replace("\\", "/").split("/")[0])
    by_title = "home" if in_corner == "home" else first_by_title(above, reading)
    if by_title == "work":
        return by_title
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
    return by_title
