"""No engine loses or duplicates a person, and an engine with such an error planted is caught."""

import numpy as np
import pytest

from epipipe import SEIIaR, integrate_system, simulate_sir
from epipipe.kernels import commuter, crowd, equations, ode, seiiar, sir, skip_sampling, walk
from epipipe.models.seiiar import simulate_seiiar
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
    """R is what S and I leave, so a lost person looks like a recovery unless nobody can recover."""
    for start in ((12, 2, 3), (5000, 50, 3)):  # event by event, and by binomial draws
        assert_sir_flows(simulate_sir(*start, beta=0.8, tau=3, days=15, dt=1, runs=3), dt=1)
        table = simulate_sir(*start, beta=0.8, tau=1e300, days=15, dt=1, runs=3)
        assert (table.R == 3).all(), "R changes without recoveries"


def check_seiiar():
    """This kernel keeps all five compartments, so their sum is a real check."""
    table = simulate_seiiar(300, 20, params=BRISK, days=8, dt=0.5, runs=2)
    S, E, I, Ia, R = by_run(table, ["S", "E", "I", "Ia", "R"])
    assert (S + E + I + Ia + R == 300).all(), "the sum is not N"
    forward_flows(S, E, I + Ia, R)


def check_ode():
    """So does this one."""
    _, S, I, R = integrate_system(990, 10, 0, 0.4, 0.1, 0.5, 60, 2).T
    assert np.allclose(S + I + R, 1000, rtol=1e-12, atol=0), "the sum is not N"


def check_commuter():
    matrix = [[900, 60], [40, 200]]  # one large cell and three small ones
    commute_and_recount(matrix, exposed={0: 30, 1: 20}, params=BRISK, days=4, dt=0.5)


def check_walk():
    walk_and_recount(population=30, infected=4, nx=4, ny=4, p_recover=0.1, steps=10)


CHECKS = [check_sir, check_seiiar, check_ode, check_commuter, check_walk]
ERRORS = {  # the check, the function and a module that calls it, its right and its wrong text
    "SIR loses an infected": (check_sir, sir, "_step", "I + n_SI -", "I + n_SI - (n_SI > 99) -"),
    "SIR copies a susceptible": (check_sir, sir, "_step", "S - n_SI,", "S - n_SI + (n_SI > 99),"),
    "SIR loses one event": (check_sir, sir, "_step", "- 1\n", "- 1 - (S == 5)\n"),
    "SEIIaR loses the recovered": (check_seiiar, seiiar, "_advance", "n_IR + n_IaR", "n_IR"),
    "SEIIaR copies the exposed": (check_seiiar, seiiar, "_advance", "n_SE - n_onset", "n_SE"),
    "the ODE leaks": (check_ode, equations, "sir", ", recoveries\n", ", 0.999999 * recoveries\n"),
    "a small cell keeps its infected": (
        *(check_commuter, skip_sampling, "_infect"),
        *("-= is_susceptible", "-= is_susceptible and i > 0"),
    ),
    "the list loses a patient": (
        *(check_commuter, commuter, "step_patients"),
        *("+= len(newly_ill)", "+= len(newly_ill[1:])"),
    ),
    "a large cell loses an exposed": (
        *(check_commuter, commuter, "step_large_cells"),
        *("+= n_SE - n_EI", "+= n_SE - (n_SE > 9) - n_EI"),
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

    def as_python(kernel):
        def call(first, *rest):
            with np.errstate(all="ignore"):  # compiled code wraps around and makes ∞ without a word
                kernel.py_func(first.view(np.recarray) if first.dtype.names else first, *rest)

        call.signatures = []
        return call

    for module in (sir, seiiar, ode, commuter, walk):
        monkeypatch.setattr(module, "is_set", lambda stop: stop[0])
    monkeypatch.setattr("epipipe.kernels.lattice.math", np)  # whose log1p(-1) is −∞, as Numba's is
    for module in (commuter, walk):
        monkeypatch.setattr(module, "_run", as_python(module._run))
    monkeypatch.setattr("epipipe.models.sir.run_sir", as_python(sir.run_sir))
    monkeypatch.setattr("epipipe.models.seiiar.run_seiiar", as_python(seiiar.run_seiiar))
    monkeypatch.setattr("epipipe.models.ode.integrator", lambda *a: as_python(ode.integrator(*a)))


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
    with pytest.raises(AssertionError, match=r"recount|not N|R changes|backwards|than are|add up"):
        check()
