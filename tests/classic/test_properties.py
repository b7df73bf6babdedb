"""What must hold for any matrix and any parameters. conftest.py fixes Hypothesis's seed."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epipipe import SEIIaR, integrate_system, simulate_commuter, simulate_sir, simulate_walk
from support.conservation import assert_sir_flows, commute_and_recount, walk_and_recount

shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)
rates = st.sampled_from([0.0, 1e4]) | st.floats(0, 5)
durations = st.sampled_from([1e-3, 1e6]) | st.floats(0.1, 20)
steps = st.sampled_from([0.5, 0.25, 0.1])
seeds = st.integers(0, 2**70)
# Empty cells, cells that are followed person by person, and ones that take binomial draws.
cells = st.just(0) | st.integers(0, 30) | st.integers(0, 20_000)
diseases = st.builds(
    SEIIaR, beta=rates, r_s=shares, r_a=shares, f_s=shares, tau_e=durations, tau_i=durations
)


@st.composite
def outbreaks(draw):
    towns = draw(st.integers(1, 6))
    matrix = draw(arrays(np.int64, (towns, towns), elements=cells, fill=st.nothing()))
    cell = draw(st.tuples(*[st.integers(0, towns - 1)] * 2))
    matrix[cell] += 1
    exposed = {cell: draw(st.integers(1, matrix[cell]))}
    rest = {"params": diseases, "dt": steps, "seed": seeds, "days": st.integers(0, 25)}
    return {"matrix": matrix, "exposed": exposed} | draw(st.fixed_dictionaries(rest))


def by_compartment(table, names, *shape):
    return np.array([table[name].to_numpy().reshape(-1, *shape) for name in names])


def commute(outbreak, **more):
    """As [compartment, run, day, town]."""
    shape = outbreak["days"] + 1, len(outbreak["matrix"])
    table = commute_and_recount(**outbreak, **more)
    return by_compartment(table, ["S", "E", "I", "Ia", "R"], *shape)


@given(outbreaks(), shares)
def test_commuters_are_kept_and_move_one_way_through_the_states(outbreak, immune):
    S, E, I, Ia, R = commute(outbreak, immune=immune, runs=3)
    assert ((S + E + R)[:, 0] == outbreak["matrix"].sum(axis=1)).all()
    assert (E[:, 0].sum(axis=1) == sum(outbreak["exposed"].values())).all()
    assert not {0: I, 1: Ia}.get(outbreak["params"].f_s, R * 0).any()


@given(outbreaks())
def test_the_infection_reaches_only_those_who_can_meet_it(outbreak):
    is_occupied, ((home, _),) = outbreak["matrix"] > 0, outbreak["exposed"]
    share_a_workplace = is_occupied @ is_occupied.T
    is_linked = np.linalg.matrix_power(share_a_workplace, len(is_occupied))[home]
    S = commute(outbreak, runs=2)[0]
    is_safe = ~is_linked | (outbreak["params"].beta == 0)
    assert (S[:, -1, is_safe] == S[:, 0, is_safe]).all()


@given(outbreaks(), st.integers(1, 4), st.integers(2, 5))
def test_a_commuter_run_depends_on_neither_threads_nor_batches(outbreak, cut, threads):
    first = simulate_commuter(**outbreak, runs=cut)
    rest = simulate_commuter(**outbreak, runs=5 - cut, first_run=cut)
    whole = simulate_commuter(**outbreak, runs=5, threads=threads)
    assert pd.concat([first, rest], ignore_index=True).equals(whole)


@given(
    st.tuples(*[cells | st.integers(0, 6 * 10**8)] * 3).filter(any),
    rates,
    durations,
    steps | st.just(1),
    seeds,
)
def test_sir_flows_forward_and_needs_somebody_infected(start, beta, tau, dt, seed):
    table = simulate_sir(*start, beta=beta, tau=tau, days=20, dt=dt, runs=3, seed=seed)
    assert_sir_flows(table, dt)


@given(
    st.tuples(st.floats(1, 1e9), st.floats(0, 1e9), st.floats(0, 1e9)),
    st.floats(0, 5),
    st.floats(0, 5),
    st.sampled_from(["euler", "rk4"]),
)
def test_the_ode_keeps_its_people_and_their_direction(start, beta, gamma, method):
    _, S, I, R = integrate_system(*start, beta, gamma, 0.05, 400, 10, method=method).T
    np.testing.assert_allclose(S + I + R, sum(start), rtol=1e-12)
    assert min(S.min(), I.min()) >= 0 and (np.diff(S) <= 0).all() and (np.diff(R) >= 0).all()


@st.composite
def walks(draw):
    population = draw(st.integers(1, 80))
    infected = draw(st.integers(0, population))
    walk = {"nx": st.integers(1, 12), "ny": st.integers(1, 12), "q": shares, "seed": seeds}
    probabilities = ["recover", "vaccinate", "wane", "death", "move", "asymptomatic", "quarantine"]
    features = {f"p_{name}": shares for name in [*probabilities, "death_old", "move_old"]}
    features |= {name: st.integers(0, 6) for name in ("incubation", "reintroduce_every")}
    features["old"] = st.integers(0, population)
    features["vaccinated"] = st.integers(0, population - infected)
    drawn = draw(st.fixed_dictionaries(walk, optional=features))
    return {"population": population, "infected": infected} | drawn


@given(walks())
def test_walkers_are_kept_and_their_totals_add_up(walk):
    table = walk_and_recount(**walk, steps=30, runs=3)
    totals = by_compartment(table, ["D", "cases", "old_cases", "old_deaths", "quarantined"], 31)
    assert (np.diff(totals) >= 0).all()
    assert (table.old_deaths <= np.minimum(table.D, table.old_cases)).all()
    assert table.equals(simulate_walk(**walk, steps=30, runs=3, threads=3))
