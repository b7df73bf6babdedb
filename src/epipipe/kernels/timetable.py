"""What each of many parameter sets does to a model, from the start and through its schedule."""

from typing import NamedTuple

from epipipe.arrays import Bools, Floats, Ints

NO_MOVE = -1


class Timetable(NamedTuple):
    people: Floats  # [set, state, cell]: at the start
    ends: Floats  # [set, phase]; the last phase never ends
    inputs: Floats  # [set, phase, input, place]: as in Rates
    rates: Floats  # [set, phase, arrow, place]: those that are constant
    commutes: Bools  # [set, phase, cell]
    move: Ints  # [set, phase]: the one that is made as it begins, or NO_MOVE
    moving: Floats  # [set, phase]: how many people it takes
    is_usable: Bools  # [set]

    def of_sets(self, sets: slice) -> "Timetable":
        return Timetable._make(array[sets] for array in self)


class Moves(NamedTuple):
    is_source: Bools  # [move, state, cell]
    target: Ints  # [move]


class Counting(NamedTuple):
    times: Floats
    column: Ints  # [state, and then arrow]: its column, or −1 for none
    members: Ints  # [pair, 2]: each unit with each of its cells
