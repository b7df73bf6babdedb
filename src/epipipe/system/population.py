"""The people of a simulation, divided into cells by home town, work town and group."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.checks import Count, NonNegative, validated
from epipipe.errors import InputError
from epipipe.model.expressions import suggestion
from epipipe.system.matrix import Occupied, Towns, scaled_flows

MOST_GROUPS = 200


class Cells(NamedTuple):
    home: Ints
    work: Ints
    group: Ints
    least_travel: Floats  # its people commute while at least this share of their pair does
    size: Any  # whole numbers, except for the ODE

    def chosen(self, which: Any) -> "Cells":
        return Cells(*(column[which] for column in self))


class Travel(NamedTuple):
    """The share of the commuters who go on commuting from or to some towns, or else everywhere."""

    share: float
    towns: tuple[int, ...] | None


@dataclass(frozen=True, eq=False)
class Population:
    cells: Cells
    town_names: Sequence[str] = ()  # none without a matrix
    group_names: Sequence[str] = ()  # none without groups
    levels: frozenset[float] = frozenset({0, 1})  # the shares of travel that its cells allow

    @property
    def towns(self) -> int:
        return len(self.town_names) or 1

    @property
    def groups(self) -> int:
        return len(self.group_names) or 1

    @cached_property
    def residents(self) -> Any:
        """[group, town]."""
        place = self.cells.group * self.towns + self.cells.home
        people = np.bincount(place, self.cells.size, self.groups * self.towns)
        return people.reshape(self.groups, self.towns)

    @cached_property
    def _commuters(self) -> dict[tuple[Travel, ...], Bools]:
        return {(): self.cells.home != self.cells.work}

    def commuters(self, changes: tuple[Travel, ...] = ()) -> Bools:
        """[cell]: who commutes after these changes of travel."""
        known, cells, done = self._commuters, self.cells, len(changes)
        while changes[:done] not in known:
            done -= 1
        for count in range(done, len(changes)):
            share, towns = changes[count]
            is_touched = towns is None or np.isin([cells.home, cells.work], towns).any(axis=0)
            goes_on = known[()] & (cells.least_travel <= share)
            known[changes[: count + 1]] = np.where(is_touched, goes_on, known[changes[:count]])
        return known[changes]

    @cached_property
    def _towns(self) -> Towns:
        return Towns(self.town_names)

    def town(self, town: Any, where: str) -> int:
        """By its name or its number."""
        if not self.town_names:
            raise InputError(f"{where} names the town {town!r}, but there is no matrix")
        if isinstance(town, str):
            return self._towns.find(town, where)
        if validated(f"a town in {where}", town, Count) >= self.towns:
            raise InputError(f"{where} names {town!r}, but the towns are 0 to {self.towns - 1}")
        return int(town)

    def group(self, group: Any, where: str) -> int:
        return find_group(group, self.group_names, where)


class Strata(NamedTuple):
    """The sets of residents that are counted together, made of parts that do not overlap."""

    part: Ints  # [group, town]
    parts_of: Bools | None = None  # [stratum, part]; None if each part is a stratum

    @classmethod
    def of_masks(cls, masks: Bools) -> "Strata":
        """From masks[stratum, group, town]."""
        parts_of, part = np.unique(masks.reshape(len(masks), -1), return_inverse=True, axis=1)
        return cls(part.reshape(masks.shape[1:]), parts_of)

    @property
    def parts(self) -> int:
        return int(self.part.max()) + 1

    @property
    def size(self) -> int:
        return self.parts if self.parts_of is None else len(self.parts_of)

    def members(self, parts: Ints) -> Ints:
        """[pair, 2]: each stratum with the position of each of these parts that belongs to it."""
        if self.parts_of is None:
            return np.column_stack([parts, np.arange(len(parts))])
        return np.argwhere(self.parts_of[:, parts]).copy()


def find_group(group: Any, names: Sequence[str], where: str) -> int:
    if str(group) not in names:
        raise InputError(f"{where}: there is no group {group!r}; {suggestion(str(group), names)}")
    return names.index(str(group))


def listed(names: Any) -> list[Any]:
    """One name stands for a list of it alone."""
    return list(names) if isinstance(names, list | tuple | set | np.ndarray | range) else [names]


def checked_groups(groups: Any) -> dict[str, float]:
    if groups is None:
        return {}
    if not hasattr(groups, "items") or not 0 < len(groups) <= MOST_GROUPS:
        raise InputError(
            f"groups must map 1 to {MOST_GROUPS} names to people, such as "
            f'{{"young": 800, "old": 200}}; got {groups!r}'
        )
    sizes = {
        str(name): validated(f"groups[{name!r}]", n, NonNegative) for name, n in groups.items()
    }
    if len(sizes) < len(groups) or not sum(sizes.values()):
        raise InputError("groups must have different names, and hold somebody")
    return sizes


def one_town(sizes: Sequence[float], is_whole: bool) -> Cells:
    size = np.rint(sizes).astype(np.int64) if is_whole else np.array(sizes, float)
    town = np.zeros(len(size), np.int64)
    return Cells(town, town, np.arange(len(size)), np.zeros(len(size)), size)


def cells_of_matrix(pairs: Occupied, shares: Collection[float], is_whole: bool) -> Cells:
    """Each pair of towns is split at the shares of travel that will occur. Each town has a cell."""
    commutes, towns = pairs.home != pairs.work, np.arange(pairs.towns)
    levels = sorted({*shares, 1.0} - {0})
    flows = pairs.size[commutes]
    kept = [
        scaled_flows(pairs.home[commutes], flows, level)
        if is_whole and level < 1
        else flows * level
        for level in levels
    ]
    sizes = np.diff(np.column_stack(kept), prepend=0).ravel()
    at_home = np.bincount(pairs.home[~commutes], pairs.size[~commutes], pairs.towns)
    home, work = (np.append(towns, one[commutes].repeat(len(levels))) for one in pairs[1:3])
    least_travel = np.append(np.zeros(pairs.towns), np.tile(levels, commutes.sum()))
    size = np.append(at_home, sizes).astype(np.int64 if is_whole else float)
    cells = Cells(home, work, np.zeros_like(home), least_travel, size)
    return cells if size.all() else cells.chosen((size > 0) | (home == work))


def with_groups(whole: Population, groups: Mapping[str, float], commuting: Bools) -> Population:
    """Every town gets the same shares, and its commuters come from the commuting groups."""
    cells, shares = whole.cells, np.array(list(groups.values()))
    residents = whole.residents[0].astype(cells.size.dtype)
    by_group = apportion(residents, shares[:, None])  # [group, town]
    away = cells.chosen(cells.home != cells.work)  # sorted by home
    commuters = np.bincount(away.home, away.size, whole.towns).astype(residents.dtype)
    able = by_group[commuting].sum(axis=0)
    if (has_too_few := commuters > able * (1 + 1e-12)).any():
        town = int(has_too_few.argmax())
        raise InputError(
            f"town {whole.town_names[town]} has {commuters[town]:,.0f} commuters, but only "
            f"{able[town]:,.0f} of its {residents[town]:,.0f} residents are in commuting_groups. "
            "List more groups, or give the matrix its whole population."
        )
    # The cells of a town take their people in turn, from a queue in which the groups alternate.
    ends = np.cumsum(away.size) - (np.cumsum(commuters) - commuters)[away.home]
    left, parts = able[away.home], []
    marks = np.array([ends - away.size, ends])
    for group in np.flatnonzero(commuting):
        own = by_group[group, away.home]
        taken = _rounded_share(marks, own, left)
        marks, left, size = marks - taken, left - own, np.maximum(taken[1] - taken[0], 0)
        by_group[group] -= np.bincount(away.home, size, whole.towns).astype(size.dtype)
        parts.append(away._replace(group=away.group + group, size=size).chosen(size > 0))
    in_group, in_town = np.indices(by_group.shape).reshape(2, -1)
    staying = np.maximum(by_group, 0).ravel()
    at_home = Cells(in_town, in_town, in_group, np.zeros(len(staying)), staying)
    columns = (np.concatenate(column) for column in zip(at_home, *parts, strict=True))
    return replace(whole, cells=Cells(*columns), group_names=tuple(groups))


def apportion(people: Any, weights: Any) -> Any:
    """In proportion along the first axis of `weights`. Whole people stay whole, and all are placed.

    Running totals are rounded, or a cell of one person would never get a share of 40 %.
    """
    totals = np.cumsum(weights, axis=0)
    return np.diff(_rounded_share(np.asarray(people), totals, totals[-1]), axis=0, prepend=0)


def _rounded_share(people: Any, part: Any, whole: Any) -> Any:
    exact = people * (part / np.where(whole > 0, whole, 1))
    return np.floor(exact + 0.5).astype(np.int64) if people.dtype.kind == "i" else exact
