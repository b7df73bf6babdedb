"""Runs a declared model as a chain-binomial. The kernel takes the steps of one phase at a time."""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Ints
from epipipe.errors import InputError
from epipipe.kernels import skip_sampling, small_cells
from epipipe.kernels.chain_binomial import DAY, NIGHT, Census, Clock, advance
from epipipe.kernels.index_ranges import Blocks, make_blocks, make_ranges
from epipipe.kernels.large_cells import make_large_cells
from epipipe.kernels.skip_sampling import Susceptibles
from epipipe.kernels.small_cells import NO_LIST, SmallCells
from epipipe.kernels.stop import Stop
from epipipe.kernels.streams import Streams
from epipipe.models.declared.compiled import Compiled
from epipipe.models.declared.moves import make_move
from epipipe.models.declared.setup import Setup

MOST_LANES = 64
CELLS_IN_ALL_LANES = 1024  # more would not stay in the processor's fastest caches


class Travel(NamedTuple):
    """Where the cells are, for as long as travel stays the same."""

    town: Ints  # [shift, cell]
    small_place: Ints  # [small cell, shift]
    blocks: Blocks


class ChainBinomial:
    """What all runs share."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.compiled = setup, Compiled(setup)
        cells, steps_a_day = setup.population.cells, setup.steps_a_day
        is_idle = (cells.size == 0) & ~setup.takes_arrivals
        self.small = np.flatnonzero(setup.is_small & ~is_idle)
        self.large = np.flatnonzero(~setup.is_small & ~is_idle)
        self.shifts = 1 + setup.has_commuters
        lanes = min(MOST_LANES, CELLS_IN_ALL_LANES // len(cells.size))
        self.lanes = 1 if len(self.small) else max(1, lanes)
        first_shift = DAY if setup.first_half == "day" else NIGHT
        steps_a_shift = max(1, round(steps_a_day / 2))
        self.clock = Clock(
            steps_a_day, setup.step_at(setup.every), steps_a_shift, first_shift, setup.reads_time
        )
        different = {id(phase.commutes): phase.commutes for phase in setup.phases}
        travels = {key: self._travel(commutes) for key, commutes in different.items()}
        self.travels = [travels[id(phase.commutes)] for phase in setup.phases]

        # A state that nobody leaves needs no list, unless its people are counted again later.
        moves = [move for phase in setup.phases for move in phase.moves]
        is_listed = np.diff(self.compiled.arrows.first_exit) > 0
        is_listed |= bool(moves) or len(travels) > 1
        is_listed[0] = False
        self.list_of = np.append(np.where(is_listed, np.cumsum(is_listed) - 1, NO_LIST), NO_LIST)

    def _travel(self, commutes: Bools) -> Travel:
        population = self.setup.population
        cells = population.cells
        town = np.array([cells.home, np.where(commutes, cells.work, cells.home)])
        place = cells.group[self.small] * population.towns + town[:, self.small]
        blocks = make_blocks(place, population.groups * population.towns)
        return Travel(town, np.ascontiguousarray(place.T, np.uint32), blocks)

    def run(self, streams: Streams, first: int, stop: Stop, out: Ints) -> None:
        """Fill out[column, run, row, town, group], for a run a stream from `first` on."""
        try:
            runs = _Runs(self, min(self.lanes, len(streams)))
        except MemoryError:  # only some systems count room that is set aside and mostly left unused
            raise InputError(
                "the system gives no memory for a run's lists of the ill; reduce the threads or "
                "people"
            ) from None
        for start in range(0, len(streams), self.lanes):
            own = streams[start : start + self.lanes]
            runs = runs if len(own) == runs.lanes else _Runs(self, len(own))
            runs.run(own, first + start, stop, out)


class _Runs:
    """The arrays in which some runs are made side by side."""

    def __init__(self, shared: ChainBinomial, lanes: int) -> None:
        self.shared, self.lanes, setup = shared, lanes, shared.setup
        self.rates = shared.compiled.make_rates(lanes)
        (arrows, places), states = self.rates.values.shape, len(setup.states)
        shapes = (shared.shifts, states + 1), (shared.shifts, arrows), (arrows,)
        self.census = Census(*(np.zeros((*shape, places)) for shape in shapes))
        takes_arrivals = np.tile(setup.takes_arrivals[shared.large], lanes)
        self.large = make_large_cells(shared.shifts, states, arrows, takes_arrivals)

        size = setup.population.cells.size[shared.small].astype(np.uint32)
        count, travel = np.zeros_like(size), shared.travels[0]
        susceptibles = Susceptibles(
            count,
            size if 0 in shared.compiled.arrows.target else count,
            make_ranges(travel.blocks),
            np.empty((2, skip_sampling.BATCH), np.uint32),
            np.zeros(1, np.int64),
        )
        # Each list has space for everybody. The system gives memory only to what is used.
        lists, space = shared.list_of.max() + 1, int(size.sum()) + 1
        self.small = SmallCells(
            travel.small_place,
            susceptibles,
            np.empty((lists, space), np.uint32),
            np.zeros(lists, np.int64),
            shared.list_of,
            np.empty(space, np.uint32),
            np.zeros(arrows + 1, np.int64),
            np.empty(small_cells.BATCH, np.uint64),
        )

    def run(self, streams: Streams, first: int, stop: Stop, out: Ints) -> None:
        shared, setup, compiled = self.shared, self.shared.setup, self.shared.compiled
        table, previous = compiled.table(out, first, self.lanes), None
        self.census.moved[:] = 0
        for phase, constants, travel in zip(
            setup.phases, compiled.constants, shared.travels, strict=True
        ):
            if travel is not previous or phase.moves:
                people = (
                    self._people()
                    if previous
                    else np.repeat(compiled.start[:, None], self.lanes, axis=1)
                )
                for lane, stream in enumerate(streams if phase.moves else ()):
                    for move in phase.moves:
                        make_move(move, people[:, lane], setup.states, stream)
                self._place(people, travel)
            compiled.enter(self.rates, constants)
            begin, end, previous = setup.step_at(phase.start), setup.step_at(phase.end), travel
            state = self.rates, self.census, self.large, self.small if len(shared.small) else None
            step = advance(
                compiled.function,
                streams,
                stop,
                compiled.arrows,
                *state,
                table,
                shared.clock,
                begin,
                end,
            )
            if self.rates.fault[0] >= 0:
                raise compiled.fault(self.rates, phase, step / setup.steps_a_day)
            if step < end:
                return

    def _people(self) -> Ints:
        """[state, lane, cell]."""
        shared, small, (states, cells) = self.shared, self.small, self.shared.compiled.start.shape
        people = np.zeros((states, self.lanes, cells), np.int64)
        people[..., shared.large] = self.large.people[:-1].reshape(states, self.lanes, -1)
        people[0, 0, shared.small] = small.susceptibles.people
        for state, number in enumerate(small.list_of[1:-1] if len(shared.small) else (), start=1):
            members = small.lists[number, : small.length[number]]
            people[state, 0, shared.small] = np.bincount(members, minlength=len(shared.small))
        return people

    def _place(self, people: Any, travel: Travel) -> None:
        """Put people[state, lane, cell] in the cells, and count them in their places."""
        shared, census, arrows = self.shared, self.census, self.shared.compiled.arrows
        self.large.people[:-1] = people[..., shared.large].reshape(len(people), -1)
        occupied = np.flatnonzero(people.any(axis=(1, 2)))
        census.at_last_row[:] = 0
        for shift, counts in enumerate(census.at_last_row):
            places = shared.compiled.places(
                shared.setup.population.cells.group, travel.town[shift], self.lanes
            )
            self.large.place[shift] = places[:, shared.large].ravel()
            for state in occupied:
                counts[state] = np.bincount(places.ravel(), people[state].ravel(), counts.shape[1])
            # The kernel will add the events since the last row, which these counts already hold.
            for source, target, moved in zip(
                arrows.source, arrows.target, census.moved[shift], strict=True
            ):
                counts[source] += moved
                counts[target] -= moved
        if len(shared.small):
            self._place_small_cells(people[:, 0], occupied, travel)

    def _place_small_cells(self, people: Any, occupied: Ints, travel: Travel) -> None:
        small, cells = self.small, self.shared.small
        if small.place is not travel.small_place:
            susceptibles = small.susceptibles._replace(ranges=make_ranges(travel.blocks))
            small = self.small = small._replace(place=travel.small_place, susceptibles=susceptibles)
        small.susceptibles.people[:] = people[0, cells]
        small.susceptibles.rejected[0] = len(small.susceptibles.ranges.blocks)  # has them assigned
        small.length[:] = 0
        for state in occupied:
            if (number := small.list_of[state]) != NO_LIST:
                members = np.arange(len(cells), dtype=np.uint32).repeat(people[state, cells])
                small.lists[number, : len(members)], small.length[number] = members, len(members)
