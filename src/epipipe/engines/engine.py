"""What every engine does, and the walk through a schedule that most of them share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import Compiled, require_usable
from epipipe.engines.ensemble import run_stoppably
from epipipe.engines.forcings import Paths
from epipipe.errors import InputError
from epipipe.kernels.jit import Stop
from epipipe.kernels.rates import Table
from epipipe.kernels.streams import Streams, make_streams
from epipipe.system.quantities import Counts
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Phase, Timeline

COUNTS_AT_ONCE = 4_000_000


@dataclass(eq=False)
class State:
    """Of some runs that are made side by side."""

    timeline: Timeline
    first: int  # the position of the first run; if the timeline has several sets, also of its set
    people: Any  # in the arrays of the engine's kernel
    latent: Floats  # [name, run]: each run's own values of `System.latent`
    paths: Paths
    streams: Streams
    counts: Any  # [column, run, row, part]: the accumulators, perhaps among those of other runs
    offset: int  # the position of the first run in them
    table: Any = None  # the same, as a stochastic kernel writes them
    time: float = 0.0

    @cached_property
    def phases(self) -> list[Phase]:
        return self.timeline.phases(self.first % self.timeline.sets)


class Engine(Protocol):
    """A timeline has one parameter set for all runs, or one for each.

    A run depends only on its set and its number, and never on the runs beside it.
    """

    sets_at_once: int  # whose counts fit in a modest memory

    def init(self, timeline: Timeline, runs: Ints, first: int = 0, counts: Any = None) -> State:
        """The runs with these numbers at time 0. `counts` has room for them from `first` on."""

    def advance(self, state: State, time: float, stop: Stop) -> None:
        """The changes of that very time are not yet made."""

    def run(self, timeline: Timeline, runs: Ints, threads: int) -> Counts:
        """From time 0 to the last that is recorded."""


def initial_latent(system: System, timeline: Timeline, first: int, runs: int) -> Floats:
    """[name, run]: they begin as the parameters of the same names."""
    latent, sets = np.zeros((len(system.latent), runs)), first + np.arange(runs)
    for own, name in zip(latent, system.latent, strict=True):
        own[:] = timeline.initial[name].ravel().take(sets, mode="wrap")
    return latent


class PhaseByPhase(ABC):
    """An Engine whose kernel takes one phase at a time. Python makes the changes in between."""

    width = 1  # the most runs that it makes side by side

    def __init__(
        self, system: System, recording: Recording, seed: int = 0, study: str = ""
    ) -> None:
        self.system, self.recording, self._stream_key = system, recording, (seed, study)
        self.compiled = Compiled(system, recording.times[-1])
        self.sets_at_once = max(8, COUNTS_AT_ONCE // recording.size)
        self._column, cells = self.compiled.columns(recording), system.population.cells
        self._part_of_cell = recording.strata.part[cells.group, cells.home]
        # With steps, a kernel writes its rows at equal intervals, of which only some may be wanted.
        if system.is_stepped:
            steps = system.step_at(recording.times).astype(np.int64)
            self.steps_a_row = int(np.gcd.reduce(steps)) or 1
            self._rows = steps // self.steps_a_row
        else:
            self.row_times = np.union1d(0, recording.times)
            self._rows = np.searchsorted(self.row_times, recording.times)

    @abstractmethod
    def _place(self, people: Any, lanes: int) -> Any:
        """The kernel's arrays for so many runs that start with people[compartment, cell]."""

    @abstractmethod
    def _change(self, state: State, phase: Phase) -> None:
        """Make the move or the change of travel with which a phase begins."""

    @abstractmethod
    def _run_phase(self, state: State, phase: Phase, start: float, end: float, stop: Stop) -> None:
        """Raises an InputError if a rate cannot be used."""

    def _release(self, state: State) -> None:  # noqa: B027 (most engines have nothing to do)
        """The runs are over, so their arrays may serve others."""

    def _paths(self, timeline: Timeline, first: int, runs: Ints) -> Paths:
        return self.compiled.forcings.draw(timeline, first, runs, *self._stream_key)

    def init(self, timeline: Timeline, runs: Ints, first: int = 0, counts: Any = None) -> State:
        system, number, offset = self.system, first % timeline.sets, first
        require_usable(system, timeline, number)
        if counts is None:
            counts = self._zeros(len(runs), self._rows[-1] + 1, self.recording.strata.parts)
            offset = 0
        people = system.people(timeline, number)
        for column, own in zip(self._column[system.states.firsts], people, strict=True):
            if column >= 0 and own.any():
                by_part = np.bincount(self._part_of_cell, own, counts.shape[3])
                counts[column, offset : offset + len(runs), 0] = by_part
        latent = initial_latent(system, timeline, first, len(runs))
        paths, streams = self._paths(timeline, first, runs), make_streams(*self._stream_key, runs)
        placed, table = self._place(people, len(runs)), self._table(counts, offset, len(runs))
        return State(timeline, first, placed, latent, paths, streams, counts, offset, table)

    def advance(self, state: State, time: float, stop: Stop) -> None:
        time = float(self.system.taking_effect(time))
        for phase in state.phases:
            if stop[0] or phase.start >= time:
                break
            if phase.start >= state.time:
                self._change(state, phase)
            if (start := max(phase.start, state.time)) < (end := min(phase.end, time)):
                self._run_phase(state, phase, start, end, stop)
        state.time = time

    def run(self, timeline: Timeline, runs: Ints, threads: int) -> Counts:
        times, _, strata = self.recording
        counts, failures = self._zeros(len(runs), len(times), strata.size), {}
        forcings = self.compiled.forcings
        processes = forcings.room_to_record(len(runs), times)
        is_as_written = len(times) == self._rows[-1] + 1 and strata.parts_of is None
        width = (
            min(self.width, forcings.runs_at_once, -(-len(runs) // threads))
            if timeline.sets == 1
            else 1
        )

        def make(first: int, stop: Stop) -> None:
            own, number = slice(first, first + width), first % timeline.sets
            if number in failures:
                return
            try:
                state = self.init(timeline, runs[own], first, counts if is_as_written else None)
                self.advance(state, times[-1], stop)
            except InputError as error:
                failures[number] = error.with_traceback(None)  # which would keep the arrays
                return
            self._release(state)
            forcings.record(state.paths, times, processes, own)
            if not is_as_written:
                counts[:, own] = self.recorded(state)

        run_stoppably(make, range(0, len(runs), width), threads)
        return Counts(counts, failures, processes)

    def recorded(self, state: State) -> Any:
        """[column, run, time, stratum], of a state that has its counts to itself."""
        counts, parts_of = state.counts[:, :, self._rows], self.recording.strata.parts_of
        for column, name in enumerate(self.recording.columns):
            if name in self.system.model.transitions:
                totals = state.counts[column].cumsum(axis=1)[:, self._rows]
                counts[column] = np.diff(totals, axis=1, prepend=0)
        if parts_of is None:
            return counts
        stratum, part = parts_of.nonzero()
        return np.add.reduceat(counts[..., part], np.searchsorted(stratum, range(len(parts_of))), 3)

    def _zeros(self, runs: int, rows: int, strata: int) -> Any:
        kind = float if self.system.method == "ode" else np.int64
        return np.zeros((len(self.recording.columns), runs, rows, strata), kind)

    def _table(self, counts: Any, offset: int, runs: int) -> Table:
        lanes = np.arange(offset, offset + runs)
        position = lanes[:, None] * counts[0, 0].size + self.recording.strata.part[:, None]
        values = counts.reshape(len(counts), -1)
        return Table(values, self._column, position.ravel(), counts.shape[3])
