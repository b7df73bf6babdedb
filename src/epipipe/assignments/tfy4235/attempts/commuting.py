"""The commuter model as students get it right and wrong."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.attempts.programs import Program, programs, usual
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.solution.commuter import initial_state
from epipipe.assignments.tfy4235.solution.seiiar import (
    Disease,
    State,
    force_of_infection,
    seiiar_step,
)
from epipipe.classic.stochastic import commuter_system
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.simulate import run_in_pieces
from epipipe.model.loading import load_model
from epipipe.pipeline.study_jobs import Job
from epipipe.system.matrix import occupied_cells
from epipipe.system.spec import Half
from epipipe.system.system import System

TRANSPOSED = "The matrix is transposed"
CROSSED = "The daytime and night-time populations N are swapped"
BY_WORKPLACE = "People are counted in the town where they work"
REDRAWN = "The commuters are drawn anew each day"
OTHER_HALF: dict[Half, Half] = {"day": "night", "night": "day"}

Exposed = dict[tuple[int, int], int]  # people by (home, work)


def with_crossed_sums(right: System) -> System:
    """Dividing by the other half's N multiplies the force of infection by the ratio of the two."""
    declaration, cells = right.model.declaration(), occupied_cells(right.spec.matrix)
    declaration["parameters"]["ratio"] = 1
    declaration["transitions"]["infection"] += " * (ratio if t - floor(t) < 0.5 else 1 / ratio)"
    first, second = np.maximum([[cells.residents], [cells.workers]], 1)
    ratio = first / second if right.spec.first_half == "night" else second / first
    return replace(right, model=load_model(declaration), values=right.values | {"ratio": ratio})


def commuter_programs(exam: Exam, *mistakes: str) -> list[Program]:
    first = OTHER_HALF[exam.first_half]
    other = replace(usual(exam), description=f"the {first} first", first_half=first)
    return [*programs(exam), other, *usual(exam).with_mistakes(*mistakes)]


def as_read(program: Program, matrix: Ints) -> Ints:
    return matrix.T if program.has(TRANSPOSED) else matrix


def population_counted(program: Program, matrix: Ints) -> Ints:
    """Of each town, for a matrix as the program read it."""
    return np.array(matrix.sum(axis=0 if program.has(BY_WORKPLACE) else 1))


def commute(
    exam: Exam, job: Job, case: str, program: Program, matrix: Ints, exposed: Exposed, runs: int
) -> Iterator[Ints]:
    """I, Ia and R, each as [run, day, town], for some of the runs at a time."""
    if program.has(REDRAWN):
        yield _with_new_commuters(
            exam, program, matrix, exposed, runs, program.generator(job, case)
        )
        return
    first_half = program.first_half
    if program.has(BY_WORKPLACE):
        # Calling the workplace home, and the day night, changes only where people are counted.
        matrix, first_half = matrix.T, OTHER_HALF[first_half]
        exposed = {(work, home): people for (home, work), people in exposed.items()}
    system = commuter_system(
        matrix,
        exposed=exposed,
        params=program.disease(exam.seiiar.params),
        days=exam.days,
        dt=program.dt,
        first_half=first_half,
    )
    if program.has(CROSSED):
        system = with_crossed_sums(system)
    ensemble = Ensemble(runs, **program.streams(job, case))
    for table in run_in_pieces(system, ensemble, system.runs_per_piece(job.threads)):
        yield np.array([table.I, table.Ia, table.R]).reshape(3, -1, exam.days + 1, len(matrix))


def _with_new_commuters(
    exam: Exam,
    program: Program,
    matrix: Ints,
    exposed: Exposed,
    runs: int,
    rng: np.random.Generator,
) -> Ints:
    """Each morning every resident picks a workplace, in the proportions of the matrix's row."""
    p = Disease(**asdict(program.disease(exam.seiiar.params)))
    shares = matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1)
    home, work = np.nonzero(matrix)
    lives_in, works_in = (np.eye(len(matrix), dtype=int)[town] for town in (home, work))

    def half_day(state: State, is_in: Ints) -> State:
        """For arrays [run, group], and is_in[group, town]."""
        N = np.maximum(np.sum(state, axis=0) @ is_in, 1)
        for _ in range(round(0.5 / program.dt)):
            force = force_of_infection(state[2] @ is_in, state[3] @ is_in, N, p)
            state = seiiar_step(state, force[:, is_in.argmax(axis=1)], p, program.dt, rng)
        return state

    residents: State = [
        np.tile(people.sum(axis=1), (runs, 1)) for people in initial_state(matrix, exposed)
    ]
    history = [residents]
    for _ in range(exam.days):
        for half in (program.first_half, OTHER_HALF[program.first_half]):
            if half == "night":
                residents = half_day(residents, np.eye(len(matrix), dtype=int))
            else:
                groups = [rng.multinomial(people, shares)[:, home, work] for people in residents]
                residents = [people @ lives_in for people in half_day(groups, works_in)]
        history.append(residents)
    return np.stack(history, axis=2)[2:]
