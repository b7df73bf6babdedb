"""MEmilio's SEIR metapopulation model with ages. serving.py says how it is run.

Like ours, it has half of the contacts at home and half at work. Unlike ours, it is an ODE that
mixes the two halves all the time, and it keeps one state for a town's residents of each age, where
we keep one for each place of work. All ages commute alike.

The case holds `people` and `exposed` [town, age], `commuting` [home, work] as shares of each home,
`contacts`, `beta`, `sigma`, `gamma` and `days`. The result is [day, town, age, compartment].
"""

from typing import Any

import numpy as np
from memilio.simulation import AgeGroup, LogLevel, Region, oseir_metapop, set_log_level

from baselines.serving import Case, Work, serve

FIRST_STEP = 0.1  # the others are chosen by its default solver


def by_memilio(case: Case) -> Work:
    set_log_level(LogLevel.Error)
    people, exposed, state = case["people"], case["exposed"], oseir_metapop.InfectionState
    model = oseir_metapop.Model(*people.shape)
    for town, age in np.ndindex(people.shape):
        cell = Region(town), AgeGroup(age)
        model.populations[*cell, state.Susceptible] = people[town, age] - exposed[town, age]
        model.populations[*cell, state.Exposed] = exposed[town, age]
        model.parameters.TransmissionProbabilityOnContact[cell] = float(case["beta"])
        model.parameters.TimeExposed[cell] = 1 / case["sigma"]
        model.parameters.TimeInfected[cell] = 1 / case["gamma"]
    model.parameters.ContactPatterns.cont_freq_mat[0].baseline = case["contacts"]
    model.set_commuting_strengths(case["commuting"])

    def work(_: int) -> Any:
        steps = oseir_metapop.simulate(0, float(case["days"]), FIRST_STEP, model)
        daily = oseir_metapop.interpolate_simulation_result(steps).as_ndarray()[1:]
        return daily.T.reshape(-1, *people.shape, 4).copy()

    return work


if __name__ == "__main__":
    serve({"seir": ("memilio-simulation", by_memilio)})
