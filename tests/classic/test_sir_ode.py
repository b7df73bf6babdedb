import tracemalloc

import numpy as np
import pytest

from epipipe import integrate_system
from epipipe.classic import theory
from epipipe.classic.ode import peak_infected, solve_sir
from support import reference

USUAL = {"S": 999, "I": 1, "R": 0, "beta": 0.2, "gamma": 0.1, "dt": 0.1}


@pytest.mark.parametrize(("n_times", "every", "rows"), [(300, 10, 31), (309, 10, 31), (0, 1, 1)])
def test_integrate_system_keeps_every_so_many_euler_steps(n_times, every, rows):
    table = integrate_system(900, 40, 60, 0.3, 0.1, 0.1, n_times, every)
    expected = reference.ode(
        "sir", "euler", (900, 40, 60), lambda _: 0.3, 0.1, dt=0.1, steps=n_times
    )
    assert table.shape == (rows, 4)
    np.testing.assert_allclose(table[:, 0], 0.1 * every * np.arange(rows))
    np.testing.assert_allclose(table[:, 1:], expected[::every], rtol=1e-12)


def test_integrate_system_has_both_methods_and_precisions():
    def susceptible(**options):
        return integrate_system(**USUAL, n_times=6000, return_every=6000, **options)[-1, 1]

    assert (susceptible(), susceptible(method="rk4")) == pytest.approx((202.29, 202.85), abs=0.01)
    assert 0 < abs(susceptible(dtype=np.float32) - susceptible()) < 0.05
    assert susceptible(dtype="float32") == susceptible(dtype=np.float32)


def test_memory_goes_with_the_rows_and_not_with_the_steps():
    integrate_system(**USUAL, n_times=1, return_every=1)  # compiles
    tracemalloc.start()
    table = integrate_system(**USUAL | {"dt": 1e-5}, n_times=10**7, return_every=10**6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table[-1, 0] == pytest.approx(100) and peak < 100_000


def test_integrate_system_warns_of_a_step_that_goes_negative():
    with pytest.warns(RuntimeWarning, match="dt = 30 is too long"):
        integrate_system(**USUAL | {"dt": 30}, n_times=100, return_every=1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"S": -1}, "S should be"),
        ({"S": 0, "I": 0}, r"S \+ I \+ R should be"),
        ({"beta": float("nan")}, "beta should be"),
        ({"dt": 0}, "dt should be"),
        ({"n_times": 2.5}, "n_times should be"),
        ({"n_times": 10**12}, "raise return_every"),
        ({"return_every": 0}, "return_every should be"),
        ({"return_every": 10**30}, "at most"),
        ({"method": "heun"}, "'euler' or 'rk4'"),
        ({"dtype": int}, "'float64' or 'float32'"),
    ],
)
def test_integrate_system_names_a_bad_argument(change, cause):
    with pytest.raises(ValueError, match=cause):
        integrate_system(**USUAL | {"n_times": 10, "return_every": 1} | change)


def test_the_exams_solver_works_in_fractions_and_tau():
    table = solve_sir(0.01, 0.2, beta=0.4, tau=8, days=50, dt=0.25).table()
    expected = reference.ode(
        "sir", "rk4", (0.79, 0.01, 0.2), lambda _: 0.4, 1 / 8, dt=0.25, steps=200
    )
    np.testing.assert_allclose(table[["S", "I", "R"]], expected[::4], rtol=0, atol=1e-13)


def test_peaks_are_found_however_late_they_come():
    betas = [0, 0.05, 0.101, 0.11, 0.25, 0.9]
    expected = [theory.peak_infected(10 * beta, 1e-6) for beta in betas]
    np.testing.assert_allclose(
        peak_infected(1e-6, beta=betas, tau=10, dt=0.05), expected, rtol=1e-5
    )


def test_a_step_too_long_for_the_rates_is_refused():
    with pytest.raises(ValueError, match="beta up to 80 and tau down to 10; choose a shorter step"):
        solve_sir(1e-4, beta=80, tau=10, days=20, dt=0.5)
