"""Tasks 2.2 to 2.4: walkers who recover, and the ODE with the β and τ that they give."""

import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.rates import (
    beta_terms,
    infectious_period,
    representative_betas,
)
from epipipe.assignments.mod510.studies.walkers import (
    checked_ensemble,
    on_the_lattice,
    read_reference,
    read_runs,
    spreads,
)
from epipipe.models.ode import FINE_STEP, grid_through, integrate
from epipipe.models.walk_parameters import Walk
from epipipe.statistics.outbreaks import peak_of_mean
from epipipe.statistics.two_samples import same_estimate, same_mean
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

TASK = "MOD510 2.4"


def simulate(project: Mod510, job: Job) -> Products:
    walk = on_the_lattice(project, **project.sir.model_dump())
    yield from checked_ensemble(walk, project.runs, job, "runs")


def summarise(project: Mod510, job: Job) -> Products:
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
    reference_betas = representative_betas(beta_terms(reference_S, reference_I, walk.population))
    for kind, beta in representative_betas(beta_terms(S, I, walk.population)).items():
        ode = _solve(walk, steps, beta.value if beta else 0, 1 / tau.value if tau else 0)
        yield "ode", (ode if beta else ode.head(0)).assign(beta=kind)  # no β, no curve
        top = ode.loc[ode.I.idxmax()]
        details = {"ode_peak": top.I, "ode_peak_step": top.step} if beta else {}
        quantity = f"{kind} of the defined terms of Eq. 4, with recovery"
        answer = measured(TASK, quantity, beta, "1/step", **details)
        answer = same_estimate(answer, beta, reference_betas[kind], len(S), len(reference_S))
        yield f"walk_sir_beta_{kind}", answer


def _solve(walk: Walk, steps: Ints, beta: float, gamma: float) -> pd.DataFrame:
    start = walk.population - walk.infected, walk.infected, 0
    grid = grid_through(steps.astype(float), FINE_STEP / max(beta + gamma, FINE_STEP))
    return integrate(start, beta, gamma, grid).table().rename(columns={"time": "step"})
