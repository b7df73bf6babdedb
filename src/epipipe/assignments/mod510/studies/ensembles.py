"""Tasks 1.2 to 2.4: ensembles of SI and SIR walkers, beside the ODE."""

import math

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.ode_fit import fitted_beta, solve_ode
from epipipe.assignments.mod510.studies.walkers import (
    beta_terms,
    checked_ensemble,
    infectious_period,
    on_the_lattice,
    read_reference,
    read_runs,
    representative_betas,
    spreads,
)
from epipipe.io.answers import Answer
from epipipe.models import theory
from epipipe.models.walk_parameters import Walk
from epipipe.statistics.estimates import Estimate, mean
from epipipe.statistics.outbreaks import peak_of_mean
from epipipe.statistics.roots import first_reaching
from epipipe.statistics.two_samples import same_estimate, same_mean
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

BETA_TASK = "MOD510 2.1"
TASKS = {"one": "MOD510 1.2", "ten": "MOD510 1.3", "pausing": BETA_TASK}
TASK = "MOD510 2.4"


def _cases(project: Mod510) -> dict[str, Walk]:
    si = project.si
    return {
        "one": on_the_lattice(project, infected=si.fewer_infected),
        "ten": on_the_lattice(project, infected=si.more_infected),
        # A pause changes a walker's colour on the checkerboard, as otherwise only a wall does.
        "pausing": on_the_lattice(project, infected=si.more_infected, p_move=si.p_move_pausing),
    }


def simulate_walk_si(project: Mod510, job: Job) -> Products:
    """Tasks 1.2, 1.3 and 2.1: the SI model from few and from more cases, and its β."""
    for case, walk in _cases(project).items():
        yield from checked_ensemble(walk, project.runs, job, case)


def summarise_walk_si(project: Mod510, job: Job) -> Products:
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


def simulate_walk_sir(project: Mod510, job: Job) -> Products:
    """Tasks 2.2 to 2.4: walkers who recover, and the ODE with the β and τ that they give."""
    walk = on_the_lattice(project, **project.sir.model_dump())
    yield from checked_ensemble(walk, project.runs, job, "runs")


def summarise_walk_sir(project: Mod510, job: Job) -> Products:
    walk = on_the_lattice(project, **project.sir.model_dump())
    steps, counts = read_runs(job, "runs", "S", "I", "R")
    S, I, R = counts.values()
    reference_S, reference_I = read_reference(job, "runs", "S", "I").values()
    yield "spreads", spreads(steps, counts)
    peak, step = peak_of_mean(I)
    details = {"step": step, "standard_deviation_of_runs": I[:, step].std(ddof=1)}
    details |= {f"last_{name}": count[:, -1].mean() for name, count in counts.items()}
    quantity = f"highest mean of I up to step {walk.steps}"
    answer = measured("MOD510 2.3", quantity, peak, "walkers", **details)
    _, reference_step = peak_of_mean(reference_I)
    yield "walk_sir_peak", same_mean(answer, I[:, step], reference_I[:, reference_step])

    tau, expected = infectious_period(I, R), 1 / walk.p_recover if walk.p_recover else None
    quantity = "τ, the mean time of being ill"
    yield "walk_sir_tau", checked(TASK, quantity, tau, expected, "steps", by="closed form")
    gamma = 1 / tau.value if tau else 0

    def betas(S: Ints, I: Ints) -> dict[str, Estimate | None]:
        by_eq_4 = representative_betas(beta_terms(S, I, walk.population))
        return by_eq_4 | {"fit": fitted_beta(walk, S, I, gamma)}

    reference_betas = betas(reference_S, reference_I)
    for kind, beta in betas(S, I).items():
        ode = solve_ode(walk, beta.value if beta else 0, gamma)
        yield "ode", (ode if beta else ode.head(0)).assign(beta=kind)  # no β, no curve
        top = ode.loc[ode.I.idxmax()]
        details = {"ode_peak": top.I, "ode_peak_step": top.step} if beta else {}
        quantity = f"{kind} of the defined terms of Eq. 4, with recovery"
        if kind == "fit":
            quantity = "βΔt by least squares on the mean S, I and R"
        answer = measured(TASK, quantity, beta, "1/step", **details)
        answer = same_estimate(answer, beta, reference_betas[kind], len(S), len(reference_S))
        yield f"walk_sir_beta_{kind}", answer
