"""Task 1.1: a single run, walker by walker."""

import math

from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.studies.walkers import on_the_lattice
from epipipe.models.ensemble import Ensemble
from epipipe.models.walk import trace_walkers
from epipipe.studies.protocol import Job, Products


def simulate_one_run(project: Mod510, job: Job) -> Products:
    walk = on_the_lattice(project, infected=project.one_run.infected)
    every = math.ceil(walk.steps / project.one_run.frames)
    yield "walkers", trace_walkers(walk, Ensemble(1, **job.ensemble()), every)


def summarise_one_run(project: Mod510, job: Job) -> Products:
    walkers = job.tables["walkers"]
    states = walkers.assign(S=walkers.state == "S", I=walkers.state == "I")
    yield "counts", states.groupby("step", as_index=False)[["S", "I"]].sum()
