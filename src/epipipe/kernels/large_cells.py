"""The commuter model's large cells, which take every draw of the chain-binomial model."""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.binomial import Probability, from_hazard
from epipipe.kernels.binomials import Draws, binomials, make_draws
from epipipe.kernels.census import (
    ASYMPTOMATIC,
    NIGHT,
    SYMPTOMATIC,
    Census,
    count_immune,
    count_infectious,
)
from epipipe.kernels.jit import helper
from epipipe.kernels.seiiar import Rates
from epipipe.kernels.streams import Stream

S, E, I, IA, R = range(5)


class LargeCells(NamedTuple):
    home: Ints
    work: Ints
    people: Ints  # [compartment but R, cell]
    leaving: Ints  # the same for those who leave in this step
    departures: Draws  # of `leaving` from `people`
    symptoms: Draws  # among those who leave E, which completes a multinomial draw


def make_large_cells(home: Ints, work: Ints, rates: Rates) -> LargeCells:
    people = np.empty((R, len(home)), np.int64)
    probabilities = [Probability(0.0, 0.0), rates.p_onset, rates.p_recovery, rates.p_recovery]
    departures = make_draws(people, probabilities)
    leaving = departures.k.reshape(people.shape)
    symptoms = make_draws(leaving[E, None], [rates.f_s])
    return LargeCells(home, work, people, leaving, departures, symptoms)


@helper
def start_large_cells(cells: LargeCells, at_start: Ints, census: Census) -> None:
    for cell, home in enumerate(cells.home):
        for compartment in range(R):
            cells.people[compartment, cell] = at_start[compartment, cell]
        census.ever_infected[home] += at_start[E, cell]
        count_immune(census, home, at_start[R, cell])


@helper
def step_large_cells(
    stream: Stream, cells: LargeCells, force: Floats, shift: int, census: Census
) -> None:
    home, work, people, leaving, departures, symptoms = cells
    for cell, town in enumerate(home if shift == NIGHT else work):  # the draws from S come first
        departures.p[cell], departures.hazard[cell] = from_hazard(force[town])
    binomials(stream, departures)
    binomials(stream, symptoms)
    for cell in range(len(home)):
        n_SE, n_IR, n_IaR = leaving[S, cell], leaving[I, cell], leaving[IA, cell]
        n_EI, n_EIa = symptoms.k[cell], leaving[E, cell] - symptoms.k[cell]
        people[S, cell] -= n_SE
        people[E, cell] += n_SE - n_EI - n_EIa
        people[I, cell] += n_EI - n_IR
        people[IA, cell] += n_EIa - n_IaR
        census.ever_infected[home[cell]] += n_SE
        count_infectious(census, home[cell], work[cell], SYMPTOMATIC, n_EI - n_IR)
        count_infectious(census, home[cell], work[cell], ASYMPTOMATIC, n_EIa - n_IaR)
        census.recovered[home[cell]] += n_IR + n_IaR
