"""The exposed and the infectious of the commuter model's small cells, in a list each.

All in a list are equally likely to leave it, wherever they live and however long they have been in
it. So one binomial draw for the whole country says how many do, and they are picked at random.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.binomial import Probability, binomial
from epipipe.kernels.census import ASYMPTOMATIC, SYMPTOMATIC, Census, count_infectious
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.seiiar import Rates
from epipipe.kernels.streams import Stream, as_fraction, fill_with_bits

EXPOSED, INFECTIOUS = range(2)
TOWN_BITS = 31
BATCH = 512  # people are picked many at a time, so that the waits for memory overlap


class Patients(NamedTuple):
    """Each is one number, as `packed` makes it."""

    exposed: Ints
    infectious: Ints
    length: Ints  # of the two lists
    picks: Ints  # space for a batch


def make_patients(people: int) -> Patients:
    """With space for everybody, and one more. The system gives memory only to what is used."""
    exposed, infectious = np.empty(people + 1, np.int64), np.empty(people, np.int64)
    return Patients(exposed, infectious, np.empty(2, np.int64), np.empty(BATCH, np.uint64))


def packed(home: Ints, work: Ints) -> Ints:
    """The last bit is left for the kind."""
    return (home.astype(np.int64) << TOWN_BITS | work) << 1


@inlined
def unpacked(patient: int) -> tuple[int, int, int]:
    """Home, work and kind."""
    mask = (1 << TOWN_BITS) - 1
    return patient >> TOWN_BITS + 1 & mask, patient >> 1 & mask, patient & 1


@inlined
def admit(patients: Patients, people: int, census: Census) -> None:
    """So many have been written behind the last of the exposed."""
    for patient in patients.exposed[patients.length[EXPOSED] :][:people]:
        census.ever_infected[unpacked(patient)[0]] += 1
    patients.length[EXPOSED] += people


@helper
def step_patients(stream: Stream, patients: Patients, rates: Rates, census: Census) -> None:
    exposed, infectious, length, picks = patients
    ill = infectious[: length[INFECTIOUS]]
    length[INFECTIOUS] = _put_leavers_last(stream, ill, rates.p_recovery, picks)
    for patient in ill[length[INFECTIOUS] :]:
        home, work, kind = unpacked(patient)
        count_infectious(census, home, work, kind, -1)
        census.recovered[home] += 1

    waiting = exposed[: length[EXPOSED]]
    length[EXPOSED] = _put_leavers_last(stream, waiting, rates.p_onset, picks)
    newly_ill, free = waiting[length[EXPOSED] :], infectious[length[INFECTIOUS] :]
    with_symptoms = binomial(stream, len(newly_ill), rates.f_s)
    for i in range(len(newly_ill)):
        free[i] = newly_ill[i] + (SYMPTOMATIC if i < with_symptoms else ASYMPTOMATIC)
        home, work, kind = unpacked(free[i])
        count_infectious(census, home, work, kind, 1)
    length[INFECTIOUS] += len(newly_ill)


@helper
def _put_leavers_last(stream: Stream, people: Ints, probability: Probability, buffer: Ints) -> int:
    """In random order, by the beginning of a Fisher–Yates shuffle. Says how many stay."""
    staying = len(people) - binomial(stream, len(people), probability)
    for left in range(len(people), staying, -BATCH):
        picks = buffer[: left - staying]
        fill_with_bits(stream, picks)
        for i in range(len(picks)):
            picks[i] = int(as_fraction(picks[i]) * (left - i))
        for i in range(len(picks)):
            last = np.uint64(left - 1 - i)
            people[last], people[picks[i]] = people[picks[i]], people[last]
    return staying
