"""Tasks 1.2, 1.3 and 2.1: the SI model from few and from more cases, and its β."""

import math

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.rates import beta_terms, representative_betas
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
from epipipe.statistics.estimates import Estimate, mean
from epipipe.statistics.roots import first_reaching
from epipipe.statistics.two_samples import same_estimate, same_mean
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

BETA_TASK = "MOD510 2.1"
TASKS = {"one": "MOD510 1.2", "ten": "MOD510 1.3", "pausing": BETA_TASK}


def _cases(project: Mod510) -> dict[str, Walk]:
    si = project.si
    return {
        "one": on_the_lattice(project, infected=si.fewer_infected),
        "ten": on_the_lattice(project, infected=si.more_infected),
        # A pause changes a walker's colour on the checkerboard, as otherwise only a wall does.
        "pausing": on_the_lattice(project, infected=si.more_infected, p_move=si.p_move_pausing),
    }


def simulate(project: Mod510, job: Job) -> Products:
    for case, walk in _cases(project).items():
        yield from checked_ensemble(walk, project.runs, job, case)


def summarise(project: Mod510, job: Job) -> Products:
    smaller = {runs for runs in project.si.smaller_ensembles if runs < project.runs}
    for case, walk in _cases(project).items():
        steps, counts = read_runs(job, case, "S", "I")
        reference = read_reference(job, case, "S", "I")
        for runs in [*sorted(smaller if case == "one" else ()), project.runs]:
            first_runs = {name: count[:runs] for name, count in counts.items()}
            yield "spreads", spreads(steps, first_runs).assign(case=case, runs=runs)
        answer = _half_infected(case, walk, steps, counts["I"], reference["I"])
        yield f"walk_half_infected_step_{case}", answer
        if case != "pausing":
            step = project.si.counted_at
            I = counts["I"][:, step]
            quantity = f"mean of I at step {step}, with I(0) = {walk.infected}"
            details = {"standard_deviation_of_runs": I.std(ddof=1)}
            details["largest_standard_deviation"] = counts["I"].std(axis=0, ddof=1).max()
            details["steepest_rise"] = np.diff(counts["I"].mean(axis=0)).max()
            details["at_last_step"] = counts["I"][:, -1].mean()
            answer = measured(TASKS[case], quantity, mean(I), "walkers", **details)
            yield f"walk_infected_{case}", same_mean(answer, I, reference["I"][:, step])
        if case == "ten":
            yield from _beta(walk, steps, reference, **counts)


def _half_infected(case: str, walk: Walk, steps: Ints, I: Ints, reference: Ints) -> Answer:
    def whole_step(counts: Ints) -> Estimate | None:
        between = first_reaching(steps, counts, walk.population / 2)
        return Estimate(*np.ceil(between)) if between else None

    step = whole_step(I)
    quantity = f"first step at which the mean of I reaches N/2, with I(0) = {walk.infected}"
    pausing = f" and p_move = {walk.p_move:g}" if case == "pausing" else ""
    answer = measured(TASKS[case], quantity + pausing, step, "steps")
    return same_estimate(answer, step, whole_step(reference), len(I), len(reference))


def _beta(walk: Walk, steps: Ints, reference: dict[str, Ints], S: Ints, I: Ints) -> Products:
    N = walk.population
    terms = beta_terms(S, I, N)
    by_step = pd.DataFrame(terms)  # pandas passes over the terms that are not defined
    columns = {"mean": by_step.mean(), "runs": by_step.count()}
    yield "terms", pd.DataFrame({"step": steps[1:]} | columns)

    betas = representative_betas(terms) | {"first_step": _first_step(walk, S)}
    reference_betas = representative_betas(beta_terms(reference["S"], reference["I"], N))
    for kind, beta in betas.items():
        value = beta.value if beta else math.nan
        I_logistic = N * theory.logistic(walk.infected / N, value * steps)
        yield "logistic", pd.DataFrame({"beta": kind, "step": steps, "I": I_logistic})
        details = {
            "logistic_half_step": theory.logistic_half_time(walk.infected / N, value),
            "logistic_largest_gap": np.abs(I_logistic - I.mean(axis=0)).max(),
        }
        if kind == "first_step":
            mixed = theory.well_mixed_beta(N, walk.infected, walk.nx * walk.ny, walk.q)
            quantity = "βΔt in the first step, while the walkers are still well mixed"
            answer = checked(
                BETA_TASK, quantity, beta, mixed, "1/step", by="closed form", **details
            )
        else:
            quantity = f"{kind} of the defined terms of Eq. 4, with I(0) = {walk.infected}"
            answer = measured(BETA_TASK, quantity, beta, "1/step", **details)
            answer = same_estimate(answer, beta, reference_betas[kind], len(S), len(reference["S"]))
        yield f"walk_beta_{kind}", answer


def _first_step(walk: Walk, S: Ints) -> Estimate:
    """From S and I before the step, where Eq. 4 has those after it, so that its mean is known."""
    per_infection = walk.population / (S[0, 0] * walk.infected)
    # With hardly any infections their spread says too little: ten more or fewer are allowed.
    return mean(per_infection * (S[:, 0] - S[:, 1])).allowing(10 * per_infection / len(S))
