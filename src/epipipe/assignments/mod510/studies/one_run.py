"""Task 1.1: a single run, walker by walker."""

import math

import pandas as pd

from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.walkers import on_the_lattice
from epipipe.classic.walk import trace_walkers
from epipipe.engines.ensemble import Ensemble
from epipipe.pipeline.study_jobs import Job, Products
from epipipe.statistics.estimates import bounded
from epipipe.statistics.verdicts import measured

SNAPSHOTS = 4
LAST_SNAPSHOT = 0.7  # the share of the run's cases that it shows; after that the lattice fills up


def simulate_one_run(project: Mod510, job: Job) -> Products:
    walk = on_the_lattice(project, infected=project.one_run.infected)
    every = math.ceil(walk.steps / project.one_run.frames)
    yield "walkers", trace_walkers(walk, Ensemble(1, **job.ensemble()), every)


def summarise_one_run(project: Mod510, job: Job) -> Products:
    walkers = job.tables["walkers"]
    states = walkers.assign(S=walkers.state == "S", I=walkers.state == "I")
    counts = states.groupby("step", as_index=False)[["S", "I"]].sum()
    yield "counts", counts

    steps = _snapshot_steps(counts)
    # A move changes x + y by one, so only a bounce changes whether x + y + step is even.
    colour = (walkers.x + walkers.y + walkers.step) % 2
    states["first_colour"] = colour == colour[states.I].iloc[0]
    shown = states[states.step.isin(steps)]
    yield "snapshots", shown[["step", "x", "y", "state", "first_colour"]]

    step = steps[1]
    first, other = (shown.I[(shown.step == step) & (shown.first_colour == x)] for x in (1, 0))
    quantity = f"share of one run's infected who are on the first case's colour at step {step}"
    share = bounded(first.sum() / (first.sum() + other.sum()), 0)
    details = {"step": step, "first_infected": first.sum(), "other_infected": other.sum()}
    details |= {"first_walkers": len(first), "other_walkers": len(other)}
    yield "walk_first_colour_share", measured("MOD510 1.1", quantity, share, **details)


def _snapshot_steps(counts: pd.DataFrame) -> list[int]:
    """Evenly spaced over the growth of the outbreak, or over the whole run if there is none."""
    last = int((LAST_SNAPSHOT * counts.I.max() <= counts.I).argmax()) or len(counts) - 1
    return [counts.step[math.ceil(last * n / SNAPSHOTS)] for n in range(1, SNAPSHOTS + 1)]
