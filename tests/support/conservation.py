"""Checks that nobody is lost or counted twice.

Most kernels find a compartment by subtraction, so their columns add up to N whatever goes wrong.
These checks look at the flows between rows, and recount the people in the kernel's own state.
"""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
from epipipe.kernels.census import DAY
from epipipe.kernels.patients import EXPOSED, INFECTIOUS, unpacked

from epipipe import simulate_commuter, simulate_walk
from epipipe.kernels import commuter, walk


def by_run(table, names):
    """Each column as [run, time, town]."""
    shape = table.run.nunique(), table.time.nunique(), -1
    return [table[name].to_numpy().reshape(shape) for name in names]


def forward_flows(*stages):
    """The daily flows from each stage [run, time, ...] to the next. None may be negative."""
    assert np.min(stages) >= 0, "a compartment is negative"
    flows = -np.diff(np.cumsum(stages[:-1], axis=0), axis=2)
    assert (flows >= 0).all(), "people flow backwards"
    return flows


def assert_sir_flows(table, dt):
    S, I, R = by_run(table, "SIR")
    infections, recoveries = forward_flows(S, I, R)
    assert not infections[I[:, :-1] == 0].any(), "infections without a source"
    # In a day of several steps, the newly infected can recover too.
    assert (recoveries <= I[:, :-1] + infections * (dt < 1)).all(), "more recover than are ill"


@contextmanager
def final_states(engine):
    """Gathers the number of the last run in each call of the kernel, and the state that it left."""
    run, found = engine._run, []

    def watched(streams, first, stop, state, *rest):
        run(streams, first, stop, state, *rest)
        found.append((first + len(streams) - 1, state))

    with patch.object(engine, "_run", watched):
        yield found
    assert found


def commute_and_recount(*arguments, **keywords):
    """`simulate_commuter`, with its last day held against the cells and the lists of patients."""
    with final_states(commuter) as states:
        table = simulate_commuter(*arguments, **keywords)
    S, E, I, Ia, R = counts = np.array(by_run(table, ["S", "E", "I", "Ia", "R"]))
    assert counts.min() >= 0, "a compartment is negative"
    forward_flows(S, E, I + Ia, R)
    for run, state in states:
        at_home, at_work = _recount(state, towns=S.shape[-1])
        assert np.array_equal(at_home, counts[:4, run, -1]), "the recount of residents differs"
        by_day = state.census.infectious[DAY].reshape(-1, 2).T
        assert np.array_equal(at_work[2:], by_day), "the recount of workers differs"
    return table


def _recount(state, towns):
    """[home or work, compartment but R, town]. R is then right too, as the columns add up."""
    large, cells, patients = state.large, state.small.cells, state.patients
    exposed = unpacked(patients.exposed[: patients.length[EXPOSED]])
    *infectious, kind = unpacked(patients.infectious[: patients.length[INFECTIOUS]])
    counts = np.zeros((2, 4, towns), np.int64)
    for side, found in enumerate(counts):
        np.add.at(found.T, (large.home, large.work)[side], large.people.T)
        np.add.at(found[0], unpacked(cells["towns"])[side], cells["susceptible"])
        np.add.at(found[1], exposed[side], 1)
        np.add.at(found, (2 + kind, infectious[side]), 1)
    return counts


def walk_and_recount(**keywords):
    """`simulate_walk`, held against the walkers themselves and the running total of cases."""
    with final_states(walk) as states:
        table = simulate_walk(**keywords)
    assert table.min().min() >= 0, "a compartment is negative"
    for _, state in states:
        everyone = np.arange(keywords["population"])
        assert np.array_equal(np.sort(state.crowd.walker), everyone), "the recount differs"
    waned = table.cases - table[["E", "I", "Ia", "Q", "R", "D"]].sum(axis=1)
    assert (waned.groupby(table.run).diff().dropna() >= 0).all(), "the cases do not add up"
    assert keywords.get("p_wane") or not waned.any(), "the cases do not add up"
    return table
