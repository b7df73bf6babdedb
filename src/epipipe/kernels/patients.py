"""The exposed and the infectious of the commuter model's small cells, in a list each.

All in a list have the same chance of leaving it, wherever they live and however long they have been
in it. So one binomial draw for the whole country says how many do, and they are picked at random.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.binomial import Chance, binomial
from epipipe.kernels.census import ASYMPTOMATIC, SYMPTOMATIC, Census, count_infectious
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.seiiar import Rates
from epipipe.kernels.streams import Stream, below

EXPOSED, INFECTIOUS = range(2)


class Patients(NamedTuple):
    exposed: Ints  # each one's cell
    infectious: Ints  # each one's 2·cell + kind
    length: Ints  # of the two lists
    home: Ints  # [cell]
    work: Ints  # [cell]


def make_patients(people: int, home: Ints, work: Ints) -> Patients:
    """With room for everybody. The system gives memory only to the part that is used."""
    exposed, infectious = np.empty(people, np.uint32), np.empty(people, np.uint32)
    return Patients(exposed, infectious, np.empty(2, np.int64), home, work)


@inlined
def admit(patients: Patients, census: Census, cells: Ints | tuple[int]) -> None:
    """One newly exposed from each of these cells."""
    free = patients.exposed[patients.length[EXPOSED] :]
    for person in range(len(cells)):
        free[person] = cells[person]
        census.ever_infected[patients.home[cells[person]]] += 1
    patients.length[EXPOSED] += len(cells)


@helper
def step_patients(stream: Stream, patients: Patients, census: Census, rates: Rates) -> None:
    exposed, infectious, length, home, work = patients
    ill = infectious[: length[INFECTIOUS]]
    length[INFECTIOUS] = _put_leavers_last(stream, ill, rates.p_recovery)
    for patient in ill[length[INFECTIOUS] :]:
        cell, kind = patient >> 1, patient & 1
        count_infectious(census, home[cell], work[cell], kind, -1)
        census.recovered[home[cell]] += 1

    waiting = exposed[: length[EXPOSED]]
    length[EXPOSED] = _put_leavers_last(stream, waiting, rates.p_onset)
    cells, free = waiting[length[EXPOSED] :], infectious[length[INFECTIOUS] :]
    with_symptoms = binomial(stream, len(cells), rates.f_s)
    for person in range(len(cells)):
        cell, kind = cells[person], SYMPTOMATIC if person < with_symptoms else ASYMPTOMATIC
        free[person] = 2 * cell + kind
        count_infectious(census, home[cell], work[cell], kind, 1)
    length[INFECTIOUS] += len(cells)


@helper
def _put_leavers_last(stream: Stream, people: Ints, chance: Chance) -> int:
    """In random order, by the beginning of a Fisher–Yates shuffle. Says how many stay."""
    staying = len(people) - binomial(stream, len(people), chance)
    for left in range(len(people), staying, -1):
        last, anyone = np.uint64(left - 1), below(stream, left)
        people[last], people[anyone] = people[anyone], people[last]
    return staying
