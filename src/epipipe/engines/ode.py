"""The engine for the ODE. A compiled solver takes many parameter sets side by side."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import Compiled
from epipipe.engines.engine import State, initial_latent
from epipipe.engines.ensemble import run_stoppably
from epipipe.engines.lsoda import (
    DEEPEST_TROUGH,
    Lsoda,
    allowed_errors,
    is_small_ode,
    longest_ode_step,
    switching_times,
)
from epipipe.errors import InputError
from epipipe.kernels.dormand_prince import Solutions, Stops, Tolerance, make_space, solve_sets
from epipipe.kernels.jit import Stop, make_stop
from epipipe.kernels.rates import FASTEST, FIRST_LATENT, Timetable
from epipipe.kernels.streams import STATE
from epipipe.model.model import OUTSIDE
from epipipe.system.quantities import Counts
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Phase, Timeline

LANES = 32
MOST_UNKNOWNS = 5_000  # with more, a posterior would take days
FEWEST_SETS_A_THREAD = 4 * LANES
# Sets × unknowns × stops. Work this small ends too soon to need a thread that Ctrl-C can stop.
BRIEF = 50_000
# Besides ten for each that is forced. Only a stiff ODE needs more, and a simulation gives that to
# LSODA, which would be far too slow for the thousands of sets that a calibration tries.
MOST_STEPS_TO_SIMULATE, MOST_STEPS_TO_CALIBRATE = 10_000, 50_000
STABLE_STEP = 3  # times the shortest mean stay; the solver can take no longer ones
TO_CALIBRATE = Tolerance(1e-6, 1e-9, 1e-30, lowest_rate=-1e-4, highest_rate=math.inf)
UNSOLVED = InputError(
    "the ODE needs too many steps to be calibrated; look for a rate that is thousands of times "
    "the others, and lower it or remove its compartment"
)


class Ode:
    """Its people are y[run, row], as the kernel has them, and whether each run has a solution."""

    def __init__(
        self, system: System, recording: Recording, seed: int, study: str, is_calibrating: bool
    ) -> None:
        cells = system.population.cells
        unknowns = len(cells.size) * len(system.states)
        if is_calibrating and system.population.town_names and unknowns > MOST_UNKNOWNS:
            raise InputError(
                f"with {len(cells.size):,} kinds of resident and commuter, this ODE is too large "
                "to be solved for thousands of parameter sets; use the method binomial"
            )
        self.system, self.recording, self._is_calibrating = system, recording, is_calibrating
        self._compiled, self._stream_key = Compiled(system, recording.times[-1]), (seed, study)
        self.sets_at_once = self._compiled.sets_in_a_timetable(recording)
        self._counting = self._compiled.counting(recording)
        self._home, self._work = (cells.group * system.population.towns + one for one in cells[:2])
        self._arrays_of: tuple[Timeline, Timetable, Floats] | None = None
        if is_calibrating:
            self._tolerance = TO_CALIBRATE
            self._shared_stops = stops_to_calibrate(self._compiled, recording.times)
        else:
            # The solver adds up the squares of the errors, and in a large system takes their mean.
            scale = 1 if is_small_ode(system) else math.sqrt(unknowns)
            relative, absolute = (scale * one for one in allowed_errors(system))
            trough = DEEPEST_TROUGH if is_small_ode(system) else absolute
            self._tolerance = Tolerance(relative, absolute, trough, 0.0, highest_rate=1e8)

    def _arrays(self, timeline: Timeline) -> tuple[Timetable, Floats]:
        """Its timetable, and the people[set, state, cell]. All its states share them."""
        if (known := self._arrays_of) is None or known[0] is not timeline:
            known = (
                timeline,
                self._compiled.timetable(timeline),
                self.system.people_of_sets(timeline),
            )
            self._arrays_of = known
        return known[1:]

    def init(self, timeline: Timeline, runs: Ints, first: int = 0, counts: Any = None) -> State:
        """The runs need no streams, and each has a set of its own."""
        sets = slice(first, first + len(runs))
        people = self._arrays(timeline)[1][sets].reshape(len(runs), -1)
        y = np.zeros(
            (len(runs), people.shape[1] + len(self.system.states.arrows) * len(self._home))
        )
        y[:, : people.shape[1]] = people
        is_usable = timeline.is_usable[sets] & ~np.isnan(people).any(axis=1)
        counts = self._zeros(timeline.sets) if counts is None else counts
        latent = initial_latent(self.system, timeline, first, len(runs))
        paths = self._compiled.forcings.draw(timeline, first, runs, *self._stream_key)
        placed = y, is_usable
        return State(timeline, first, placed, latent, paths, np.zeros(0, STATE), counts, first)

    def advance(self, state: State, time: float, stop: Stop) -> None:
        compiled, table = self._compiled, self._arrays(state.timeline)[0]
        y, is_usable = state.people
        if self._is_calibrating:
            stops = self._shared_stops
        else:
            stops = _stops(compiled, self.recording.times, state.phases, (), MOST_STEPS_TO_SIMULATE)
        if time <= state.time and stops.times[-1]:
            return
        if state.time or time < stops.times[-1]:
            stops = _between(stops, state.time, time)
        inputs, population = (
            table.inputs[state.first : state.first + len(y)],
            self.system.population,
        )
        for row, values in enumerate(state.latent, start=FIRST_LATENT):
            inputs[:, :, row] = values[:, None, None]
        for row, columns in compiled.forcing_columns(len(y)):
            everywhere = np.broadcast_to(columns, (population.groups, len(y), population.towns))
            inputs[:, :, row] = everywhere.swapaxes(0, 1).reshape(len(y), 1, -1)
        width = LANES if self._is_calibrating else 1
        cells = self._home, self._work, self.system.takes_arrivals
        rates = compiled.make_rates(width)
        if state.paths:
            rates = rates._replace(forcings=compiled.forcings.laid_out(state.paths))
        space = make_space(rates, width, *cells)
        found = Solutions(state.first, y, is_usable, state.counts)
        how = self._tolerance, table, stops, self._counting
        solve_sets(compiled.function, stop, compiled.arrows, space, *how, found)
        state.time = time

    def run(self, timeline: Timeline, runs: Ints, threads: int) -> Counts:
        if self.system.model.processes and timeline.sets < len(runs):  # the runs differ
            timeline = self.system.timeline(timeline.initial, len(runs))
        counts, failures = self._zeros(sets := timeline.sets), dict[int, InputError]()
        forcings, times = self._compiled.forcings, self.recording.times
        processes = forcings.room_to_record(sets, times)
        each = max(FEWEST_SETS_A_THREAD, -(-sets // threads)) if self._is_calibrating else 1

        def solve(first: int, stop: Stop) -> None:
            state = self.init(timeline, runs[first : min(first + each, sets)], first, counts)
            is_usable = state.people[1]
            forcings.record(state.paths, times, processes, slice(first, first + each))
            if not self._is_calibrating:
                is_usable &= not self._is_stiff(state.phases)
            self.advance(state, times[-1], stop)
            failures.update(dict.fromkeys((first + np.flatnonzero(~is_usable)).tolist(), UNSOLVED))
            if first in failures and not self._is_calibrating:
                try:
                    counts[:, first] = self._by_lsoda(timeline, first, runs[[first]], stop)
                    del failures[first]
                except InputError as error:
                    failures[first] = error

        unknowns = len(self.system.states) * len(self._home)
        is_brief = self._is_calibrating and sets * unknowns * len(self._shared_stops.times) <= BRIEF
        if is_brief and sets <= each:
            solve(0, make_stop())
        else:
            run_stoppably(solve, range(0, sets, each), threads)
        counts = counts if sets == len(runs) else counts.repeat(len(runs), axis=1)
        return Counts(counts, failures, processes)

    def _is_stiff(self, phases: Sequence[Phase]) -> bool:
        """As far as the constant rates tell. The solver finds out about the others."""
        arrows, end, steps = self._compiled.arrows, self.recording.times[-1], 0.0
        for phase in phases:
            rates = (one.max() for at, one in phase.rates.items() if arrows.source[at] != OUTSIDE)
            if (days := min(phase.end, end) - phase.start) > 0:
                steps += days * min(max(rates, default=0), FASTEST) / STABLE_STEP
        return steps > MOST_STEPS_TO_SIMULATE

    def _by_lsoda(self, timeline: Timeline, number: int, run: Ints, stop: Stop) -> Floats:
        engine = Lsoda(self.system, self.recording, *self._stream_key)
        state = engine.init(timeline, run, number)
        engine.advance(state, self.recording.times[-1], stop)
        return np.asarray(engine.recorded(state)[:, 0])

    def _zeros(self, sets: int) -> Floats:
        times, columns, strata = self.recording
        return np.zeros((len(columns), sets, len(times), strata.size))


def stops_to_calibrate(compiled: Compiled, counted: Floats) -> Stops:
    """All parameter sets share them."""
    phases, fitted = compiled.system.timeline().phases(), compiled.system.model.priors
    return _stops(compiled, counted, phases, fitted, MOST_STEPS_TO_CALIBRATE)


def _stops(
    compiled: Compiled, counted: Floats, phases: Sequence[Phase], fitted: Collection[str], most: int
) -> Stops:
    system = compiled.system
    half_days = np.arange(0, counted[-1] * system.has_commuters, 0.5)
    switches = switching_times(system, phases, counted[-1], fitted)
    jumps = switches[switches < counted[-1]], compiled.forcings.jumps
    times = np.unique(np.concatenate([counted, half_days, *jumps]))
    row = np.where(np.isin(times, counted), np.searchsorted(counted, times), -1)
    is_day = (np.ceil(2 * times) % 2 == 0) == (system.spec.first_half == "night")
    longest_step = longest_ode_step(system)
    forced = len(times) + len(system.changes) + int(times[-1] / longest_step)
    return Stops(0.0, times, row, is_day, longest_step, most + 10 * forced)


def _between(stops: Stops, start: float, end: float) -> Stops:
    """Those after the start, or from time 0 on. The last is moved back to the end."""
    own = slice(
        np.searchsorted(stops.times, start, "right") * bool(start),
        np.searchsorted(stops.times, end) + 1,
    )
    times, row = stops.times[own], stops.row[own]
    row = np.where(times > end, -1, row)
    return stops._replace(
        start=float(start), times=np.minimum(times, end), row=row, is_day=stops.is_day[own]
    )
