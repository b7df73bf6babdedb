"""Runs a declared model as a chain-binomial. The kernel takes the steps of one phase at a time."""

from collections.abc import Sequence

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.chain_binomial import DAY, NIGHT, Clock, advance
from epipipe.kernels.stop import Stop
from epipipe.kernels.streams import Streams
from epipipe.kernels.table import Table
from epipipe.models.declared.binomial_cells import Layout, RunCells
from epipipe.models.declared.compiled import Compiled
from epipipe.models.declared.moves import make_move
from epipipe.models.declared.schedule import Move
from epipipe.models.declared.setup import Setup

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
