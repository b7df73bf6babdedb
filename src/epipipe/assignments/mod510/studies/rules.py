"""Measures the extensions' parameters in the runs, to compare them with those that were set.

Each is a ratio: the events that were counted, over the opportunities for them. The counts follow
from the compartments, in the order of a step: onset, death, recovery, quarantine, waning and
vaccination.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.assignments.mod510.studies.walkers import by_run
from epipipe.classic.parameters import Walk
from epipipe.io.outputs import Answer
from epipipe.statistics.estimates import ratio_of_sums
from epipipe.statistics.verdicts import checked, measured

Counts = Mapping[str, Ints]  # [run, step]
Events = tuple[Floats | Ints, Floats | Ints]  # the events and the opportunities of each run
RARE_EVENTS = 10  # the spread of so few says too little, so this many more or fewer are allowed


def _latent_period(walk: Walk, counts: Counts) -> Events:
    """The steps from a run's first infection to its first onset."""
    infected = counts["cases"] > walk.infected
    infectious = counts["cases"] - counts["E"] > walk.infected
    seen = infectious[:, -1]
    return seen * (infected & ~infectious).sum(axis=1), seen.astype(int)


def _isolation(walk: Walk, counts: Counts) -> Events:
    isolated = np.diff(counts["quarantined"])
    at_risk = (counts["I"][:, 1:] + isolated)[:, max(walk.quarantine_from - 1, 0) :]
    return isolated.sum(axis=1), at_risk.sum(axis=1)


def _asymptomatic(walk: Walk, counts: Counts) -> Events:
    """The person-steps in Ia, over those that all new cases would give on average."""
    steps_ill = np.cumsum((1 - walk.p_recover) ** np.arange(1, walk.steps + 1))[::-1]
    return counts["Ia"].sum(axis=1), np.diff(counts["cases"]) @ steps_ill


def _waning(walk: Walk, counts: Counts) -> Events:
    waned = (counts["cases"] - counts["I"] - counts["R"])[:, -1]
    return waned, counts["R"].sum(axis=1) + waned


def _importation(walk: Walk, counts: Counts) -> Events:
    """The new cases at those importations before which nobody was infectious."""
    every = walk.reintroduce_every
    before = np.arange(every - 1, walk.steps, every) if every else np.zeros(0, int)
    quiet = (counts["I"][:, before] == 0) & (counts["S"][:, before] >= walk.reintroduced)
    return (quiet * np.diff(counts["cases"])[:, before]).sum(axis=1), quiet.sum(axis=1)


def _vaccination(walk: Walk, counts: Counts) -> Events:
    """No column counts the vaccinated whose immunity has waned, so their mean number is added."""
    vaccinated = counts["V"][:, -1] + walk.p_wane * counts["V"][:, :-1].sum(axis=1)
    return vaccinated, counts["S"][:, max(walk.vaccinate_from, 1) :].sum(axis=1) + vaccinated


class Rule(NamedTuple):
    case: str  # the scenario in which it is measured
    parameter: str
    events: Callable[[Walk, Counts], Events]
    quantity: str
    unit: str = ""


RULES = {
    "walk_latent_period": Rule(
        "incubation", "incubation", _latent_period, "time from infection to onset", "steps"
    ),
    "walk_isolation_rate": Rule(
        "quarantine", "p_quarantine", _isolation, "isolations per symptomatic walker", "1/step"
    ),
    "walk_asymptomatic_share": Rule(
        "quarantine", "p_asymptomatic", _asymptomatic, "share of new cases without symptoms"
    ),
    "walk_waning_rate": Rule(
        "waves", "p_wane", _waning, "losses of immunity per recovered walker", "1/step"
    ),
    "walk_imported_cases": Rule(
        "waves", "reintroduced", _importation, "new cases per importation", "cases"
    ),
    "walk_vaccination_rate": Rule(
        "waves", "p_vaccinate", _vaccination, "vaccinations per susceptible", "1/step"
    ),
}


def count_events(case: str, walk: Walk, runs: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """For each rule of this scenario, a row a run. `runs` must have every step."""
    for key, rule in RULES.items():
        if rule.case == case:
            counted = np.array(rule.events(walk, by_run(runs, list(runs))[1]), float)
            columns = {"events": counted[0], "opportunities": counted[1]}
            yield pd.DataFrame({"rule": key, "run": runs.run.unique()} | columns)


def check_rules(
    task: str, case: str, walk: Walk, events: pd.DataFrame
) -> Iterator[tuple[str, Answer]]:
    for key, rule in RULES.items():
        if rule.case != case:
            continue
        rows = events[events.rule == key]
        if ratio := ratio_of_sums(rows.events, rows.opportunities):
            ratio = ratio.allowing(RARE_EVENTS / rows.opportunities.sum())
            given = getattr(walk, rule.parameter)
            yield key, checked(task, rule.quantity, ratio, given, rule.unit, by="closed form")
        else:
            yield key, measured(task, rule.quantity, None, rule.unit)
