"""The engines for one population, which make many runs side by side, each on its own lane."""

from abc import abstractmethod

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import make_move
from epipipe.engines.engine import PhaseByPhase, State
from epipipe.kernels.binomial_lanes import run_steps
from epipipe.kernels.gillespie import Pauses, run_events
from epipipe.kernels.jit import Stop
from epipipe.kernels.lanes import CLOCK, LANES, Lanes, make_lanes
from epipipe.kernels.rates import Table
from epipipe.kernels.streams import WORDS, as_lanes
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Phase

MOST_PLACES = 4096  # with many groups, fewer runs are made side by side


class OnLanes(PhaseByPhase):
    def __init__(self, system: System, recording: Recording, seed: int, study: str) -> None:
        super().__init__(system, recording, seed, study)
        self.width = min(LANES, 8 * (MOST_PLACES // 8 // system.population.groups))

    def _place(self, people: Ints, lanes: int) -> Lanes:
        placed = make_lanes(self.compiled.make_rates(lanes), lanes)
        self._people(placed)[self.system.states.firsts] = people[..., None]
        return placed

    def _people(self, lanes: Lanes) -> Floats:
        """[state, group, lane]."""
        return lanes.rates.present[:-1].reshape(len(self.system.states), -1, lanes.words.shape[1])

    def _change(self, state: State, phase: Phase) -> None:
        if move := phase.move:
            people, cells = self._people(state.people), move.is_from(self.system.population.cells)
            for lane, stream in enumerate(state.streams):
                counts = people[..., lane].astype(np.int64)
                make_move(move, counts, cells, self.system.states, stream)
                people[..., lane] = counts

    def _run_phase(self, state: State, phase: Phase, start: float, end: float, stop: Stop) -> None:
        lanes, streams, rates = state.people, state.streams, state.people.rates
        self.compiled.enter(rates, phase, state.latent, state.paths)
        lanes.words[:] = as_lanes(streams)
        self._call_kernel(lanes, stop, state.table, start, end)
        for word, values in zip(WORDS, lanes.words, strict=True):
            streams[word] = values
        if rates.fault[0] >= 0:
            raise self.compiled.fault(
                rates, phase, lanes.work[CLOCK, rates.fault[1] % len(streams)]
            )

    @abstractmethod
    def _call_kernel(
        self, lanes: Lanes, stop: Stop, table: Table, start: float, end: float
    ) -> None: ...


class BinomialSteps(OnLanes):
    """A chain-binomial, or tau-leaping."""

    def _call_kernel(
        self, lanes: Lanes, stop: Stop, table: Table, start: float, end: float
    ) -> None:
        system, compiled = self.system, self.compiled
        steps = int(system.step_at(start)), int(system.step_at(end)), self.steps_a_row
        clock = steps, system.steps_a_day, system.model.reads_time
        run_steps(compiled.function, compiled.arrows, lanes, stop, table, *clock)


class Gillespie(OnLanes):
    def __init__(self, system: System, recording: Recording, seed: int, study: str) -> None:
        super().__init__(system, recording, seed, study)
        if system.model.reads_time:
            steps = int(system.step_at(recording.times[-1]))
            memory.require(40 * steps, f"renewing the rates {steps:,} times", "lengthen dt")

    def _call_kernel(
        self, lanes: Lanes, stop: Stop, table: Table, start: float, end: float
    ) -> None:
        compiled, at = self.compiled, np.zeros(lanes.words.shape[1], np.int64)
        pauses = self._pauses(start, end)
        run_events(compiled.function, compiled.arrows, lanes, stop, table, pauses, at)

    def _pauses(self, start: float, end: float) -> Pauses:
        system, times = self.system, self.row_times
        steps = system.step_at(start), system.step_at(end) if system.model.reads_time else 0
        rows = np.flatnonzero((times > start) & (times <= end))
        inner = np.clip(np.arange(*steps) / system.steps_a_day, start, end)
        time = np.unique([start, *inner, *times[rows], end])
        row = np.full(len(time), -1)
        row[np.searchsorted(time, times[rows])] = rows
        return Pauses(time, row, np.floor(time * system.steps_a_day + 1e-9) / system.steps_a_day)
