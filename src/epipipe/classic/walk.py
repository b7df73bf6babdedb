"""The lattice model: an epidemic among random walkers."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.classic.parameters import Walk
from epipipe.engines.ensemble import Ensemble
from epipipe.kernels.lattice import COMPARTMENTS, shape_of
from epipipe.kernels.variates import from_probability
from epipipe.kernels.walk import TOTALS, Rules, run_walk

COLUMNS = ["run", "step", "S", "I", "R", "E", "Ia", "Q", "V", "D", *TOTALS]
ROWS_PER_PIECE = 200_000  # 22 MB
WALKERS_PER_UNIT_OF_WORK = 100  # whose step takes as long as one step of the SIR model


def simulate_walk(
    population: int = 683,
    *,
    infected: int = 1,
    nx: int = 50,
    ny: int = 50,
    q: float = 0.9,
    p_recover: float = 0.0,
    steps: int = 300,
    vaccinated: int = 0,
    p_vaccinate: float = 0.0,
    vaccinate_from: int = 0,
    p_wane: float = 0.0,
    reintroduce_every: int = 0,
    reintroduced: int = 1,
    p_death: float = 0.0,
    p_move: float = 1.0,
    old: int = 0,
    p_death_old: float | None = None,
    p_move_old: float | None = None,
    incubation: int = 0,
    p_asymptomatic: float = 0.0,
    q_asymptomatic: float | None = None,
    p_quarantine: float = 0.0,
    quarantine_from: int = 0,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
    first_run: int = 0,
) -> pd.DataFrame:
    """Simulate an epidemic among random walkers on a walled lattice. By default it is SI.

    Args:
        population, infected: the walkers, and how many of them are ill at the start.
        nx, ny: the sites along each side.
        q: the probability that a meeting infects.
        p_recover: the probability, in each step, that an infectious walker recovers.
        steps: how long to simulate.
        vaccinated: how many are vaccinated at the start.
        p_vaccinate, vaccinate_from: the probability per step of that, from this step on.
        p_wane: the probability per step that the recovered or vaccinated become susceptible.
        reintroduce_every, reintroduced: this often, so many are infected from outside.
        p_death: the probability per step that a walker with symptoms dies.
        p_move: the probability per step that a walker tries to move.
        old, p_death_old, p_move_old: how many are old, and their own probabilities, if any.
        incubation: the steps from infection to being infectious.
        p_asymptomatic, q_asymptomatic: the share of new cases without symptoms, and their own q.
        p_quarantine, quarantine_from: the probability per step that a walker with symptoms is
            isolated, from this step on.
        runs, first_run: how many runs to make, and the number of the first.
        seed, study: with a run's number, these two alone decide its random stream.
        threads: how many runs to work on at once.

    Returns:
        A row for each run and each step from 0 to `steps`. After run and step come the
        compartments S, I, R, E, Ia, Q, V and D, which add up to the population, and then the
        totals so far: cases, old_cases, old_deaths and quarantined.
    """
    given = locals()
    walk = Walk(**{one.name: given[one.name] for one in fields(Walk)})
    return count_walkers(walk, Ensemble(runs, seed, threads, study, first_run))


def count_walkers(walk: Walk, ensemble: Ensemble) -> pd.DataFrame:
    """The table of `simulate_walk`."""
    counts, _ = _run(walk, ensemble, every=0)
    table = ensemble.table(counts, [*COMPARTMENTS, *TOTALS], "step")
    return pd.DataFrame({name: table[name] for name in COLUMNS}, copy=False)


def count_in_pieces(walk: Walk, ensemble: Ensemble) -> Iterator[pd.DataFrame]:
    """The same table some runs at a time, so that memory does not grow with their number."""
    for part in ensemble.parts(max(1, ROWS_PER_PIECE // (walk.steps + 1))):
        yield count_walkers(walk, part)


def trace_walkers(walk: Walk, ensemble: Ensemble, every: int = 1) -> pd.DataFrame:
    """The same runs walker by walker, `every` so many steps: run, step, walker, x, y, state."""
    _, trace = _run(walk, ensemble, every)
    table = ensemble.table(trace, ["site", "state"], "step", "walker")
    y, x = divmod(table.pop("site"), int(shape_of(walk.nx, walk.ny).row))
    state = pd.Categorical.from_codes(table.pop("state"), COMPARTMENTS)
    return table.assign(step=table.step * every, x=x, y=y, state=state)


def _run(walk: Walk, ensemble: Ensemble, every: int) -> tuple[Ints, Ints]:
    frames = walk.steps // every + 1 if every else 0
    counts = ensemble.allocate(len(COMPARTMENTS) + len(TOTALS), walk.steps + 1)
    trace = np.empty((2, ensemble.runs, frames, walk.population), np.int32)
    work = walk.steps * (1 + walk.population // WALKERS_PER_UNIT_OF_WORK)
    ensemble.run(run_walk, _rules(walk), counts, trace, every, steps_per_run=work)
    return counts, trace


def _rules(walk: Walk) -> Rules:
    def by_age(young: float, old: float | None) -> Floats:
        return np.array([young, old if old is not None and walk.old else young])

    p_death = by_age(walk.p_death, walk.p_death_old)
    at_start = {"I": walk.infected, "V": walk.vaccinated}
    at_start["S"] = walk.population - sum(at_start.values())
    changed = {
        "start": np.cumsum([0, *(at_start.get(name, 0) for name in COMPARTMENTS)]),
        "shape": shape_of(walk.nx, walk.ny),
        "q_asymptomatic": walk.q if walk.q_asymptomatic is None else walk.q_asymptomatic,
        "p_move": by_age(walk.p_move, walk.p_move_old),
        "p_death": p_death,
        "max_p_death": from_probability(float(p_death.max())),
    }
    for name in ("p_recover", "p_quarantine", "p_wane", "p_vaccinate"):
        changed[name] = from_probability(getattr(walk, name))
    values = vars(walk) | changed
    return Rules(*(values[name] for name in Rules._fields))
