"""Runs a declared model as a chain-binomial. The kernel takes the steps of one phase at a time."""

from collections.abc import Sequence
from queue import Empty, SimpleQueue
from typing import NamedTuple, Self

import numpy as np

from epipipe.arrays import Bools, Ints
from epipipe.engines.cells import Layout, RunCells, Splitting
from epipipe.engines.compiled import Compiled, Constants, make_move
from epipipe.errors import InputError
from epipipe.kernels.chain_binomial import DAY, NIGHT, Clock, advance
from epipipe.kernels.jit import Stop
from epipipe.kernels.rates import Table
from epipipe.kernels.streams import Streams
from epipipe.system.schedule import Move
from epipipe.system.system import Setup

# One chain-binomial run with a matrix, among many that differ in their parameters. Most outbreaks
# that are calibrated stay small. So a run begins by following people in all cells, which costs time
# only when something happens, and turns to the usual large cells if it grows.

DAYS_BETWEEN_CHECKS = 10  # of whether the outbreak has grown
FEWEST_DRAWS_SAVED = 500  # in each step, for which those checks are worth their time
EVENTS_FOR_A_DRAW = 0.5  # following so many takes as long as one draw of a large cell
MOST_LIST_ENTRIES = 10**9  # that the system is asked to set aside


class RunPhase(NamedTuple):
    """The time from one change of the schedule to the next, which may have no steps."""

    steps: range
    constants: Constants
    commutes: Bools  # [cell]; the same array for as long as travel stays the same
    move: Move | None  # is made first
    change: int  # its position in the schedule, or −1 at the start


class Layouts:
    """Of one population: the usual one and the one for small outbreaks, and their unused arrays."""

    def __init__(self, setup: Setup) -> None:
        self.setup, compiled = setup, Compiled(setup)
        self.usual = self.first = Layout(compiled, setup.is_small, lists_everybody=True)
        following = Layout(compiled, ~setup.takes_arrivals, lists_everybody=True)
        self.draws_saved = (len(self.usual.large) - len(following.large)) * len(setup.states.arrows)
        has_room = setup.population.cells.size.sum() * len(setup.states) <= MOST_LIST_ENTRIES
        if setup.has_commuters and has_room and self.draws_saved >= FEWEST_DRAWS_SAVED:
            self.first = following
        self.unused: dict[Layout, SimpleQueue[RunCells]] = {
            layout: SimpleQueue() for layout in (self.usual, self.first)
        }


class Run:
    """A context, at whose end its arrays are left for another run."""

    def __init__(
        self, layouts: Layouts, streams: Streams, stop: Stop, table: Table, clock: Clock
    ) -> None:
        self._streams, self._stop, self._table, self._clock = streams, stop, table, clock
        self._take(layouts, layouts.first)
        self._cells.census.moved[:] = 0
        self._unplaced: dict[int, Ints] | None = None  # [state][lane, cell]
        self._commutes: Bools | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._layouts.unused[self._cells.layout].put(self._cells)

    def _take(self, layouts: Layouts, layout: Layout) -> None:
        try:
            cells = layouts.unused[layout].get_nowait()
        except Empty:
            cells = RunCells(layout, 1)
        cells.rates.fault[:] = -1
        self._layouts, self._cells = layouts, cells

    def begin(self, people: dict[int, Ints]) -> None:
        """With people[state][cell]. States that are left out are empty."""
        self._unplaced = {state: counts[None] for state, counts in people.items()}

    def _people(self) -> Ints:
        """[state, lane, cell]."""
        if self._unplaced is None:
            return self._cells.people()
        states, cells = self._cells.layout.compiled.start.shape
        people = np.zeros((states, 1, cells), np.int64)
        for state, counts in self._unplaced.items():
            people[state] = counts
        return people

    def _go_over(self, people: Ints, layouts: Layouts, layout: Layout) -> None:
        """To other cells, with people[state, cell]."""
        old, unused = self._cells, self._layouts.unused[self._cells.layout]
        self._take(layouts, layout)
        self._cells.census.moved[:] = old.census.moved
        unused.put(old)
        self.begin({state: counts for state, counts in enumerate(people) if counts.any()})

    def divide(self, split: Splitting, finer: Layouts) -> None:
        """The phases from now on must be those of the finer cells."""
        people = split(self._people()[:, 0], np.random.default_rng(self._streams[0].item()))
        has_grown = self._cells.layout is not self._layouts.first
        self._go_over(people, finer, finer.usual if has_grown else finer.first)

    def go_through(self, phase: RunPhase) -> None:
        """Raises an InputError if a rate cannot be used."""
        if phase.move:
            setup = self._layouts.setup
            self._unplaced = after_moves(self._people(), [phase.move], setup, self._streams)
        elif self._unplaced is None and phase.commutes is not self._commutes:
            self._cells.commute(self._cells.layout.travel(phase.commutes))
        self._commutes, begin, end = phase.commutes, phase.steps.start, phase.steps.stop
        between = max(1, round(DAYS_BETWEEN_CHECKS * self._clock.steps_a_day))
        while begin < end and not self._stop[0]:
            cells, check = self._cells, (begin // between + 1) * between
            if self._unplaced is not None:
                cells.place(self._unplaced, cells.layout.travel(phase.commutes))
            if self._unplaced is not None or begin == phase.steps.start:
                cells.layout.compiled.enter(cells.rates, phase.constants)
            is_following, self._unplaced = cells.layout is not self._layouts.usual, None
            steps = range(begin, min(end, check) if is_following else end)
            begin = take_steps(cells, self._streams, self._stop, self._table, self._clock, steps)
            if cells.rates.fault[0] >= 0:
                raise InputError("a rate is negative or no number")
            if is_following and begin == check and self._has_grown():
                self._go_over(self._people()[:, 0], self._layouts, self._layouts.usual)

    def _has_grown(self) -> bool:
        """By the events that the last step's hazards would give among those on the lists."""
        first_exit = self._cells.layout.compiled.arrows.first_exit
        events = sum(
            len(members) * min(self._cells.census.hazards[first_exit[state]].max(), 1)
            for state, members in self._cells.members().items()
            if first_exit[state] < first_exit[state + 1]
        )
        return bool(events > EVENTS_FOR_A_DRAW * self._layouts.draws_saved)


MOST_LANES = 64
CELLS_IN_ALL_LANES = 1024  # more would not stay in the processor's fastest caches


class ChainBinomial:
    """What all runs share."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.compiled = setup, Compiled(setup)
        has_moves = any(phase.moves for phase in setup.phases)
        travel_changes = len({id(phase.commutes) for phase in setup.phases}) > 1
        self.layout = Layout(self.compiled, setup.is_small, has_moves or travel_changes)
        lanes = min(MOST_LANES, CELLS_IN_ALL_LANES // len(setup.is_small))
        self.lanes = 1 if len(self.layout.small) else max(1, lanes)
        self.clock = make_clock(setup, setup.step_at(setup.every))

    def run(self, streams: Streams, first: int, stop: Stop, out: Ints) -> None:
        """Fill out[column, run, row, town, group], for a run a stream from `first` on."""
        cells = RunCells(self.layout, min(self.lanes, len(streams)))
        for start in range(0, len(streams), self.lanes):
            own = streams[start : start + self.lanes]
            cells = cells if len(own) == cells.lanes else RunCells(self.layout, len(own))
            self._side_by_side(cells, own, first + start, stop, out)

    def _side_by_side(
        self, cells: RunCells, streams: Streams, first: int, stop: Stop, out: Ints
    ) -> None:
        setup, compiled = self.setup, self.compiled
        table, previous = compiled.table(out, first, cells.lanes), None
        cells.census.moved[:] = 0
        for phase, constants in zip(setup.phases, compiled.constants, strict=True):
            travel = self.layout.travel(phase.commutes)
            if previous is None:
                people = np.repeat(compiled.start[:, None], cells.lanes, axis=1)
                cells.place(after_moves(people, phase.moves, setup, streams), travel)
            elif phase.moves:
                cells.place(after_moves(cells.people(), phase.moves, setup, streams), travel)
            elif phase.commutes is not previous.commutes:
                cells.commute(travel)
            compiled.enter(cells.rates, constants)
            begin, end, previous = setup.step_at(phase.start), setup.step_at(phase.end), phase
            step = take_steps(cells, streams, stop, table, self.clock, range(begin, end))
            if cells.rates.fault[0] >= 0:
                raise compiled.fault(cells.rates, phase, step / setup.steps_a_day)
            if step < end:
                return


def make_clock(setup: Setup, steps_a_row: int) -> Clock:
    first_shift = DAY if setup.first_half == "day" else NIGHT
    steps_a_shift = max(1, round(setup.steps_a_day / 2))
    return Clock(setup.steps_a_day, steps_a_row, steps_a_shift, first_shift, setup.reads_time)


def after_moves(
    people: Ints, moves: Sequence[Move], setup: Setup, streams: Streams
) -> dict[int, Ints]:
    """Makes them in people[state, lane, cell], and returns the states that hold anybody."""
    for lane, stream in enumerate(streams if moves else ()):
        for move in moves:
            make_move(move, people[:, lane], setup.states, stream)
    return {state: counts for state, counts in enumerate(people) if counts.any()}


def take_steps(
    cells: RunCells, streams: Streams, stop: Stop, table: Table, clock: Clock, steps: range
) -> int:
    """Says which step was the first not to be taken."""
    compiled = cells.layout.compiled
    state = compiled.arrows, cells.rates, cells.census, cells.large, cells.small
    return advance(compiled.function, streams, stop, *state, table, clock, steps.start, steps.stop)
