"""Task 3: the five extensions, each against the SIR model of task 2.3."""

import math
from dataclasses import replace

import numpy as np

from epipipe.arrays import Ints
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.walkers import (
    checked_ensemble,
    on_the_lattice,
    read_reference,
    read_runs,
    spreads,
)
from epipipe.io.answers import Answer
from epipipe.models import theory
from epipipe.models.walk_parameters import Walk
from epipipe.statistics.estimates import mean, proportion
from epipipe.statistics.outbreaks import peak_of_mean
from epipipe.statistics.two_samples import same_mean
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

TASK = "MOD510 3"
ROWS_OF_WAVES = 300  # a run; they take many more steps than the others
COLUMNS = ("E", "I", "Ia", "Q", "D", "cases", "old_cases", "old_deaths")
DESCRIPTIONS = {
    "baseline": "in the SIR model",
    "deaths": "with deaths",
    "ages": "with old and young",
    "incubation": "with incubation",
    "quarantine": "with quarantine and cases without symptoms",
    "ages_mobile": "with old who move as the young do",
    "quarantine_symptomatic": "with quarantine, if all have symptoms",
    "together": "with old and young, their deaths, incubation and quarantine",
    "waves_baseline": "with the waves' recovery alone",
    "waves_unvaccinated": "with waning immunity and re-introduction",
    "waves": "with waning immunity, re-introduction and vaccination",
}


def _cases(project: Mod510) -> dict[str, Walk]:
    baseline = on_the_lattice(project, **project.sir.model_dump())
    changes = project.extensions.model_dump()
    waves = replace(baseline, **changes.pop("waves"))
    share = changes["quarantine"].pop("infectiousness_asymptomatic")
    changes["quarantine"]["q_asymptomatic"] = share * baseline.q
    changes["ages_mobile"] = changes["ages"] | {"p_move_old": None}
    changes["quarantine_symptomatic"] = changes["quarantine"] | {"p_asymptomatic": 0}
    changes["together"] = changes["ages"] | changes["incubation"] | changes["quarantine"]
    return {
        "baseline": baseline,
        **{case: replace(baseline, **change) for case, change in changes.items()},
        "waves_baseline": replace(baseline, steps=waves.steps, p_recover=waves.p_recover),
        "waves_unvaccinated": replace(waves, p_vaccinate=0),
        "waves": waves,
    }


def simulate_extensions(project: Mod510, job: Job) -> Products:
    for case, walk in _cases(project).items():
        every = math.ceil(walk.steps / ROWS_OF_WAVES) if case.startswith("waves") else 1
        yield from checked_ensemble(walk, project.runs, job, case, every)


def summarise_extensions(project: Mod510, job: Job) -> Products:
    for case, walk in _cases(project).items():
        steps, counts = read_runs(job, case, *COLUMNS)
        counts["ill"] = counts["I"] + counts["Ia"] + counts["Q"]
        counts["young_deaths"] = counts["D"] - counts["old_deaths"]
        yield "spreads", spreads(steps, counts).assign(case=case)

        peak, top = peak_of_mean(counts["ill"])
        answer = measured(
            TASK,
            f"mean number of cases by step {walk.steps}, {DESCRIPTIONS[case]}",
            mean(counts["cases"][:, -1]),
            "cases",
            peak_of_ill=peak.value,
            peak_step=steps[top],
            deaths=counts["D"][:, -1].mean(),
        )
        reference = read_reference(job, case, "cases")["cases"]
        yield f"walk_{case}_cases", same_mean(answer, counts["cases"][:, -1], reference[:, -1])
        if case == "deaths":
            yield "walk_fatality", _fatality("", counts["cases"], counts["D"], walk)
        if case == "ages":
            old, as_old = counts["old_cases"], replace(walk, p_death=walk.p_death_old or 0)
            yield "walk_fatality_old", _fatality("old ", old, counts["old_deaths"], as_old)
            young = counts["cases"] - old
            yield "walk_fatality_young", _fatality("young ", young, counts["young_deaths"], walk)


def _fatality(who: str, cases: Ints, deaths: Ints, walk: Walk) -> Answer:
    """Theory takes from the runs when each case fell ill, and so how long it has been at risk."""
    quantity = f"share of the {who}cases who have died by step {walk.steps}"
    new_cases = np.diff(cases.sum(axis=0), prepend=0)
    if not new_cases.any():
        return measured(TASK, quantity, None)
    at_risk = np.minimum(np.arange(walk.steps + 1, 0, -1), walk.steps)
    probabilities = theory.dead_after(at_risk, walk.p_death, walk.p_recover)
    expected = float(np.average(probabilities, weights=new_cases))
    share = proportion(deaths[:, -1].sum(), new_cases.sum())
    return checked(TASK, quantity, share, expected, by="closed form")
