"""Checks that nobody is lost or counted twice.

A table's compartments are found from the counted events, or by subtraction, so they add up to N
whatever goes wrong. These checks look at the flows between rows, and recount the people in the
engine's own state.
"""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from epipipe import simulate_commuter, simulate_walk
from epipipe.engines.commuters import WithCommuters
from epipipe.kernels import walk
from epipipe.kernels.chain_binomial import DAY, NIGHT
from epipipe.kernels.small_cells import NO_LIST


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


@contextmanager
def recounting():
    """Holds the last row of each chain-binomial run against its cells and its lists of people."""
    release = WithCommuters._release

    def recount_and_release(engine, state):
        if not state.time:  # nobody has been placed yet
            return release(engine, state)
        runs = state.people.cells
        found, is_kept = _recount(runs)
        census = runs.census.at_last_row[:, :-1]
        assert np.array_equal(found[NIGHT, is_kept], census[NIGHT, is_kept]), (
            "the recount of residents differs"
        )
        assert np.array_equal(found[DAY:, is_kept], census[DAY:, is_kept]), (
            "the recount of workers differs"
        )
        system = engine.system
        residents = found[NIGHT].reshape(len(is_kept), -1, runs.lanes, system.population.towns)
        for column, states in enumerate(system.states.of.values()):
            if is_kept[states].all():
                in_table = state.counts[column, state.offset : state.offset + runs.lanes, -1]
                counted = residents[states].sum(axis=0).transpose(1, 2, 0).reshape(runs.lanes, -1)
                assert np.array_equal(in_table, counted), "the recount differs from the table"
        return release(engine, state)

    with patch.object(WithCommuters, "_release", recount_and_release):
        yield


def _recount(runs):
    """[shift, state, place], and which states are kept. Small cells forget those who stay put."""
    large, small = runs.large, runs.small
    found = np.zeros_like(runs.census.at_last_row[:, :-1])
    is_kept = (small.list_of[:-1] != NO_LIST) | (len(small.place) == 0)
    is_kept[0] = True
    for shift, counts in enumerate(found):
        np.add.at(counts.T, large.place[shift], large.people[:-1].T)
        np.add.at(counts[0], small.place[:, shift], small.susceptibles.people)
        for state, number in enumerate(small.list_of[:-1]):
            if number != NO_LIST:
                members = small.lists[number, : small.length[number]]
                np.add.at(counts[state], small.place[members, shift], 1)
    return found, is_kept


def commute_and_recount(*arguments, **keywords):
    with recounting():
        table = simulate_commuter(*arguments, **keywords)
    S, E, I, Ia, R = counts = np.array(by_run(table, ["S", "E", "I", "Ia", "R"]))
    assert counts.min() >= 0, "a compartment is negative"
    forward_flows(S, E, I + Ia, R)
    return table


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
