"""The commuter model's counts for each town. A shift is the night, at home, or the day, at work."""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined

NIGHT, DAY = range(2)
SYMPTOMATIC, ASYMPTOMATIC = range(2)
CERTAIN = 38.0  # from this λΔt on, 1 − exp(−λΔt) rounds to 1 in float64


class Census(NamedTuple):
    residents: Ints  # [town]
    infectious: Ints  # [shift, 2·town + kind]: those who are then present
    ever_infected: Ints  # [town]: residents, the immune among them
    recovered: Ints  # [town]: residents


def make_census(residents: Ints) -> Census:
    towns = len(residents)
    return Census(residents, np.empty((2, 2 * towns), np.int32), *np.empty((2, towns), np.int32))


@inlined
def count_immune(census: Census, home: int, people: int) -> None:
    """As if they had been ill and had recovered before the start."""
    census.ever_infected[home] += people
    census.recovered[home] += people


@inlined
def count_infectious(census: Census, home: int, work: int, kind: int, change: int) -> None:
    census.infectious[NIGHT, np.uint64(2 * home + kind)] += change
    census.infectious[DAY, np.uint64(2 * work + kind)] += change


@helper
def find_force_of_infection(census: Census, shift: int, weight: Floats, force: Floats) -> None:
    """λΔt in each town, from what each infectious person adds to it [2·town + kind]."""
    for town in range(len(force)):
        total = 0.0
        for kind in (SYMPTOMATIC, ASYMPTOMATIC):
            place = np.uint64(2 * town + kind)
            total += weight[place] * census.infectious[shift, place]
        force[town] = min(total, CERTAIN)


@helper
def record(census: Census, out: Ints, run: int, day: int) -> None:
    for town in range(len(census.residents)):
        I = census.infectious[NIGHT, 2 * town + SYMPTOMATIC]
        Ia = census.infectious[NIGHT, 2 * town + ASYMPTOMATIC]
        ever_infected, R = census.ever_infected[town], census.recovered[town]
        S, E = census.residents[town] - ever_infected, ever_infected - I - Ia - R
        out[0, run, day, town], out[1, run, day, town], out[2, run, day, town] = S, E, I
        out[3, run, day, town], out[4, run, day, town] = Ia, R
