"""Ctrl-C ends a single run that would take hours, and leaves no thread at work."""

import signal
import threading

import numpy as np
import pytest

from epipipe import (
    SEIIaR,
    integrate_system,
    simulate,
    simulate_commuter,
    simulate_sir,
    simulate_walk,
)
from epipipe.classic.stochastic import simulate_outcomes, simulate_seiiar
from epipipe.engines.ensemble import run_stoppably

PEOPLE, PATIENCE = 10**9, 10
# With n = 0 each is only compiled. The commuters are the shortest, at about a minute.
ENDLESS = {
    "ode": lambda n: integrate_system(9, 1, 0, 0.2, 0.1, 1e-9, n * 10**13, 10**13),
    "sir": lambda n: simulate_sir(PEOPLE, 99, beta=0.3, tau=9, dt=1e-9, days=n * 99),
    "outcomes": lambda n: simulate_outcomes(
        PEOPLE, n, beta=0, tau=1e15, dt=1e-3, takeoff=9, runs=1
    ),
    "seiiar": lambda n: simulate_seiiar(PEOPLE, 99, params=SEIIaR(), days=n * 99, dt=1e-9, runs=1),
    "commuter": lambda n: simulate_commuter(
        np.full((400, 400), 10**4), exposed={0: 999}, days=n * 500
    ),
    "declared, binomial": lambda n: simulate("sis", days=9, dt=1e-9 if n else 0.1, runs=3),
    "declared, exact": lambda n: simulate(
        "sis", method="exact", parameters={"size": n * 10**7 + 10}, days=999, runs=3
    ),
    "walk": lambda n: simulate_walk(10**6, nx=2000, ny=2000, steps=n * 10**6),
}


@pytest.mark.parametrize("run", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_ends_a_kernel(run):
    run(0)
    before, workers = set(threading.enumerate()), set()

    def interrupt_once_at_work(*_):
        workers.update(set(threading.enumerate()) - before)
        if workers:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGALRM, interrupt_once_at_work)
    signal.setitimer(signal.ITIMER_REAL, 0.3, 0.3)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(1)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)
    for worker in workers:
        worker.join(PATIENCE)
        assert not worker.is_alive()


def test_ctrl_c_ends_a_declared_ode():
    """It is solved on the main thread, and the interrupt must come out of SciPy's solver."""
    wave = {"compartments": ["X"], "transitions": {"arrival": "-> X at 2 + sin(t)"}}
    simulate(wave, method="ode", days=1)
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    try:
        with pytest.raises(KeyboardInterrupt):
            simulate(wave, method="ode", days=1000, dt=1e-6)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


def test_an_error_in_one_thread_is_raised_and_stops_the_others():
    has_stopped = threading.Event()

    def work(task, stop):
        if task == "fail":
            raise MemoryError
        while not stop[0]:
            has_stopped.wait(0.001)
        has_stopped.set()

    with pytest.raises(MemoryError):
        run_stoppably(work, ["wait", "fail"], threads=2)
    assert has_stopped.wait(PATIENCE)
