"""Everyone who has been infected in the small cells of the commuter model, in one line.

The line has three stretches: the recovered, the infectious and the exposed. All in a stretch have
the same chance of leaving it, wherever they live and however long they have been there. So one
binomial draw for the whole country says how many do, and they are then picked at random.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.binomial import Chance, binomial
from epipipe.kernels.census import ASYMPTOMATIC, Census, count_infectious
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.seiiar import Rates
from epipipe.kernels.streams import Stream, below

INFECTIOUS, EXPOSED, FREE = range(3)


class Patients(NamedTuple):
    line: Ints  # 2·cell + kind
    start: Ints  # of the infectious, the exposed and the free places
    home: Ints  # [cell]
    work: Ints  # [cell]


def make_patients(people: int, home: Ints, work: Ints) -> Patients:
    return Patients(np.empty(people, np.uint32), np.empty(3, np.int64), home, work)


@inlined
def admit(patients: Patients, census: Census, cells: Ints | tuple[int]) -> None:
    """One newly exposed from each of these cells."""
    free = patients.line[patients.start[FREE] :]
    for person in range(len(cells)):
        free[person] = 2 * cells[person]
        census.ever_infected[patients.home[cells[person]]] += 1
    patients.start[FREE] += len(cells)


@helper
def step_patients(stream: Stream, patients: Patients, census: Census, rates: Rates) -> None:
    line, start, home, work = patients
    recovering = line[start[INFECTIOUS] :][: _pass_on(stream, line, start, INFECTIOUS, rates.p_recovery)]
    for person in range(len(recovering)):
        cell, kind = recovering[person] >> 1, recovering[person] & 1
        count_infectious(census, home[cell], work[cell], kind, -1)
        census.recovered[home[cell]] += 1

    falling_ill = line[start[EXPOSED] :][: _pass_on(stream, line, start, EXPOSED, rates.p_onset)]
    silent = len(falling_ill) - binomial(stream, len(falling_ill), rates.f_s)
    for person in range(len(falling_ill)):
        cell, kind = falling_ill[person] >> 1, ASYMPTOMATIC * (person < silent)
        falling_ill[person] += kind
        count_infectious(census, home[cell], work[cell], kind, 1)


@helper
def _pass_on(stream: Stream, line: Ints, start: Ints, stretch: int, chance: Chance) -> int:
    """Put those who leave a stretch at its front, in random order, and say how many they are."""
    people = line[start[stretch] : start[stretch + 1]]
    leaving = binomial(stream, len(people), chance)
    for place in range(leaving):  # the beginning of a Fisher–Yates shuffle
        other = np.uint64(place) + below(stream, len(people) - place)
        people[place], people[other] = people[other], people[place]
    start[stretch] += leaving
    return leaving
