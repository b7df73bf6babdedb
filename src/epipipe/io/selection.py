"""A table with titles, from which the options `column` and `where` choose.

Rows that then repeat a pair of towns, a town or a time must be parts that can be added up.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io import labels
from epipipe.io.cells import Cells, is_date
from epipipe.io.grid import EMPTY, Grid
from epipipe.io.labels import town_name, without_marks
from epipipe.io.options import EVERY_VALUE, Reading
from epipipe.system.matrix import name_key

SLACK = 0.01  # of a total, which may include counts that were rounded or withheld
_EVERYONE = re.compile(
    r"\b(total\w*|all|alle|both|begge|båda|beide|i alt|(ins)?gesamt|totaal)\b", re.IGNORECASE
)
_RANGE = re.compile(r"\D*(\d{1,3}) ?[-–_] ?(\d{1,3})\D*")
_YEAR_OR_PERIOD = re.compile(r"(19|20)\d\d([-_/ ]?[QKMWU]\d\d?|[-/]\d{2,4})?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    titles: list[str]  # "" for a column without one
    body: Grid
    filtered: tuple[int, ...] = ()  # the columns by which `where` chose the rows
    prefix: str = ""  # before the number of a column, where two files are read

    def title(self, at: int) -> str:
        """What an option can call the column: its title, or failing that its number."""
        is_clear = self.titles[at] and self.titles.count(self.titles[at]) == 1
        return self.titles[at] if is_clear else f"{self.prefix}{self.body.first_column + at}"

    def joined_titles(self, columns: Iterable[int]) -> str:
        return "+".join(map(self.title, columns))

    def list_titles(self) -> str:
        if not any(self.titles):
            return f"{len(self.titles)} columns without titles, which go by their numbers"
        return listed([self.title(at) for at in range(len(self.titles))])

    def values(self, at: int) -> list[str]:
        """The different texts of a column, in the order in which they come."""
        cells, first = np.unique(self.body.cells[:, at], return_index=True)
        return self.body.words(cells[np.argsort(first)])

    def cells(self, at: int) -> Cells:
        self.body.column(at).check_calculated()
        texts = self.body.words(self.body.cells[:, at])
        return {self.body.place(row, at): text for row, text in enumerate(texts)}

    def numbers(
        self, columns: Sequence[int], reading: Reading, wanted: str = "a number; leave a gap empty"
    ) -> Floats:
        """[column, row].

        Between commas, tabs or spaces, 1.489 is a decimal fraction, unless it stands beside 315.
        """
        is_chosen = np.isin(range(len(self.titles)), columns)
        body = replace(self.body, cells=np.where(is_chosen, self.body.cells, EMPTY))
        body.check_calculated()

        def by_habit(unclear: set[str]) -> str:
            has_whole = body.where(re.compile(r"[1-9]\d*").fullmatch).any(axis=0)
            is_mixed = (has_whole & body.where(unclear.__contains__).any(axis=0)).any()
            is_usual = body.separator not in (None, "semicolon") and "," not in "".join(unclear)
            return "." if is_usual and not is_mixed else ""

        return body.numbers(wanted, reading, by_habit)[:, columns].T

    def titled(self, text: str) -> list[int]:
        """The columns with this title, in any letter case, or with this prefix and number."""
        exact = [at for at, title in enumerate(self.titles) if title == text]
        alike = [at for at, title in enumerate(self.titles) if _key(title) == _key(text)]
        numbers = [f"{self.prefix}{self.body.first_column + at}" for at in range(len(self.titles))]
        return exact or alike or ([numbers.index(text)] if self.prefix and text in numbers else [])

    def find(self, text: str) -> int | None:
        """By its title, or else by its number in the file."""
        if len(found := self.titled(text)) > 1:
            numbers = " or ".join(str(self.body.first_column + at) for at in found)
            raise InputError(
                f"{self.body.source} has {len(found)} columns titled {text!r}; give the number of "
                f"one in place of the title: {numbers}"
            )
        if not found and text.isdecimal():
            at = int(text) - self.body.first_column
            return at if 0 <= at < len(self.titles) else None
        return found[0] if found and text else None

    def named(self, role: str, reading: Reading) -> list[int]:
        """The columns that the option `column` gives this role. A title may itself hold a +."""
        pieces = reading.column[role].split("+") if role in reading.column else []
        found: list[int] = []
        while pieces:
            for length in range(len(pieces), 0, -1):
                if (at := self.find("+".join(pieces[:length]).strip())) is not None:
                    break
            else:
                raise self._no_column(pieces[0])
            if at in found:
                raise InputError(f"{reading.name('column')} names {self.title(at)!r} twice")
            found, pieces = [*found, at], pieces[length:]
        return found

    def all_named(self, roles: Sequence[str], reading: Reading) -> dict[str, list[int]]:
        named = {role: self.named(role, reading) for role in roles if role in reading.column}
        columns = [at for one in named.values() for at in one]
        for at in columns:
            if columns.count(at) > 1:
                raise InputError(f"{reading.name('column')} gives {self.title(at)!r} two roles")
        return named

    def chosen_rows(
        self, reading: Reading, optional: Collection[str] = (), may_be_blank: bool = False
    ) -> "Table":
        """By the option `where`. Its `optional` titles may be those of another file."""
        table = self
        for title, wanted in reading.where.items():
            if title in optional and not self.titled(title):
                continue
            if (at := self.find(title)) is None:
                raise self._no_column(title)
            table.body.column(at).check_calculated()
            is_chosen = np.any([table._has_value(at, value) for value in wanted], axis=0)
            table._check_spellings(at, is_chosen, wanted, reading)
            if not may_be_blank:
                table._check_blank_labels(at, is_chosen, reading)
            table = replace(table, body=table.body.part(is_chosen), filtered=(*table.filtered, at))
        if reading.where and table.filtered:
            rows = f"{len(table.body.cells):,} of the {len(self.body.cells):,} rows"
            self.body.notes.append(f"Chose {rows} by {listed(map(self.title, table.filtered))}.")
        return table

    def _has_value(self, at: int, value: str) -> NDArray[np.bool_]:
        column = self.body.column(at)
        has_it = column.where(lambda text: value == EVERY_VALUE or _key(text) == _key(value))[:, 0]
        if not has_it.any():
            others = " among those chosen so far" if self.filtered else ""
            raise InputError(
                f"{self.body.source}: no row{others} has {value!r} in the column "
                f"{self.title(at)!r}; {_hint(value, self.values(at), listed(self.values(at)))}"
            )
        return has_it

    def _check_spellings(
        self, at: int, is_chosen: NDArray[np.bool_], wanted: Sequence[str], reading: Reading
    ) -> None:
        def letters(text: str) -> str:  # A+ is not A-
            return without_marks(text) + "".join(sign for sign in "+<>" if sign in text)

        others, words = self.body.column(at).part(~is_chosen), {*map(letters, wanted)} - {""}
        if (is_near := others.where(lambda text: letters(text) in words)).any():
            spelling = others.texts[others.cells[is_near][0]]
            raise InputError(
                f"{others.first(is_near)} would be left out, as it is spelt differently. Correct "
                f"it, or choose it too with {reading.pairs('where', {self.title(at): spelling})}"
            )

    def _check_blank_labels(self, at: int, is_chosen: NDArray[np.bool_], reading: Reading) -> None:
        """Blank cells are a label of their own, unless they look like a slip or like ditto."""
        is_blank = (self.body.cells[:, at] == EMPTY) & ~is_chosen
        follows = is_chosen[:-1] & is_blank[1:]
        is_doubtful = follows.sum() == is_chosen.sum() or 2 * is_blank.sum() <= is_chosen.sum()
        if follows.any() and is_doubtful and not is_blank[0]:
            raise InputError(
                f"{self.body.place(int(follows.argmax()) + 1, at)} is empty, which may mean the "
                f"same as the cell above. Fill in such cells, or choose their rows too with "
                f"{reading.pairs('where', {self.title(at): ''})}"
            )

    def _no_column(self, text: str) -> InputError:
        hint = _hint(text, self.titles, self.list_titles())
        return InputError(f"{self.body.source} has no column {text!r}; {hint}")


def as_table(grid: Grid, has_header: bool) -> Table:
    if not has_header:
        return Table([""] * grid.cells.shape[1], grid)
    grid.part(slice(1)).check_calculated()
    titles = [" ".join(title.split()) for title in grid.words(grid.cells[0])]
    return Table(titles, grid.part(slice(1, None)))


def is_named_in(reading: Reading, text: str) -> bool:
    """Whether an option uses this title, which tells a header from the lines above it."""
    titles = [*reading.where, *reading.column.values()]
    pieces = {_key(piece) for title in titles for piece in (title, *title.split("+"))}
    return not text.isdecimal() and _key(text) in pieces - {""}


def group_numbers(cells: Ints) -> Ints:
    """A number for each row of cells, from 0 up, which equal rows share."""
    groups = np.zeros(len(cells), np.int64)
    for column in cells.T:
        combined = groups * (int(column.max(initial=0)) + 1) + column
        groups = np.unique(combined, return_inverse=True)[1]
    return groups


def distinct(cells: Ints) -> int:
    return int(group_numbers(cells).max(initial=-1)) + 1


def joined(body: Grid, *sides: Sequence[int]) -> list[Grid]:
    """For each side, one column of names made of several: "71-001", or "0301 Oslo"."""
    texts, columns = list(body.texts), []
    for side in sides:
        cells = body.cells[:, side[0]]
        if len(side) > 1:
            for at in side:
                body.column(at).check_calculated()
            _, rows, group = np.unique(
                group_numbers(body.cells[:, side]), return_index=True, return_inverse=True
            )
            names = [_one_name(body.words(body.cells[row, side])) for row in rows]
            cells = np.where(np.array(names, bool)[group], len(texts) + group, EMPTY)
            texts += names
        columns.append(replace(body.column(side[0]), texts=texts, cells=cells[:, None]))
    return columns


def listed(texts: Iterable[str], most: int = 20) -> str:
    shown = [repr(text[:60]) for text in texts]
    return ", ".join(shown[:most]) + (f", … ({len(shown):,} in all)" if shown[most:] else "")


def _one_name(parts: list[str]) -> str:
    parts = [town_name(part) for part in parts if part]
    return ("-" if all(part.isdecimal() for part in parts) else " ").join(parts)


def _key(text: str) -> str:
    return name_key(town_name(text))


def _hint(text: str, known: list[str], all_of_them: str) -> str:
    guess = [one for one in known if one and _key(text) in _key(one).split()][:1]
    guess = guess or ([] if text.isdecimal() else get_close_matches(text, known, n=1, cutoff=0.8))
    return f"did you mean {guess[0]!r}?" if guess else f"it has {all_of_them}"


def telling_columns(table: Table, groups: Ints, used: Collection[int]) -> list[int]:
    """Unused columns of labels that vary among rows with the same group and `where` values.

    Words come before numbers, and then one that tells all those rows apart, or has few labels.
    """
    groups = group_numbers(np.column_stack([groups, table.body.cells[:, table.filtered]]))
    rows, largest, found = len(groups), np.bincount(groups).max(), []
    if largest == 1:
        return []
    for at in range(len(table.titles)):
        cells = table.body.cells[:, [at]]
        kinds, parts = distinct(cells), distinct(np.column_stack([groups, cells]))
        is_text = labels.are_names(table.body.column(at)) or holds_times(table, at)
        are_labels = kinds <= max(largest, rows / 2 if is_text else 0)
        if at not in {*used, *table.filtered} and parts > groups.max() + 1 and are_labels:
            found.append((not is_text, parts < rows, kinds, at))
    return [at for *_, at in sorted(found)]


def holds_times(table: Table, at: int) -> bool:
    values = table.values(at)[:100]
    are_times = all(_YEAR_OR_PERIOD.fullmatch(value) or is_date(value) for value in values)
    return are_times or labels.is_time_title(table.titles[at])


def _total_label(table: Table, at: int, groups: Ints, counts: Floats) -> str | None:
    """The label in this column, such as "Both sexes", whose rows hold the sums of the others."""
    values, counts = table.values(at), np.nan_to_num(counts)
    if len(values) > 1 and (found := next(filter(_EVERYONE.search, values), None)):
        return found
    cells = table.body.cells[:, at]
    largest = int(np.bincount(cells, counts).argmax())
    own, others = (np.bincount(groups, counts * ((cells == largest) == x)) for x in (True, False))
    is_sums = len(values) > 2 and np.abs(own - others).sum() <= SLACK * own.sum()
    return table.body.texts[largest] if is_sums else None


def _check_totals(
    table: Table, columns: Collection[int], groups: Ints, counts: Floats, reading: Reading
) -> None:
    """For rows that are about to be added up over these columns."""
    for at in columns:
        _check_ranges(table, at, reading)
        total = _total_label(table, at, groups, counts)
        # Among values that the user listed, one may equal the sum of the rest by chance.
        is_listed = any(total in one for one in reading.where.values())
        if total and (_EVERYONE.search(total) or not is_listed):
            raise InputError(
                f"{table.body.source}: the column {table.title(at)!r} has {total!r} beside its "
                "parts, so that people would be counted twice; give "
                f"{reading.pairs('where', {table.title(at): total})}, or name only the parts"
            )


def _check_ranges(table: Table, at: int, reading: Reading) -> None:
    """Age groups such as 15-74 and 20-66 count the same people. 0-5 and 5-10 do not."""
    found = filter(None, map(_RANGE.fullmatch, table.values(at)))
    ranges = sorted(
        (int(one[1]), int(one[2]), one[0]) for one in found if int(one[1]) < int(one[2])
    )
    for (_, end, first), (start, _, second) in pairwise(ranges):
        if start < end:
            raise InputError(
                f"{table.body.source}: {first!r} and {second!r} in the column {table.title(at)!r} "
                "overlap, so that people would be counted twice; choose values that do not, each "
                f"as with {reading.pairs('where', {table.title(at): 'VALUE'})}"
            )


def check_adding_up(
    table: Table, groups: Ints, used: Collection[int], counts: Floats, what: str, reading: Reading
) -> int | None:
    """The rows of a group may be added up only over columns that `where` was told of.

    Returns the first row that repeats another in those columns too.
    """
    if telling := telling_columns(table, groups, used):
        at = next((at for at in telling if holds_times(table, at)), telling[0])
        title, total = table.title(at), _total_label(table, at, groups, counts)
        remedy = f"choose one, as with {reading.pairs('where', {title: total or 'VALUE'})}"
        if not total and not holds_times(table, at):
            every = reading.pairs("where", {title: EVERY_VALUE})
            remedy += f", or add up parts that do not overlap with {every}"
        raise InputError(
            f"{table.body.source}: the column {title!r} ({listed(table.values(at), 4)}) tells "
            f"repeated {what} apart; {remedy}"
        )
    if reading.totals != "keep":
        _check_totals(
            table, [at for at in table.filtered if at not in used], groups, counts, reading
        )
    keys = np.column_stack([groups, table.body.cells[:, table.filtered]])
    is_repeat = np.ones(len(keys), bool)
    is_repeat[np.unique(group_numbers(keys), return_index=True)[1]] = False
    return int(is_repeat.argmax()) if is_repeat.any() else None
