"""A System and its Timeline in the arrays that the kernels take."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.checks import NonNegative, Number, validated
from epipipe.engines.forcings import Forcings, Paths
from epipipe.errors import InputError
from epipipe.kernels.forcings import knots_and_values
from epipipe.kernels.generated import compile_rates
from epipipe.kernels.rates import (
    FASTEST,
    FIRST_LATENT,
    NO_MOVE,
    Arrows,
    Counting,
    Rates,
    Timetable,
    aligned_zeros,
)
from epipipe.kernels.streams import Stream
from epipipe.model.expressions import evaluate
from epipipe.model.model import OUTSIDE, States
from epipipe.model.processes import BOUNDS
from epipipe.system.reproduction import unusable_rate
from epipipe.system.schedule import Move
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Phase, Timeline, is_usable_rate

VALUES_AT_ONCE = 2_000_000
MOST_TO_DRAW_FROM = 10**9  # NumPy's limit


class Compiled:
    """For runs of `end` days. They all share these arrays, and never change them."""

    def __init__(self, system: System, end: float) -> None:
        model, states, population = system.model, system.states, system.population
        self.system, self._source = system, system.source
        self._shape = population.groups, population.towns
        source = np.array([arrow.source for arrow in states.arrows])
        self.forcings = Forcings(system, end)
        # Noise comes in bursts however short the step, and only 1 − exp(−rΔt) is right for those.
        noise = [name for name, one in model.processes.items() if not one.is_walk]
        noisy = {one.source for one in states.arrows if not one.rate.names.isdisjoint(noise)}
        self.arrows = Arrows(
            source,
            np.array([arrow.target for arrow in states.arrows]),
            np.searchsorted(source[source != OUTSIDE], np.arange(len(states) + 1)),
            np.array([one not in self._source.constant_rates for one in range(len(source))]),
            np.array([name not in model.dead for name in states.compartments]),
            np.array(
                [system.method == "tau_leap" and one not in noisy for one in range(len(states))]
            ),
        )
        self.function = compile_rates(self._source.text)
        settings = [system.contacts[name] for name in self._source.settings]
        self._contacts = np.reshape(settings, (-1, population.groups, population.groups))

    def make_rates(self, lanes: int) -> Rates:
        """Space for so many runs side by side, with each process at its mean."""
        states = len(self.system.states)
        rows = states + 1, self._source.input_rows, self._source.work_rows
        present, inputs, work, values = (
            aligned_zeros(count, lanes * math.prod(self._shape))
            for count in (*rows, len(self.arrows.source))
        )
        for row, column in self.forcing_columns(lanes):
            inputs[row].reshape(self._shape[0], lanes, -1)[:] = column
        forcings = self.forcings.laid_out(self.forcings.at_their_means(lanes))
        is_uniform, fault = np.zeros(states, bool), np.full(2, -1)
        return Rates(present, inputs, self._contacts, forcings, work, values, is_uniform, fault)

    def forcing_columns(self, runs: int) -> Iterator[tuple[int, Ints]]:
        """For each forcing a row of the inputs, with the column that [group, run, town] reads."""
        return enumerate(self.forcings.columns(runs), start=FIRST_LATENT + len(self.system.latent))

    def enter(self, rates: Rates, phase: Phase, latent: Floats, paths: Paths) -> None:
        """Give the rates the values of a phase, and each lane its latent[name, lane] and paths."""
        groups, towns = self._shape
        for number, path in enumerate(paths.values(), len(self._source.forcings) - len(paths)):
            knots_and_values(rates.forcings, number)[1][: path.size] = path.ravel()
        for row, value in phase.inputs.items():
            rates.inputs[row].reshape(groups, -1, towns)[:] = value[:, None]
        for row, value in enumerate(latent, start=FIRST_LATENT):
            rates.inputs[row].reshape(groups, -1, towns)[:] = value[:, None]
        for row, value in phase.rates.items():
            rates.values[row].reshape(groups, -1, towns)[:] = np.minimum(value, FASTEST)[:, None]
        rates.is_uniform[:] = True
        for arrow, source in enumerate(self.arrows.source):
            rate = phase.rates.get(arrow)
            if source != OUTSIDE and (
                rate is None or (rate.size > 1 and (rate != rate.flat[0]).any())
            ):
                rates.is_uniform[source] = False

    def places(self, group: Ints, town: Ints, lanes: int) -> Ints:
        """[lane, cell]: the places run by group, then by lane, and then by town."""
        places: Ints = (group * lanes + np.arange(lanes)[:, None]) * self._shape[1] + town
        return places

    def columns(self, recording: Recording) -> Ints:
        """[state, and then arrow]: its column, or −1 for none."""
        states = self.system.states
        column: dict[str | None, int] = {name: at for at, name in enumerate(recording.columns)}
        names = [*states.compartments, *(arrow.transition for arrow in states.arrows)]
        return np.array([column.get(name, -1) for name in names])

    def counting(self, recording: Recording) -> Counting:
        cells, strata = self.system.population.cells, recording.strata
        members = strata.members(strata.part[cells.group, cells.home])
        return Counting(recording.times, self.columns(recording), members)

    def timetable(self, timeline: Timeline) -> Timetable:
        states, population, shape = self.system.states, self.system.population, timeline.start.shape

        def rows(count: int, values: Mapping[int, Floats]) -> Floats:
            out = np.zeros((*shape, count, *self._shape))
            for row, value in values.items():
                out[:, :, row] = value
            return out.reshape(*shape, count, -1)

        commutes = np.zeros((*shape, len(population.cells.size)), bool)
        if self.system.has_commuters:
            _, firsts, order = np.unique(timeline.change, True, True, axis=0)
            each = [
                [population.commuters(one.travel) for one in timeline.phases(at)] for at in firsts
            ]
            commutes = np.array(each)[order]
        is_source = np.zeros((len(timeline.changes), len(states), commutes.shape[2]), bool)
        target = np.full(len(timeline.changes) + 1, NO_MOVE)  # the last is the first phase's
        for position, (*_, move) in enumerate(timeline.changes):
            if move:
                is_source[position, list(states.of[move.source])] = move.is_from(population.cells)
                target[position] = states.first(move.target)
        return Timetable(
            timeline.end,
            rows(self._source.input_rows, timeline.inputs),
            np.minimum(rows(len(states.arrows), timeline.rates), FASTEST),
            commutes,
            np.where(target[timeline.change] == NO_MOVE, NO_MOVE, timeline.change),
            timeline.moving,
            is_source,
            target,
        )

    def sets_in_a_timetable(self, recording: Recording) -> int:
        """So many fit in a modest memory, with their counts."""
        system, cells = self.system, len(self.system.population.cells.size)
        rows = self._source.input_rows + len(system.states.arrows) + len(system.states)
        a_set = (len(system.changes) + 1) * rows * cells + self.forcings.values_a_run
        return max(1, VALUES_AT_ONCE // (a_set + recording.size))

    def fault(self, rates: Rates, phase: Phase, time: float) -> InputError:
        """For the rate that a kernel has found unusable."""
        (arrow, place), (groups, towns) = rates.fault, self._shape
        group, town = divmod(place, rates.present.shape[1] // groups)
        people = rates.present[:-1].reshape(len(self.system.states), groups, -1)[..., town]
        rows = self._source.forcing_rows.items()
        values = phase.values | {
            k: rates.work[row].reshape(groups, -1)[:, [town]] for k, row in rows
        }
        return unusable_rate(self.system, values, arrow, group, town % towns, people, time)


def require_usable(system: System, timeline: Timeline, number: int = 0) -> None:
    """Says what is wrong with a set's days, moves, constant rates or processes, if anything is."""
    if timeline.is_usable[number]:
        return
    for phase in timeline.phases(number):
        validated("the day of a change", phase.start, Number)
        if phase.move:
            where = f"the change on day {phase.start:g}: people"
            validated(where, float(phase.move.people), NonNegative)
        for arrow, rate in phase.rates.items() if phase.start < phase.end else ():
            is_usable = is_usable_rate(rate, system.states.arrows[arrow].source)
            if not is_usable.all():
                group, town = divmod(int(is_usable.argmin()), rate.shape[1])
                raise unusable_rate(system, phase.values, arrow, group, town, None, phase.start)
        for name, process in system.model.processes.items() if phase.start < phase.end else ():
            for key, tree in process.arguments.items():
                value = evaluate(system.model.written_out(tree), phase.values)
                if not (holds := BOUNDS[key].hold(value)).all():
                    raise InputError(
                        f"in the process {name}, {key} = {tree} is {value.flat[holds.argmin()]:g} "
                        f"at t = {phase.start:g}; it must be {BOUNDS[key].in_words}"
                    )


def make_move(move: Move, people: Any, cells: Bools, states: States, stream: Stream | None) -> None:
    """In people[state, cell], from these cells and at random. Without a stream, shares go."""
    source = np.ix_(np.array(states.of[move.source]), cells)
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
    people[states.first(move.target), cells] += going.sum(axis=0)
