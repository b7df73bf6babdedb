"""No engine loses or duplicates a person, and an engine with such an error planted is caught."""

import sys

import numpy as np
import pytest

from epipipe import SEIIaR, integrate_system, simulate_sir
from epipipe.classic.stochastic import simulate_seiiar
from epipipe.kernels import binomial_lanes, chain_binomial, extinction, walk
from epipipe.kernels import fixed_steps as equations
from epipipe.kernels import fixed_steps as ode
from epipipe.kernels import lattice as crowd
from epipipe.kernels import small_cells as skip_sampling
from epipipe.kernels.streams import make_streams
from epipipe.kernels.variates import from_hazard
from support.conservation import (
    assert_sir_flows,
    by_run,
    commute_and_recount,
    forward_flows,
    walk_and_recount,
)
from support.planting import planted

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
ERRORS = {  # the check, the function and a module that calls it, its right and its wrong text
    "an early outbreak loses an infected": (
        *(check_extinction, extinction, "_step"),
        *("I + n_SI -", "I + n_SI - (n_SI > 99) -"),
    ),
    "an early outbreak copies a susceptible": (
        *(check_extinction, extinction, "_step"),
        *("S - n_SI,", "S - n_SI + (n_SI > 99),"),
    ),
    "an early outbreak loses one event": (
        *(check_extinction, extinction, "_step"),
        *("- 1\n", "- 1 - (S == 5)\n"),
    ),
    "SIR copies a susceptible": (
        *(check_sir, binomial_lanes, "_move"),
        *("-= count", "-= count - (arrow == 0 and count > 99)"),
    ),
    "SIR loses a recovery from its table": (
        *(check_sir, binomial_lanes, "record"),
        *("int(counts[place])", "int(counts[place]) - (entry == 2 and counts[place] > 99)"),
    ),
    "SEIIaR loses the recovered": (
        *(check_seiiar, binomial_lanes, "_move"),
        *("target[place] += count", "target[place] += count * (arrow != 4)"),
    ),
    "the census copies the exposed": (
        *(check_commuter, chain_binomial, "_count"),
        *("-= moved[place]", "-= moved[place] * (arrow != 2)"),
    ),
    "the ODE leaks": (check_ode, equations, "sir", ", recoveries\n", ", 0.999999 * recoveries\n"),
    "a small cell keeps its infected": (
        *(check_commuter, skip_sampling, "_take_out"),
        *("-= is_there", "-= is_there and i > 0"),
    ),
    "the list loses a patient": (
        *(check_commuter, chain_binomial, "move_small_cells"),
        *("+= len(people)", "+= len(people[1:])"),
    ),
    "a commuter falls ill at home by day": (
        *(check_commuter, chain_binomial, "move_small_cells"),
        *("cells.place[cell, 1]", "cells.place[cell, 0]"),
    ),
    "a large cell loses an exposed": (
        *(check_commuter, chain_binomial, "move_large_cells"),
        *(
            "target[cell] += moving[cell]",
            "target[cell] += moving[cell] - (arrow == 0 and moving[cell] > 9)",
        ),
    ),
    "a walker overwrites another": (
        *(check_walk, crowd, "_swap"),
        *("= crowd.walker[b], crowd.walker[a]", "= crowd.walker[b], crowd.walker[b]"),
    ),
    "a case stays susceptible": (check_walk, walk, "_expose", "S, E)", "S, E if slot else S)"),
}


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

    for module in (binomial_lanes, chain_binomial, ode, walk):
        monkeypatch.setattr(module, "is_set", lambda stop: stop[0])
    monkeypatch.setattr("epipipe.kernels.lattice.math", np)  # whose log1p(-1) is −∞, as Numba's is
    monkeypatch.setattr("epipipe.kernels.large_cells.math", np)
    for module in [one for name, one in sys.modules.items() if name.startswith("epipipe.kernels.")]:
        for name, one in list(vars(module).items()):
            if getattr(one, "targetoptions", {}).get("inline") == "always":  # a merged helper
                monkeypatch.setattr(module, name, one.py_func)
    monkeypatch.setattr("epipipe.engines.lanes.run_steps", as_python(binomial_lanes.run_steps))
    monkeypatch.setattr(walk, "_run", as_python(walk._run))
    monkeypatch.setattr("epipipe.engines.commuters.advance", as_python(chain_binomial.advance))
    monkeypatch.setattr("epipipe.classic.ode.integrator", lambda *a: as_python(ode.integrator(*a)))


@pytest.mark.parametrize("check", CHECKS)
def test_people_are_conserved(check):
    check()


@pytest.mark.parametrize("check", CHECKS)
def test_the_interpreter_alone_fails_no_check(check, interpreted):
    check()


@pytest.mark.parametrize("error", ERRORS)
def test_a_lost_or_duplicated_person_is_caught(error, interpreted, monkeypatch):
    check, module, name, right, wrong = ERRORS[error]
    monkeypatch.setattr(module, name, planted(getattr(module, name), right, wrong))
    with pytest.raises(AssertionError, match=r"recount|not N|backwards|than are|add up"):
        check()
