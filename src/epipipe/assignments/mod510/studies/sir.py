"""Tasks 2.2 to 2.4: walkers who recover, and the ODE with the β and τ that they give."""

from epipipe.arrays import Ints
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.checks import same_peak
from epipipe.assignments.mod510.studies.ode_fit import fitted_beta, solve_ode
from epipipe.assignments.mod510.studies.walkers import (
    beta_terms,
    checked_ensemble,
    infectious_period,
    make_up_of_terms,
    on_the_lattice,
    read_reference,
    read_runs,
    representative_betas,
    spreads,
)
from epipipe.pipeline.study_jobs import Job, Products
from epipipe.statistics.estimates import Estimate
from epipipe.statistics.verdicts import checked, measured, same_estimate

TASK = "MOD510 2.4"
METHODS = {
    "mean": "as the mean of Eq. 4",
    "median": "as the median of Eq. 4",
    "fit": "by least squares on the mean S, I and R",
}


def simulate_walk_sir(project: Mod510, job: Job) -> Products:
    walk = on_the_lattice(project, **project.sir.model_dump())
    yield from checked_ensemble(walk, project.runs, job, "runs")


def summarise_walk_sir(project: Mod510, job: Job) -> Products:
    walk = on_the_lattice(project, **project.sir.model_dump())
    steps, counts = read_runs(job, "runs", "S", "I", "R")
    S, I, R = counts.values()
    reference_S, reference_I = read_reference(job, "runs", "S", "I").values()
    yield "spreads", spreads(steps, counts)
    last = {f"last_{name}": count[:, -1].mean() for name, count in counts.items()}
    quantity = f"peak of the mean of I up to step {walk.steps}"
    yield "walk_sir_peak", same_peak("MOD510 2.3", quantity, I, reference_I, **last)

    tau, expected = infectious_period(I, R), 1 / walk.p_recover if walk.p_recover else None
    quantity = "τ, the mean infectious period"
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
        if kind == "mean":
            details |= make_up_of_terms(beta_terms(S, I, walk.population), S, walk.population)
        answer = measured(TASK, f"βΔt with recovery, {METHODS[kind]}", beta, "1/step", **details)
        answer = same_estimate(answer, beta, reference_betas[kind], len(S), len(reference_S))
        yield f"walk_sir_beta_{kind}", answer
