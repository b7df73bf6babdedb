"""Turns the phases of many parameter sets into what a single run with a matrix goes through."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from epipipe.arrays import Bools, Floats
from epipipe.engines.commuters import RunPhase
from epipipe.engines.compiled import Compiled, Constants, is_usable_rate
from epipipe.errors import InputError
from epipipe.inference.calibration.phases import phases_of
from epipipe.inference.problem import Entry, Problem, with_its_day
from epipipe.kernels.rates import FASTEST
from epipipe.model.expressions import Tree, evaluate
from epipipe.system.schedule import checked_change


class Schedules:
    """All that rests on the parameters is worked out for all sets at once."""

    def __init__(
        self, problem: Problem, compiled: Compiled, entries: Sequence[Entry], sets: Floats
    ) -> None:
        self._setup = setup = compiled.setup
        given = problem.values_of(problem.given_set)
        self._changes = [
            checked_change(
                with_its_day(one, given), "schedule", setup.model, given, setup.population
            )
            for one in entries
        ]
        changed = replace(setup, changes=self._changes)
        self._phases = phases = phases_of(problem, changed, entries, sets)

        def value(tree: Tree) -> Floats:
            found = np.atleast_2d(evaluate(tree, phases.values))
            return np.broadcast_to(found, (*phases.start.shape, *found.shape[-2:]))

        self._inputs = {row: value(tree) for row, tree in compiled.inputs.items()}
        self._rates, self._is_usable = {}, np.ones(phases.start.shape, bool)
        for number, arrow in enumerate(setup.states.arrows):
            if not compiled.arrows.is_varying[number]:
                rate = value(arrow.rate)
                self._is_usable &= is_usable_rate(rate, arrow.source).all(axis=(2, 3))
                self._rates[number] = np.minimum(rate, FASTEST)
        cells = setup.population.cells
        self._commutes: dict[tuple[int, ...], Bools] = {(): cells.home != cells.work}

    def of(self, one: int, last_step: int) -> Iterator[RunPhase]:
        """Raises an InputError on reaching a phase that this set cannot be run through."""
        if not self._phases.is_usable[one]:
            raise InputError("the day of a change is no number")
        starts = np.minimum(self._phases.start[one] * self._setup.steps_a_day, last_step)
        steps = [*np.rint(starts).astype(int).tolist(), last_step]
        travels: tuple[int, ...] = ()  # the changes of travel so far
        for phase, position in enumerate(self._phases.change[one].tolist()):
            if steps[phase] == last_step:
                return
            change, move = self._changes[position] if phase else None, None
            if change and change.travel is not None:
                before, travels = self._commutes[travels], (*travels, position)
                if travels not in self._commutes:
                    commutes = change.commuting(before, self._setup.population.cells)
                    self._commutes.setdefault(travels, commutes)
            if change and change.move:
                move = change.move._replace(people=self._phases.moving[one, phase])
            own = range(steps[phase], steps[phase + 1])
            if (own and not self._is_usable[one, phase]) or (move and not move.people >= 0):
                raise InputError("a rate or a number of people is negative or no number")
            inputs, rates = (
                {row: values[one, phase] for row, values in rows.items()}
                for rows in (self._inputs, self._rates)
            )
            yield RunPhase(own, Constants(inputs, rates), self._commutes[travels], move, position)
