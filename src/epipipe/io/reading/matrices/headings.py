"""A header of several rows, as statistics offices write it, made into one."""

from collections import Counter
from dataclasses import replace

import numpy as np

from epipipe.io.reading.cells import is_number
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.labels import is_year


def with_one_header(grid: Grid) -> Grid:
    if grid.has_header or len(grid.cells) < 3:
        return grid
    return _with_groups_in_titles(_with_the_most_telling_heading(grid))


def _with_the_most_telling_heading(grid: Grid) -> Grid:
    """Above the counts there may be a row each for the contents, the year and the towns."""
    headings = int((grid.cells[:, 0] != EMPTY).argmax())
    if headings < 2:
        return grid
    best = max(reversed(range(headings)), key=lambda row: len({*grid.cells[row]} - {EMPTY}))
    others = np.delete(np.arange(headings), best)
    if grid.part(others).where(lambda text: is_number(text) and not is_year(text)).any():
        return grid
    grid.note_left_out([*grid.row_numbers[others]], "headings")
    return grid.part(np.delete(np.arange(len(grid.cells)), others))


def _with_groups_in_titles(grid: Grid) -> Grid:
    """The words Residence and Workplace may each stand over columns with the same titles."""
    groups, titles = grid.words(grid.cells[0]), grid.words(grid.cells[1])
    is_sparser = sum(map(bool, groups)) < sum(map(bool, titles))
    repeated = {title for title, times in Counter(titles).items() if title and times > 1}
    if not is_sparser or not repeated or any(map(is_number, groups + titles)):
        return grid
    group = ""
    for at, title in enumerate(titles):
        group = groups[at] or group
        titles[at] = f"{group} {title}".strip() if title in repeated else title
    cells = grid.cells.copy()
    cells[1] = np.where(cells[1] == EMPTY, EMPTY, len(grid.texts) + np.arange(len(titles)))
    return replace(grid, cells=cells, texts=[*grid.texts, *titles]).part(slice(1, None))
