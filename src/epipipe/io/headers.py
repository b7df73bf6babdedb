"""Finds a table between its titles and its footnotes, and completes its header and labels."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.io.cells import is_date, is_number
from epipipe.io.grid import EMPTY, ENOUGH_ROWS, Grid
from epipipe.io.labels import are_alike, are_counted, is_time_title, is_total, is_word, is_year
from epipipe.io.selection import distinct

_WRONGLY_SPLIT = re.compile(r"[;\t]|,$|,\d|\d,|\d \d")
_PROSE = re.compile(r".*:.*|[^A-ZÀ-Þ\d].* .*|.* \d{4}|(\S+ ){3}.*")  # and not the name of a town
_FOOTNOTE = re.compile(r"((source|note|kilde|quelle)s?:.*|\S+:)", re.IGNORECASE | re.DOTALL)


def matrix_likeness(rows: list[list[str]]) -> float:
    """Rows with a number beside another cell count, but little if a cell looks wrongly split."""
    score = 0.0
    for row in rows:
        others = [cell for cell in row if cell and not is_number(cell)]
        if len(others) < sum(map(bool, row)) > 1:
            score += 0.1 if any(map(_WRONGLY_SPLIT.search, others)) else 1
    return score


def is_marked_as_note(text: str) -> bool:
    return text.startswith(("#", "*")) or bool(_FOOTNOTE.fullmatch(text))


def find_block(grid: Grid, is_header: Callable[[list[str]], bool]) -> Grid:
    """A rectangle. What is left out is noted, and a row that does not fit is an error."""
    usual, first = _usual_width(grid), 0
    end = len(grid.cells) if grid.has_header or usual == 1 else grid.start_of_a_long_footer()
    uses = np.bincount(grid.cells[:end].ravel())
    while (
        first + 1 < end and not grid.has_header and _is_title(grid, first, usual, uses, is_header)
    ):
        first += 1
    while first + 1 < end and not grid.has_header and _is_footnote(grid, end - 1, usual, uses):
        end -= 1
    grid.note_left_out([*grid.row_numbers[:first], *grid.row_numbers[end:]], "titles or footnotes")
    block = grid.part(slice(first, end))
    margin = int(block.cells.any(axis=0).argmax())
    return _as_rectangle(_with_corner(with_one_header(block.part(columns=slice(margin, None)))))


def _usual_width(grid: Grid) -> int:
    """The most common among the rows of several cells with a number, and then the first."""
    grid = grid.part(slice(ENOUGH_ROWS))
    is_data = grid.where(is_number).any(axis=1) & (np.count_nonzero(grid.cells, axis=1) > 1)
    widths = grid.widths()[is_data] if is_data.any() else grid.widths()
    return int(widths[np.bincount(widths)[widths].argmax()])


def _is_prose(grid: Grid, row: int, uses: Ints) -> bool:
    """A row of the table has no words, or words that come again, as the names of towns do."""
    cells, times = np.unique(grid.cells[row], return_counts=True)
    are_words = [is_word(text) for text in grid.words(cells)]
    return any(are_words) and bool((uses[cells] == times)[are_words].all())


def _is_title(
    grid: Grid, row: int, usual: int, uses: Ints, is_header: Callable[[list[str]], bool]
) -> bool:
    this, below = (grid.words(np.trim_zeros(grid.cells[at], "b")) for at in (row, row + 1))
    if is_header(this) and len(this) <= grid.lengths[row + 1] and not is_header(below):
        return False
    if len(this) == usual - 1 > 1 and all(grid.line_begins_with(at, '"') for at in (row, row + 1)):
        return False  # R's header, which has no title for the names of the rows
    if grid.line_begins_with(row, "#") and any(map(_PROSE.fullmatch, this)):
        return True
    has_header_below = not any(map(is_number, below)) or _has_corner(grid, row + 1)
    if 1 < sum(map(is_number, this)) >= len(this) - 2:  # a name and its counts
        return False
    is_short = sum(map(bool, this)) == 1 < usual
    return _is_prose(grid, row, uses) and (is_short or len(this) != usual or has_header_below)


def _has_corner(grid: Grid, row: int) -> bool:
    """Whether the row begins further to the right than the next, as the names on top may."""
    starts = (grid.cells[row : row + 2] != EMPTY).argmax(axis=1)
    return bool(starts[0] > starts[-1])


def _is_footnote(grid: Grid, row: int, usual: int, uses: Ints) -> bool:
    cells = [text for text in grid.words(grid.cells[row]) if text]
    if _FOOTNOTE.fullmatch(cells[0]) and not is_total(cells[0]):
        return True
    stands_apart = grid.row_numbers[row] > grid.row_numbers[row - 1] + 1
    is_sentence = " " in cells[0] or (grid.separator == "space" and len(cells) > usual)
    is_text = not any(map(is_number, cells)) and len(cells) != usual
    return is_text and (stands_apart or is_sentence) and _is_prose(grid, row, uses)


def _with_corner(grid: Grid) -> Grid:
    """R leaves out the cell above the names of the rows, and between spaces it cannot be seen."""
    top, widths = np.trim_zeros(grid.cells[0], "b"), grid.widths()
    if len(widths) == 1 or len(top) != _usual_width(grid) - 1 or not top.all():
        return grid
    is_header = len(top) >= len(widths) - 2 and len(np.unique(top)) == len(top)
    if is_header and are_alike(grid, top, grid.cells[1:, 0]):
        return with_corner(grid)
    return with_row_names(grid)


def _as_rectangle(grid: Grid) -> Grid:
    widths = grid.widths()
    width = _usual_width(grid)
    # Where cells are left empty, rows may end early.
    if widths[0] > width or (grid.cells[1:-1, :width] == EMPTY).any():
        width = max(width, int(min(widths.max(), grid.lengths.min())))
    if (is_ragged := (widths > width) | (grid.lengths < width)).any():
        row = int(is_ragged.argmax())
        raise InputError(
            f"{grid.place(row, min(widths[row], width))}: the row has {widths[row]} "
            f"cell{'s' * int(widths[row] > 1)}, where the others have {width}"
            + (" (a name with a space needs quotes)" if grid.separator == "space" else "")
        )
    return grid.part(columns=slice(width))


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


def with_corner(grid: Grid) -> Grid:
    """The header moved one cell to the right."""
    cells, lengths = grid.cells.copy(), grid.lengths.copy()
    cells[0], lengths[0] = np.roll(cells[0], 1), lengths[0] + 1
    return replace(grid, cells=cells, lengths=lengths)


def with_row_names(grid: Grid) -> Grid:
    """R writes no title above the names of the rows, so its header is one cell short.

    A decimal comma between commas has the same effect, so R's quotes must show there.
    """
    header, body = np.trim_zeros(grid.cells[0], "b"), grid.part(slice(1, None))
    if len(body.cells) < 2 or (body.lengths != len(header) + 1).any() or not header.all():
        return grid
    names = body.words(body.cells[:, 0])
    if len(set(names)) < len(names) or not body.cells[:, len(header)].any():
        return grid
    has_time = any(map(is_time_title, grid.words(header[:1])))
    are_row_names = are_counted(names) or (is_date(names[0]) and not has_time)
    if body.line_begins_with(0, '"') or (are_row_names and grid.separator != "comma"):
        grid.notes.append("The first column has no title, and was read as the names of the rows.")
        return with_corner(grid)
    return grid


def filled_down(body: Grid) -> Grid:
    """A label that stands once for a block of rows, as a merged cell does, put in each of them.

    One empty cell is more likely a fault. So there must be several such blocks, no label may come
    twice, and the blocks must list mostly the same things.
    """
    cells, is_outer_empty = body.cells, np.ones(len(body.cells), bool)
    for at in range(cells.shape[1] - 2):
        is_empty = cells[:, at] == EMPTY
        if not is_empty.any() or is_empty[0] or (is_empty & ~is_outer_empty).any():
            break
        block, labelled = np.cumsum(~is_empty) - 1, np.flatnonzero(~is_empty)
        # The next column that holds more than another name for the same block.
        inner = cells[:, at + 1 + (~cells[is_empty, at + 1 :].any(axis=0)).argmin()]
        has_inner = inner != EMPTY
        listings = np.unique(np.column_stack([inner, block])[has_inner], axis=0)[:, 0]
        do_recur = np.bincount(listings)[listings] > 1
        is_once = distinct(cells[labelled, : at + 1]) == len(labelled)
        if not is_once or len(np.unique(block[is_empty])) < 2 or 2 * do_recur.sum() < len(listings):
            break
        cells = cells.copy()
        cells[:, at], is_outer_empty = cells[labelled[block], at], is_empty
    return body if cells is body.cells else replace(body, cells=cells)
