"""One chain-binomial run with a matrix, among many that differ in their parameters.

Most outbreaks that are calibrated stay small. So a run begins by following people in all cells,
which costs time only when something happens, and turns to the usual large cells if it grows.
"""

from queue import Empty, SimpleQueue
from typing import NamedTuple, Self

import numpy as np

from epipipe.arrays import Bools, Ints
from epipipe.errors import InputError
from epipipe.kernels.chain_binomial import Clock
from epipipe.kernels.stop import Stop
from epipipe.kernels.streams import Streams
from epipipe.kernels.table import Table
from epipipe.models.declared.binomial import after_moves, take_steps
from epipipe.models.declared.binomial_cells import Layout, RunCells
from epipipe.models.declared.compiled import Compiled, Constants
from epipipe.models.declared.schedule import Move
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.splitting import Splitting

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
