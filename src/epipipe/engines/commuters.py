"""The engine for towns and their commuters: a chain-binomial, or tau-leaping.

Most outbreaks that are calibrated stay small. So such a run begins by following people in all
cells, which costs time only when something happens, and turns to the usual large cells if it grows.
"""

from collections import defaultdict
from collections.abc import Mapping
from queue import Empty, SimpleQueue

import numpy as np

from epipipe.arrays import Ints
from epipipe.engines.cells import Layout, RunCells, Splitting
from epipipe.engines.compiled import Compiled, make_move
from epipipe.engines.engine import PhaseByPhase, State
from epipipe.kernels.chain_binomial import DAY, NIGHT, Clock, advance
from epipipe.kernels.jit import Stop
from epipipe.system.population import Travel
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Phase

MOST_LANES = 64
CELLS_IN_ALL_LANES = 1024  # more would not stay in the processor's fastest caches
DAYS_BETWEEN_CHECKS = 10  # of whether the outbreak has grown
FEWEST_DRAWS_SAVED = 500  # in each step, for which those checks are worth their time
EVENTS_FOR_A_DRAW = 0.5  # following so many takes as long as one draw of a large cell
MOST_LIST_ENTRIES = 10**9  # that the system is asked to set aside


class Layouts:
    """Of one population: the usual one, and the one with which a run begins."""

    def __init__(self, compiled: Compiled, expects_small_outbreaks: bool) -> None:
        system = compiled.system
        is_recounted = any(one.move or one.travel for one in system.changes)
        lists_everybody = is_recounted or expects_small_outbreaks
        self.usual = self.first = Layout(compiled, system.is_small, lists_everybody)
        has_room = system.population.cells.size.sum() * len(system.states) <= MOST_LIST_ENTRIES
        if expects_small_outbreaks and system.has_commuters and has_room:
            following = Layout(compiled, ~system.takes_arrivals, lists_everybody)
            cells_saved = len(self.usual.large) - len(following.large)
            self.draws_saved = cells_saved * len(system.states.arrows)
            self.first = following if self.draws_saved >= FEWEST_DRAWS_SAVED else self.usual
        # Here and not in a Layout, where a cycle of references would keep the arrays alive.
        self._unused: dict[tuple[Layout, int], SimpleQueue[RunCells]] = defaultdict(SimpleQueue)

    def take(self, layout: Layout, lanes: int) -> RunCells:
        try:
            return self._unused[layout, lanes].get_nowait()
        except Empty:
            return RunCells(layout, lanes)

    def give_back(self, cells: RunCells) -> None:
        self._unused[cells.layout, cells.lanes].put(cells)


class Residents:
    """The people of some runs. After a change, they wait to be placed until a step is taken."""

    def __init__(self, layouts: Layouts, people: Mapping[int, Ints], lanes: int) -> None:
        self.layouts, self.cells = layouts, layouts.take(layouts.first, lanes)
        self.cells.census.moved[:] = 0
        self.travel: tuple[Travel, ...] = ()
        self.unplaced: dict[int, Ints] | None = {  # [state][lane, cell], without the empty states
            state: np.broadcast_to(own, (lanes, len(own)))
            for state, own in people.items()
            if own.any()
        }

    def people(self) -> Ints:
        """[state, lane, cell]."""
        if self.unplaced is None:
            return self.cells.people()
        system = self.cells.layout.compiled.system
        people = np.zeros((len(system.states), self.cells.lanes, system.start.shape[1]), np.int64)
        for state, counts in self.unplaced.items():
            people[state] = counts
        return people

    def replace(self, people: Ints) -> None:
        """With people[state, lane, cell]."""
        self.unplaced = {state: counts for state, counts in enumerate(people) if counts.any()}

    def go_over(self, people: Ints, layouts: Layouts, layout: Layout) -> None:
        """To other cells."""
        new = layouts.take(layout, self.cells.lanes)
        new.census.moved[:] = self.cells.census.moved
        self.release()
        self.layouts, self.cells = layouts, new
        self.replace(people)

    def release(self) -> None:
        self.layouts.give_back(self.cells)

    def has_grown(self) -> bool:
        """By the events that the last step's probabilities would give among those on the lists."""
        first_exit = self.cells.layout.compiled.arrows.first_exit
        events = sum(
            len(members) * self.cells.census.p[first_exit[state]].max()
            for state, members in self.cells.members().items()
            if first_exit[state] < first_exit[state + 1]
        )
        return bool(events > EVENTS_FOR_A_DRAW * self.layouts.draws_saved)


class WithCommuters(PhaseByPhase):
    """If a change asks for a share of travel that the cells lack, they are divided as it sets in.

    So a what-if leaves a run's past as it was.
    """

    def __init__(
        self,
        system: System,
        recording: Recording,
        seed: int,
        study: str,
        expects_small_outbreaks: bool = False,
    ) -> None:
        super().__init__(system, recording, seed, study)
        self._layouts = Layouts(self.compiled, expects_small_outbreaks)
        if (finer := system.with_all_cells()) is not system:
            self._finer = Layouts(Compiled(finer, recording.times[-1]), expects_small_outbreaks)
            self._split = Splitting(system.population, finer.population)
        elif not len(self._layouts.first.small):
            self.width = max(1, min(MOST_LANES, CELLS_IN_ALL_LANES // len(system.is_small)))
        first_shift, per_day = DAY if system.spec.first_half == "day" else NIGHT, system.steps_a_day
        shifts = max(1, round(per_day / 2)), first_shift
        self._clock = Clock(per_day, self.steps_a_row, *shifts, system.model.reads_time)

    def _place(self, people: Ints, lanes: int) -> Residents:
        by_state = dict(zip(self.system.states.firsts, people, strict=True))
        return Residents(self._layouts, by_state, lanes)

    def _release(self, state: State) -> None:
        state.people.release()

    def _change(self, state: State, phase: Phase) -> None:
        runs: Residents = state.people
        if phase.travel and phase.travel[-1].share not in runs.cells.layout.population.levels:
            generator, finer = np.random.default_rng(state.streams[0].item()), self._finer
            layout = finer.first if runs.cells.layout is runs.layouts.first else finer.usual
            runs.go_over(self._split(runs.people()[:, 0], generator)[:, None], finer, layout)
        if move := phase.move:
            people, cells = runs.people(), move.is_from(runs.cells.layout.population.cells)
            for lane, stream in enumerate(state.streams):
                make_move(move, people[:, lane], cells, self.system.states, stream)
            runs.replace(people)
        elif runs.unplaced is None and phase.travel != runs.travel:
            runs.cells.commute(runs.cells.layout.travel(phase.travel))
        runs.travel = phase.travel

    def _run_phase(self, state: State, phase: Phase, start: float, end: float, stop: Stop) -> None:
        runs: Residents = state.people
        step, last = int(self.system.step_at(start)), int(self.system.step_at(end))
        between = max(1, round(DAYS_BETWEEN_CHECKS * self._clock.steps_a_day))
        compiled, table, entered = self.compiled, state.table, None
        while step < last and not stop[0]:
            cells, check = runs.cells, (step // between + 1) * between
            if runs.unplaced is not None:
                cells.place(runs.unplaced, cells.layout.travel(phase.travel))
            if cells is not entered:
                compiled.enter(cells.rates, phase, state.latent, state.paths)
            runs.unplaced, entered = None, cells
            is_following = cells.layout is not runs.layouts.usual
            arrays = compiled.arrows, cells.rates, cells.census, cells.large, cells.small, table
            until = min(last, check) if is_following else last
            step = advance(
                compiled.function, state.streams, stop, *arrays, self._clock, step, until
            )
            if cells.rates.fault[0] >= 0:
                raise compiled.fault(cells.rates, phase, step / self._clock.steps_a_day)
            if is_following and step == check and runs.has_grown():
                runs.go_over(runs.people(), runs.layouts, runs.layouts.usual)
