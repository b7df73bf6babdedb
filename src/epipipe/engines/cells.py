"""The arrays in which the engine for commuters keeps its people, and the ways in and out of them.

They rest on the population and the model's states, and serve any values of the parameters.
"""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Ints
from epipipe.engines.compiled import Compiled
from epipipe.errors import InputError
from epipipe.kernels import small_cells
from epipipe.kernels.chain_binomial import DAY, Census
from epipipe.kernels.large_cells import make_large_cells
from epipipe.kernels.quantiles import make_space
from epipipe.kernels.small_cells import (
    NO_LIST,
    Blocks,
    IndexRanges,
    SmallCells,
    Susceptibles,
    make_blocks,
    make_ranges,
)
from epipipe.system.population import Population, Travel


class Whereabouts(NamedTuple):
    """Where the cells are, for as long as travel stays the same."""

    town: Ints  # [shift, cell]
    small_place: Ints  # [small cell, shift]
    blocks: Blocks


class Layout:
    """Which cells are small and which are large. All threads share this."""

    def __init__(self, compiled: Compiled, is_small: Bools, lists_everybody: bool) -> None:
        self.compiled, self.population = compiled, compiled.system.population
        is_idle = (self.population.cells.size == 0) & ~compiled.system.takes_arrivals
        small = np.flatnonzero(is_small & ~is_idle)
        # Most events are in the largest of them, which stay in the processor's cache if they lie
        # together. With 16 bits this is a radix sort.
        size = np.minimum(self.population.cells.size[small], 2**15 - 1).astype(np.int16)
        self.small = small[np.argsort(-size, kind="stable")]
        self.large = np.flatnonzero(~is_small & ~is_idle)
        self._travels: dict[bytes, Whereabouts] = {}
        self._after: dict[tuple[Travel, ...], Whereabouts] = {}
        # A state that nobody leaves needs no list, unless its people are counted again later.
        is_listed = (np.diff(compiled.arrows.first_exit) > 0) | lists_everybody
        is_listed[0] = False
        self.list_of = np.append(np.where(is_listed, np.cumsum(is_listed) - 1, NO_LIST), NO_LIST)

    def travel(self, changes: tuple[Travel, ...]) -> Whereabouts:
        """The same object for the same commuters."""
        if changes not in self._after:
            self._after[changes] = self._whereabouts(self.population.commuters(changes))
        return self._after[changes]

    def _whereabouts(self, commutes: Bools) -> Whereabouts:
        if (key := commutes.tobytes()) not in self._travels:
            cells, towns = self.population.cells, self.population.towns
            town = np.array([cells.home, np.where(commutes, cells.work, cells.home)])
            place = cells.group[self.small] * towns + town[:, self.small]
            blocks = make_blocks(place, self.population.groups * towns)
            travel = Whereabouts(town, np.ascontiguousarray(place.T, np.uint32), blocks)
            self._travels.setdefault(key, travel)
        return self._travels[key]


class RunCells:
    """The state of some runs that are made side by side. It can be used again for further runs."""

    def __init__(self, layout: Layout, lanes: int) -> None:
        self.layout, self.lanes, system = layout, lanes, layout.compiled.system
        self.rates, shifts = layout.compiled.make_rates(lanes), 1 + system.has_commuters
        (arrows, places), states = self.rates.values.shape, len(system.states)
        shapes = (shifts, states + 1), (shifts, arrows), (arrows,)
        self.census = Census(*(np.zeros((*shape, places)) for shape in shapes))
        takes_arrivals = np.tile(system.takes_arrivals[layout.large], lanes)
        self.large = make_large_cells(shifts, states, arrows, takes_arrivals)
        self._ranges: dict[int, IndexRanges] = {}
        try:
            self.small = self._make_small_cells(layout.travel(()))
        except MemoryError:  # only some systems count room that is set aside and mostly left unused
            raise InputError(
                "the system gives no memory for a run's lists of the ill; reduce the threads or "
                "people"
            ) from None

    def _make_small_cells(self, travel: Whereabouts) -> SmallCells:
        layout, arrows = self.layout, self.layout.compiled.arrows
        size = layout.population.cells.size[layout.small].astype(np.uint32)
        count = np.zeros_like(size)
        susceptibles = Susceptibles(
            count,
            size if 0 in arrows.target else count,
            self._ranges_of(travel),
            np.empty((2, small_cells.CANDIDATES_AT_ONCE), np.uint32),
            np.zeros(1, np.int64),
        )
        # Each list has space for everybody. The system gives memory only to what is used.
        lists, space = layout.list_of.max() + 1, int(size.sum()) + 1
        return SmallCells(
            travel.small_place,
            susceptibles,
            np.empty((lists, space), np.uint32),
            np.zeros(lists, np.int64),
            layout.list_of,
            np.empty(space, np.uint32),
            np.zeros(len(arrows.source) + 1, np.int64),
            np.empty(small_cells.BATCH, np.uint64),
            np.empty(self.census.p.shape[1]),
            np.empty((4, 1)),
            make_space(1),
        )

    def _ranges_of(self, travel: Whereabouts) -> IndexRanges:
        if id(travel) not in self._ranges:
            self._ranges[id(travel)] = make_ranges(travel.blocks)
        return self._ranges[id(travel)]

    def members(self) -> dict[int, Ints]:
        """The list of each state that has one, in which a person stands as their small cell."""
        small, numbers = self.small, enumerate(self.layout.list_of.tolist())
        return {state: small.lists[n, : small.length[n]] for state, n in numbers if n != NO_LIST}

    def people(self) -> Ints:
        """[state, lane, cell]."""
        layout, states = self.layout, len(self.large.people) - 1
        people = np.zeros((states, self.lanes, len(layout.population.cells.size)), np.int64)
        people[..., layout.large] = self.large.people[:-1].reshape(states, self.lanes, -1)
        people[0, 0, layout.small] = self.small.susceptibles.people
        for state, members in self.members().items():
            people[state, 0, layout.small] = np.bincount(members, minlength=len(layout.small))
        return people

    def place(self, people: dict[int, Any], travel: Whereabouts) -> None:
        """Put people[state][lane, cell] in the cells. States that are left out are empty."""
        layout, small = self.layout, self.small
        self.large.people[:], small.length[:], small.susceptibles.people[:], unlisted = 0, 0, 0, {}
        for state, counts in people.items():
            self.large.people[state] = counts[:, layout.large].ravel()
            own = counts[0, layout.small]
            if state == 0:
                small.susceptibles.people[:] = own
                continue
            occupied = np.flatnonzero(own != 0)
            if (number := layout.list_of[state]) == NO_LIST:
                unlisted[state] = occupied, own[occupied]
            else:
                members = occupied.astype(np.uint32).repeat(own[occupied])
                small.lists[number, : len(members)], small.length[number] = members, len(members)
        self._take_census(travel, 0, unlisted)

    def commute(self, travel: Whereabouts) -> None:
        """Change the travel and nothing else. Everybody must be listed."""
        has_exits = np.diff(self.layout.compiled.arrows.first_exit) > 0
        for state, members in self.members().items():
            if has_exits[state]:
                members.sort()  # as `place` would leave them
        self._take_census(travel, DAY, {})

    def _take_census(self, travel: Whereabouts, first_shift: int, unlisted: dict[int, Any]) -> None:
        """Count the people in their places, from that shift on."""
        layout, census, compiled = self.layout, self.census, self.layout.compiled
        susceptibles = self.small.susceptibles._replace(ranges=self._ranges_of(travel))
        susceptibles.rejected[0] = len(susceptibles.ranges.blocks)  # has the indices assigned
        self.small = self.small._replace(place=travel.small_place, susceptibles=susceptibles)
        followed = {state: (cells, None) for state, cells in self.members().items() if len(cells)}
        followed |= unlisted | {0: (slice(None), susceptibles.people)}
        group, arrows = layout.population.cells.group[layout.large], compiled.arrows
        for shift in range(first_shift, len(census.at_last_row)):
            counts, place = census.at_last_row[shift], self.large.place[shift]
            place[:] = compiled.places(group, travel.town[shift, layout.large], self.lanes).ravel()
            positions = place + np.arange(0, counts.size, counts.shape[1])[:, None]
            found = np.bincount(positions.ravel(), self.large.people.ravel(), counts.size)
            counts[:] = found.reshape(counts.shape)
            for state, (cells, people) in followed.items():
                places = travel.small_place[:, shift][cells]
                counts[state] += np.bincount(places, people, counts.shape[1])
            # The kernel will add the events since the last row, which these counts already hold.
            for arrow in np.flatnonzero(census.moved[shift].any(axis=1)):
                counts[arrows.source[arrow]] += census.moved[shift, arrow]
                counts[arrows.target[arrow]] -= census.moved[shift, arrow]


class Splitting:
    """Carries a run's people over to `fine`: the cells of `coarse`, divided by further travel."""

    def __init__(self, coarse: Population, fine: Population) -> None:
        levels = np.unique(np.append(coarse.cells.least_travel, 1))

        def keys(population: Population) -> Ints:
            home, work, group, least_travel, _ = population.cells
            pair = (group * coarse.towns + home) * coarse.towns + work
            return np.asarray(pair * len(levels) + np.searchsorted(levels, least_travel))

        order = np.argsort(known := keys(coarse))
        self._parent = order[np.searchsorted(known, keys(fine), sorter=order)]
        self._coarse_size, self._fine_size = coarse.cells.size, fine.cells.size
        siblings = np.argsort(self._parent, kind="stable")
        parents = self._parent[siblings]
        # How many of its parent's parts come after each cell.
        self._later = np.empty_like(siblings)
        self._later[siblings] = np.searchsorted(parents, parents, "right") - 1
        self._later[siblings] -= np.arange(len(siblings))

    def __call__(self, people: Ints, rng: np.random.Generator) -> Ints:
        """Deal out people[state, cell] at random, whatever their state."""
        left, unplaced = people.copy(), self._coarse_size.copy()
        out = np.zeros((len(people), len(self._parent)), np.int64)
        for later in range(self._later.max(), 0, -1):
            cells = np.flatnonzero(self._later == later)
            parents, room = self._parent[cells], self._fine_size[cells]
            others = unplaced[parents]  # these include any who have left the model
            unplaced[parents] -= room
            for state, there in enumerate(left[:, parents]):
                others, some = others - there, np.flatnonzero(there)
                taken = rng.hypergeometric(there[some], others[some], room[some])
                out[state, cells[some]] = taken
                left[state, parents[some]] -= taken
                room[some] -= taken
        out[:, self._later == 0] = left[:, self._parent[self._later == 0]]
        return out
