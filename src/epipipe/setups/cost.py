"""Roughly how long a run takes, for what a job asks of a scheduler."""

from epipipe.models.declared.setup import Setup

# A run for Norway's people, or for its towns over 450 days, takes about this processor time.
NORWAY_PEOPLE, NORWAY_TOWN_STEPS, NORWAY_SECONDS = 2_700_000, 356 * 4500, 0.15
NORWAY_STATES = 5
ODE_SECONDS = 1e-6  # for one state of one cell for a day


def seconds_a_run(setup: Setup) -> float:
    population, states = setup.population, len(setup.states)
    if setup.method == "ode":
        return ODE_SECONDS * states * len(population.cells.size) * setup.days
    goes_by_people = setup.method == "exact" or population.town_names
    people = population.cells.size.sum() if goes_by_people else 0
    steps = (setup.days + 1) * setup.steps_a_day * population.towns * population.groups
    work = max(people / NORWAY_PEOPLE, steps / NORWAY_TOWN_STEPS)
    return float(work) * NORWAY_SECONDS * states / NORWAY_STATES
