"""Runs a declared model by Gillespie's method. The kernel takes one phase at a time."""

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.gillespie import CLOCK, Pauses, run_events
from epipipe.kernels.lanes import make_lanes
from epipipe.kernels.stop import Stop
from epipipe.kernels.streams import Streams
from epipipe.models import memory
from epipipe.models.declared.compiled import Compiled
from epipipe.models.declared.moves import make_move
from epipipe.models.declared.schedule import Phase
from epipipe.models.declared.setup import Setup


class Gillespie:
    lanes = 64

    def __init__(self, setup: Setup) -> None:
        self.setup, self.compiled = setup, Compiled(setup)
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

    def run(self, streams: Streams, first: int, stop: Stop, out: Ints) -> None:
        """Fill out[column, run, row, town, group], for a run a stream from `first` on."""
        setup, compiled, width = self.setup, self.compiled, len(streams)
        rates, table = compiled.make_rates(width), compiled.table(out, first, width)
        lanes = make_lanes(rates, width)
        people = rates.present[:-1].reshape(len(setup.states), -1, width)  # [state, group, lane]
        people[:] = compiled.start[..., None]
        for phase, constants, pauses in zip(
            setup.phases, compiled.constants, self._pauses, strict=True
        ):
            for lane, stream in enumerate(streams if phase.moves else ()):
                counts = people[..., lane].astype(np.int64)
                for move in phase.moves:
                    make_move(move, counts, setup.states, stream)
                people[..., lane] = counts
            compiled.enter(rates, constants)
            for lane, stream in enumerate(streams):
                lanes.words[:, lane] = stream.item()
            at = np.zeros(width, np.int64)
            run_events(compiled.function, compiled.arrows, lanes, stop, table, pauses, at)
            for lane in range(width):
                streams[lane] = tuple(lanes.words[:, lane])
            if rates.fault[0] >= 0:
                raise compiled.fault(rates, phase, lanes.work[CLOCK, rates.fault[1] % width])
