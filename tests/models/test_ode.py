import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epipipe.models import theory
from epipipe.models.sir_ode import peak_infected, solve_sir
from support import literal


def test_a_sweep_equals_the_textbook_method_case_by_case():
    rng = np.random.default_rng(0)
    I, R, beta, tau = rng.uniform([1e-4, 0, 0, 2], [0.1, 0.5, 1, 12], (11, 4)).T
    sweep = solve_sir(I, R, beta=beta, tau=tau, days=50, dt=0.25)
    for k in range(11):
        expected = literal.rk4(
            1 - I[k] - R[k], I[k], R[k], beta=beta[k], tau=tau[k], days=50, dt=0.25
        )
        np.testing.assert_allclose(sweep.table(k)[["S", "I", "R"]], expected, rtol=0, atol=1e-13)


def test_the_error_is_of_fourth_order():
    def slope(_, y):
        return [-0.25 * y[0] * y[1], 0.25 * y[0] * y[1] - y[1] / 10]

    exact = solve_ivp(slope, (0, 60), [0.9999, 1e-4], "DOP853", rtol=1e-13, atol=1e-16).y[0, -1]
    steps = [0.5, 0.25, 0.125, 0.0625]
    errors = [
        abs(solve_sir(1e-4, beta=0.25, tau=10, days=60, dt=dt).S[-1, 0] - exact) for dt in steps
    ]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(4, abs=0.05)


def test_peaks_are_found_however_late_they_come():
    betas = [0, 0.05, 0.101, 0.11, 0.25, 0.9]
    expected = [theory.peak_infected(10 * beta, 1e-6) for beta in betas]
    np.testing.assert_allclose(
        peak_infected(1e-6, beta=betas, tau=10, dt=0.05), expected, rtol=1e-5
    )


def test_a_step_too_long_for_the_rates_is_refused():
    with pytest.raises(ValueError, match="choose a shorter step"):
        solve_sir(1e-4, beta=80, tau=10, days=20, dt=0.5)
