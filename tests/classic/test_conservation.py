"""No engine loses or duplicates a person, and an engine with such an error planted is caught."""

import sys
from functools import partial, wraps

import numpy as np
import pytest

from epipipe import SEIIaR, integrate_system, simulate_sir
from epipipe.classic.stochastic import simulate_seiiar
from epipipe.kernels import (
    binomial_lanes,
    chain_binomial,
    extinction,
    fixed_steps,
    lattice,
    small_cells,
    walk,
)
from epipipe.kernels.streams import make_streams
from epipipe.kernels.variates import from_hazard
from support.conservation import (
    assert_sir_flows,
    by_run,
    commute_and_recount,
    forward_flows,
    walk_and_recount,
)

BRISK = SEIIaR(beta=2, tau_e=1, tau_i=2)


def check_sir():
    """The engine of one population keeps every compartment, so their sum is a real check."""
    for start in ((12, 2, 3), (5000, 50, 3)):
        table = simulate_sir(*start, beta=0.8, tau=3, days=15, dt=1, runs=3)
        assert (sum(start) == table.S + table.I + table.R).all(), "the sum is not N"
        assert_sir_flows(table, dt=1)


def check_extinction():
    """This kernel keeps no R, so a lost person looks like a recovery unless nobody can recover."""
    (stream,) = make_streams(0, "", range(1)).view(np.recarray)
    for S, I in ((12, 2), (5000, 50)):  # event by event, and by binomial draws
        N, gap = S + I, 1.0
        rates = extinction.Rates(0.8 / N, from_hazard(0.0))
        for _ in range(15):
            with np.errstate(over="ignore"):
                S, I, gap = extinction._step(stream, S, I, gap, rates)
            assert S + I == N, "the sum is not N"


def check_seiiar():
    table = simulate_seiiar(300, 20, params=BRISK, days=8, dt=0.5, runs=2)
    S, E, I, Ia, R = by_run(table, ["S", "E", "I", "Ia", "R"])
    assert (S + E + I + Ia + R == 300).all(), "the sum is not N"
    forward_flows(S, E, I + Ia, R)


def check_ode():
    """This kernel keeps all three compartments, so their sum is a real check."""
    _, S, I, R = integrate_system(990, 10, 0, 0.4, 0.1, 0.5, 60, 2).T
    assert np.allclose(S + I + R, 1000, rtol=1e-12, atol=0), "the sum is not N"


def check_commuter():
    matrix = [[900, 60, 9], [40, 200, 0], [0, 7, 30]]  # one large cell and six small ones
    commute_and_recount(matrix, exposed={0: 30, 1: 20}, params=BRISK, days=4, dt=0.5)


def check_walk():
    walk_and_recount(population=30, infected=4, nx=4, ny=4, p_recover=0.1, steps=10)


CHECKS = [check_sir, check_extinction, check_seiiar, check_ode, check_commuter, check_walk]


# Each error is a function in the place of a kernel's helper, which it gets as `right`.


def early_outbreak_loses_an_infected(right, stream, S, *others):
    left, I, gap = right(stream, S, *others)
    return left, I - (S - left > 99), gap


def early_outbreak_copies_a_susceptible(right, stream, S, *others):
    left, I, gap = right(stream, S, *others)
    return left + (S - left > 99), I, gap


def early_outbreak_loses_one_event(right, stream, S, *others):
    left, I, gap = right(stream, S, *others)
    return left, I - (S > 5 >= left), gap


def sir_copies_a_susceptible(right, sources, targets, moving, people):
    right(sources, targets, moving, people)
    people[0] += moving[0] > 99


def sir_loses_a_recovered_from_its_table(right, table, people, *others):
    fewer = people.copy()
    fewer[2] -= people[2] > 99
    right(table, fewer, *others)


def seiiar_loses_the_recovered(right, sources, targets, moving, people):
    right(sources, targets, moving, people)
    people[targets[4]] -= moving[4]


def census_copies_the_exposed(right, at_last_row, moved, arrows, present):
    right(at_last_row, moved, arrows, present)
    present[arrows.source[2]] += moved[2]


def ode_leaks(right, *arguments):
    dS, dI, dR = right(*arguments)
    return dS, dI, 0.999999 * dR


def small_cell_keeps_its_infected(right, susceptibles, samples, leaving):
    left = right(susceptibles, samples, leaving)
    susceptibles.people[leaving[: min(left, 1)]] += 1
    return left


def list_loses_a_patient(right, cells, arrows, moved):
    before = cells.length.copy()
    right(cells, arrows, moved)
    cells.length[:] -= cells.length > before


def commuter_falls_ill_at_home_by_day(right, cells, arrows, moved):
    right(cells._replace(place=cells.place[:, [0, 0]]), arrows, moved)


def large_cell_loses_an_exposed(right, sources, targets, moving, people):
    right(sources, targets, moving, people)
    people[targets[0]] -= moving[0] > 9


def walker_overwrites_another(right, crowd, slot, other):
    right(crowd, slot, other)
    crowd.walker[other] = crowd.walker[slot]
    return other


def case_stays_susceptible(right, crowd, histories, slot, onset):
    if slot:
        right(crowd, histories, slot, onset)
    else:
        walk._count_case(histories, crowd.walker[slot])


ERRORS = [
    (early_outbreak_loses_an_infected, extinction, "_step", check_extinction),
    (early_outbreak_copies_a_susceptible, extinction, "_step", check_extinction),
    (early_outbreak_loses_one_event, extinction, "_step", check_extinction),
    (sir_copies_a_susceptible, binomial_lanes, "move", check_sir),
    (sir_loses_a_recovered_from_its_table, binomial_lanes, "record", check_sir),
    (seiiar_loses_the_recovered, binomial_lanes, "move", check_seiiar),
    (census_copies_the_exposed, chain_binomial, "_count", check_commuter),
    (ode_leaks, fixed_steps, "sir", check_ode),
    (small_cell_keeps_its_infected, small_cells, "_take_out", check_commuter),
    (list_loses_a_patient, chain_binomial, "move_small_cells", check_commuter),
    (commuter_falls_ill_at_home_by_day, chain_binomial, "move_small_cells", check_commuter),
    (large_cell_loses_an_exposed, chain_binomial, "move", check_commuter),
    (walker_overwrites_another, lattice, "_swap", check_walk),
    (case_stays_susceptible, walk, "_expose", check_walk),
]


@pytest.fixture
def interpreted(monkeypatch):
    """Runs the kernels as Python, so that a planted error is neither compiled nor cached."""

    def with_fields_as_attributes(argument):
        has_fields = isinstance(argument, np.ndarray) and argument.dtype.names
        return argument.view(np.recarray) if has_fields else argument

    def as_python(kernel):
        def call(*arguments):
            with np.errstate(all="ignore"):  # compiled code wraps around and makes ∞ without a word
                return kernel.py_func(*map(with_fields_as_attributes, arguments))

        call.signatures = []
        return call

    monkeypatch.setattr("epipipe.kernels.lattice.math", np)  # whose log1p(-1) is −∞, as Numba's is
    for module in [one for name, one in sys.modules.items() if name.startswith("epipipe.kernels.")]:
        for name, one in list(vars(module).items()):
            if getattr(one, "targetoptions", {}).get("inline") == "always":  # a merged helper
                monkeypatch.setattr(module, name, one.py_func)
    monkeypatch.setattr("epipipe.engines.lanes.run_steps", as_python(binomial_lanes.run_steps))
    monkeypatch.setattr(walk, "_run", as_python(walk._run))
    monkeypatch.setattr("epipipe.engines.commuters.advance", as_python(chain_binomial.advance))
    monkeypatch.setattr(
        "epipipe.classic.ode.integrator", lambda *a: as_python(fixed_steps.integrator(*a))
    )


@pytest.mark.parametrize("check", CHECKS)
def test_people_are_conserved(check):
    check()


@pytest.mark.parametrize("check", CHECKS)
def test_the_interpreter_alone_fails_no_check(check, interpreted):
    check()


@pytest.mark.parametrize(("error", "module", "name", "check"), ERRORS)
def test_a_lost_or_copied_person_is_caught(error, module, name, check, interpreted, monkeypatch):
    right = getattr(module, name)
    monkeypatch.setattr(module, name, wraps(right)(partial(error, right)))
    with pytest.raises(AssertionError, match=r"recount|not N|backwards|than are|add up"):
        check()
