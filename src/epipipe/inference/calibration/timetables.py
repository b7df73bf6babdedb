"""Makes the arrays with which a kernel runs many parameter sets."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from epipipe.arrays import Bools, Floats
from epipipe.engines.compiled import Compiled, is_usable_rate
from epipipe.errors import InputError
from epipipe.inference.calibration.phases import Phases, phases_of
from epipipe.inference.calibration.tally import Tally
from epipipe.inference.problem import Entry, Problem
from epipipe.kernels.rates import FASTEST, NO_MOVE, Counting, Moves, Timetable
from epipipe.model.expressions import Tree, evaluate, parse
from epipipe.system import initial as starts

VALUES_AT_ONCE = 2_000_000


class Timetables:
    """For the problem's schedule, followed by `what_if`."""

    def __init__(self, problem: Problem, tally: Tally, what_if: Sequence[Entry] = ()) -> None:
        self.problem, self._entries = problem, [*problem.schedule, *what_if]
        self.setup = setup = problem.setup_at(problem.given_set, schedule=self._entries)
        self.compiled = Compiled(setup)
        self.counting = Counting(tally.times, tally.column_of(setup), tally.members(setup))

        is_source = np.zeros((len(self._entries), *self.compiled.start.shape), bool)
        target = np.full(len(self._entries) + 1, NO_MOVE)  # the last is the first phase's
        for position, (*_, move) in enumerate(setup.changes):
            if move:
                is_source[position, list(setup.states.of[move.source])] = move.cells
                target[position] = setup.states.first(move.target)
        self.moves = Moves(is_source, target)

        self._initial = starts.checked_initial(setup.model, problem.keywords["initial"])
        self._is_one_population = not problem.has_matrix and not setup.population.group_names
        self._amounts = {
            key: setup.model.written_out(parse(one) if isinstance(one, str) else one)
            for key, one in starts.amounts(setup.model, self._initial, self._is_one_population)
            if isinstance(one, str | Tree)
        }
        rows = len(self.compiled.inputs) + len(setup.states.arrows) + len(setup.states)
        size = (len(self._entries) + 1) * rows * len(setup.population.cells.size)
        self.sets_at_once = max(1, VALUES_AT_ONCE // (size + math.prod(tally.shape(1))))

    def of(self, sets: Floats) -> tuple[Timetable, Phases]:
        setup, arrows = self.setup, self.compiled.arrows
        phases = phases_of(self.problem, setup, self._entries, sets)
        shape = *phases.start.shape, -1, setup.population.groups * setup.population.towns

        def rows(count: int, trees: dict[int, Tree]) -> Floats:
            out = np.zeros((*shape[:2], count, setup.population.groups, setup.population.towns))
            for row, tree in trees.items():
                out[:, :, row] = evaluate(tree, phases.values)
            return out.reshape(shape)

        inputs = rows(len(self.compiled.inputs) + 1, self.compiled.inputs)
        constant = np.flatnonzero(~arrows.is_varying).tolist()
        rates = rows(len(arrows.source), {one: setup.states.arrows[one].rate for one in constant})
        people, moving = self._people(sets), phases.moving
        is_usable = phases.is_usable & (moving >= 0).all(axis=1)
        is_usable &= is_usable_rate(rates, arrows.source[:, None]).all(axis=(1, 2, 3))
        is_usable &= ((people >= 0) & (people <= starts.MOST_PEOPLE)).all(axis=(1, 2))
        ends = np.column_stack([phases.start[:, 1:], np.full(len(sets), math.inf)])
        move = np.where(self.moves.target[phases.change] == NO_MOVE, NO_MOVE, phases.change)
        arrays = people, ends, inputs, np.minimum(rates, FASTEST), self._commutes(phases)
        return Timetable(*arrays, move, moving, is_usable), phases

    def _people(self, sets: Floats) -> Floats:
        setup, model = self.setup, self.setup.model
        people = np.repeat(self.compiled.start[None].astype(float), len(sets), axis=0)
        fitted = {key: one for key, one in self._amounts.items() if one.names & {*model.priors}}
        if self._is_one_population:
            values = self.problem.values_of(sets)
            for (name, _), tree in fitted.items():
                found = evaluate(tree, values)[:, 0]
                found = found if setup.method == "ode" else np.rint(found)
                people[:, setup.states.first(name)] = found
        elif fitted:
            first_stages, people[:] = [one[0] for one in setup.states.of.values()], 0
            placed = starts.placements(model, self._initial, setup.population)
            for own, values in zip(people, map(self.problem.values_of, sets), strict=True):
                own[0] = math.nan
                with suppress(InputError):
                    own[first_stages] = starts.start_in_cells(
                        model, placed, values, setup.population
                    )
        return people

    def _commutes(self, phases: Phases) -> Bools:
        cells = self.setup.population.cells
        commutes = np.ones((*phases.start.shape, len(cells.size)), bool)
        for phase in range(1, commutes.shape[1] if self.setup.has_commuters else 0):
            for position in np.unique(phases.change[:, phase]):
                sets, change = phases.change[:, phase] == position, self.setup.changes[position]
                commutes[sets, phase] = change.commuting(commutes[sets, phase - 1], cells)
        return np.asarray(commutes & (cells.home != cells.work))
