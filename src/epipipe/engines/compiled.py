"""The moves of a schedule, which take people from one compartment to another at a stroke."""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.errors import InputError
from epipipe.kernels.generated import compile_rates
from epipipe.kernels.rates import (
    FASTEST,
    MOST_ARRIVALS,
    OUTSIDE,
    Arrows,
    Rates,
    Table,
    aligned_zeros,
)
from epipipe.kernels.streams import Stream
from epipipe.model.expressions import Tree, evaluate
from epipipe.model.model import States
from epipipe.model.source import RateSource
from epipipe.system.reproduction import unusable_rate
from epipipe.system.schedule import Move, Phase
from epipipe.system.system import Setup

# A Setup in the arrays that the engines take. These are shared by all runs, and never changed.


class Constants(NamedTuple):
    """Of a phase, by their rows. Each is [group, town], where either may have the length 1."""

    inputs: dict[int, Floats]
    rates: dict[int, Floats]


def is_usable_rate(rate: Floats, source: int | Ints) -> Bools:
    """For constant rates. Only those of arrivals have an upper limit."""
    return np.asarray((rate >= 0) & (rate <= np.where(source == OUTSIDE, MOST_ARRIVALS, math.inf)))


class Compiled:
    def __init__(self, setup: Setup) -> None:
        model, states, population = setup.model, setup.states, setup.population
        self.setup, self._shape = setup, (population.groups, population.towns)
        source = np.array([arrow.source for arrow in states.arrows])
        self.arrows = Arrows(
            source,
            np.array([arrow.target for arrow in states.arrows]),
            np.searchsorted(source[source != OUTSIDE], np.arange(len(states) + 1)),
            np.array([not model.is_constant(arrow.rate) for arrow in states.arrows]),
            np.array([name not in model.dead for name in states.compartments]),
            setup.method == "tau_leap",
        )
        self._source = RateSource(model, states, population.groups > 1, bool(setup.contacts))
        self.inputs = {row: tree for tree, row in self._source.inputs.items()}
        self.constants = [self._constants(phase) for phase in setup.phases]
        self.function = compile_rates(self._source.text)
        settings = [setup.contacts[name] for name in self._source.settings]
        self._contacts = np.reshape(settings, (-1, population.groups, population.groups))
        self.start = setup.start.astype(population.cells.size.dtype, copy=False)  # [state, cell]
        if model.stages:
            self.start = np.zeros((len(states), self.start.shape[1]), self.start.dtype)
            self.start[[one[0] for one in states.of.values()]] = setup.start

    def _constants(self, phase: Phase) -> Constants:
        def value(tree: Tree) -> Floats:
            return np.atleast_2d(evaluate(tree, phase.values))

        rates = {}
        for number, arrow in enumerate(self.setup.states.arrows):
            if not self.arrows.is_varying[number]:
                rate = value(arrow.rate)
                for group, town in np.argwhere(~is_usable_rate(rate, arrow.source)):
                    raise unusable_rate(
                        self.setup, phase.values, number, group, town, None, phase.start
                    )
                rates[number] = np.minimum(rate, FASTEST)
        return Constants({row: value(tree) for row, tree in self.inputs.items()}, rates)

    def make_rates(self, lanes: int) -> Rates:
        """Space for so many runs side by side."""
        rows = [len(self.start) + 1, len(self.inputs) + 1]
        rows += [self._source.work_rows, len(self.arrows.source)]
        present, inputs, work, values = (
            aligned_zeros(n, lanes * math.prod(self._shape)) for n in rows
        )
        is_uniform = np.zeros(len(self.start), bool)
        return Rates(present, inputs, self._contacts, work, values, is_uniform, np.full(2, -1))

    def enter(self, rates: Rates, constants: Constants) -> None:
        groups, towns = self._shape
        for rows, values in ((rates.inputs, constants.inputs), (rates.values, constants.rates)):
            for row, value in values.items():
                rows[row].reshape(groups, -1, towns)[:] = value[:, None]
        rates.is_uniform[:] = True
        for arrow, source in enumerate(self.arrows.source):
            rate = constants.rates.get(arrow)
            if source != OUTSIDE and (rate is None or (rate.size > 1 and np.ptp(rate) > 0)):
                rates.is_uniform[source] = False

    def places(self, group: Ints, town: Ints, lanes: int) -> Ints:
        """[lane, cell]: the places run by group, then by lane, and then by town."""
        places: Ints = (group * lanes + np.arange(lanes)[:, None]) * self._shape[1] + town
        return places

    def fault(self, rates: Rates, phase: Phase, time: float) -> InputError:
        """For the rate that a kernel has found unusable."""
        (arrow, place), (groups, towns) = rates.fault, self._shape
        group, town = divmod(place, rates.present.shape[1] // groups)
        people = rates.present[:-1].reshape(len(self.start), groups, -1)[..., town]
        return unusable_rate(self.setup, phase.values, arrow, group, town % towns, people, time)

    def table(self, out: Any, first_run: int, lanes: int) -> Table:
        """For these runs of out[column, run, row, town, group]."""
        states, columns, (towns, groups) = self.setup.states, self.setup.columns, self.setup.shape
        names = [*states.compartments, *(arrow.transition for arrow in states.arrows)]
        column = np.array([columns.index(name) if name in columns else -1 for name in names])
        group, lane, town = np.ogrid[: self._shape[0], :lanes, : self._shape[1]]
        position = (first_run + lane) * out[0, 0].size + town % towns * groups + group % groups
        return Table(out.reshape(len(out), -1), column, position.ravel(), towns * groups)

    def write_start(self, out: Any) -> None:
        cells, (towns, groups) = self.setup.population.cells, self.setup.shape
        position = cells.home % towns * groups + cells.group % groups
        for column, people in enumerate(self.setup.start):
            if people.any():
                out[column, :, 0] = np.bincount(position, people, towns * groups).reshape(towns, -1)


MOST_TO_DRAW_FROM = 10**9  # NumPy's limit


def make_move(move: Move, people: Any, states: States, stream: Stream | None) -> None:
    """In people[state, cell]. All are equally likely to go. Without a stream, shares go."""
    source = np.ix_(np.array(states.of[move.source]), move.cells)
    there = people[source]
    if move.people >= there.sum():
        going = there
    elif stream is None:
        going = there * (move.people / there.sum())
    elif np.count_nonzero(there) == 1:
        going = np.minimum(there, round(move.people))
    elif there.sum() >= MOST_TO_DRAW_FROM:
        raise InputError("a move can draw from fewer than 10⁹ people; split it by towns or groups")
    else:
        stream["counter"] += 1  # or the next move of the same day would repeat these draws
        generator = np.random.default_rng(stream.item())
        going = generator.multivariate_hypergeometric(there.ravel(), round(move.people))
        going = going.reshape(there.shape)
    people[source] -= going
    people[states.first(move.target), move.cells] += going.sum(axis=0)
