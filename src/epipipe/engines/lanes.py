"""Runs a declared model of one population on lanes. The kernels take one phase at a time."""

from abc import ABC, abstractmethod

import numpy as np

from epipipe import memory
from epipipe.arrays import Ints
from epipipe.engines.compiled import Compiled, make_move
from epipipe.kernels.binomial_lanes import run_steps
from epipipe.kernels.gillespie import Pauses, run_events
from epipipe.kernels.jit import Stop
from epipipe.kernels.lanes import CLOCK, LANES, Lanes, make_lanes
from epipipe.kernels.rates import Table
from epipipe.kernels.streams import Streams
from epipipe.system.schedule import Phase
from epipipe.system.system import Setup

WORDS = ("a", "b", "c", "counter")
MOST_PLACES = 4096  # with many groups, fewer runs are made side by side


class OnLanes(ABC):
    def __init__(self, setup: Setup) -> None:
        self.setup, self.compiled = setup, Compiled(setup)
        self.lanes = min(LANES, 8 * (MOST_PLACES // 8 // setup.population.groups))

    def run(self, streams: Streams, first: int, stop: Stop, out: Ints) -> None:
        """Fill out[column, run, row, town, group], for a run a stream from `first` on."""
        setup, compiled, width = self.setup, self.compiled, len(streams)
        rates, table = compiled.make_rates(width), compiled.table(out, first, width)
        lanes = make_lanes(rates, width)
        people = rates.present[:-1].reshape(len(setup.states), -1, width)  # [state, group, lane]
        people[:] = compiled.start[..., None]
        for number, phase in enumerate(setup.phases):
            for lane, stream in enumerate(streams if phase.moves else ()):
                counts = people[..., lane].astype(np.int64)
                for move in phase.moves:
                    make_move(move, counts, setup.states, stream)
                people[..., lane] = counts
            compiled.enter(rates, compiled.constants[number])
            lanes.words[:] = [streams[word] for word in WORDS]
            self._run_phase(number, lanes, stop, table)
            for word, values in zip(WORDS, lanes.words, strict=True):
                streams[word] = values
            if rates.fault[0] >= 0:
                raise compiled.fault(rates, phase, lanes.work[CLOCK, rates.fault[1] % width])

    @abstractmethod
    def _run_phase(self, number: int, lanes: Lanes, stop: Stop, table: Table) -> None: ...


class Stepped(OnLanes):
    """The chain-binomial method."""

    def _run_phase(self, number: int, lanes: Lanes, stop: Stop, table: Table) -> None:
        setup, compiled, phase = self.setup, self.compiled, self.setup.phases[number]
        steps = setup.step_at(phase.start), setup.step_at(phase.end), setup.step_at(setup.every)
        clock = steps, setup.steps_a_day, setup.reads_time
        run_steps(compiled.function, compiled.arrows, lanes, stop, table, *clock)


class Gillespie(OnLanes):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        if setup.reads_time:
            steps = setup.step_at(setup.days)
            memory.require(40 * steps, f"renewing the rates {steps:,} times", "lengthen dt")
        self._pauses = [self._pauses_of(phase) for phase in setup.phases]

    def _pauses_of(self, phase: Phase) -> Pauses:
        setup, times = self.setup, np.minimum(self.setup.times, self.setup.end)
        steps = setup.step_at(phase.start), setup.step_at(phase.end) if setup.reads_time else 0
        rows = np.flatnonzero((times > phase.start) & (times <= phase.end))
        inner = np.clip(np.arange(*steps) / setup.steps_a_day, phase.start, phase.end)
        time = np.unique([phase.start, *inner, *times[rows], phase.end])
        row = np.full(len(time), -1)
        row[np.searchsorted(time, times[rows])] = rows
        return Pauses(time, row, np.floor(time * setup.steps_a_day + 1e-9) / setup.steps_a_day)

    def _run_phase(self, number: int, lanes: Lanes, stop: Stop, table: Table) -> None:
        compiled, at = self.compiled, np.zeros(lanes.words.shape[1], np.int64)
        run_events(compiled.function, compiled.arrows, lanes, stop, table, self._pauses[number], at)
