import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epipipe.classic import theory
from epipipe.classic.ode import at_step_and_half, even_grid, grid_through, integrate, sweep_sir
from support import reference

METHODS = {"euler": 1, "rk4": 4}


def constant(time):
    return 1 + 0 * time


def seasons(time):
    return 1 + 0.5 * np.sin(time / 5)


def exact_sir(start, beta, gamma, time, factor=constant):
    def slope(t, y):
        infections = beta * factor(t) * y[0] * y[1] / sum(start)
        return [-infections, infections - gamma * y[1], gamma * y[1]]

    return solve_ivp(
        slope, time[[0, -1]], start, "DOP853", time, rtol=1e-13, atol=1e-13, max_step=0.5
    ).y


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", ["sir", "sis", "exponential"])
@pytest.mark.parametrize(("dtype", "within"), [(np.float64, 1e-12), (np.float32, 1e-5)])
def test_each_case_of_a_sweep_equals_the_textbook_method(model, method, dtype, within):
    ranges = [500, 1, 0, 0, 0.05], [1000, 50, 500, 1, 0.5]
    # 37 cases fill the vector loop and leave a remainder.
    S, I, R, beta, gamma = np.random.default_rng(0).uniform(*ranges, (37, 5)).T
    for factor in (None, seasons):
        options = {"model": model, "method": method, "dtype": dtype, "beta_factor": factor}
        sweep = integrate((S, I, R), beta, gamma, even_grid(10, 0.25), **options)
        assert sweep.states.dtype == dtype
        for k in range(37):
            expected = reference.ode(
                model,
                method,
                (S[k], I[k], R[k]),
                lambda t, k=k, factor=factor: beta[k] * (factor or constant)(t),
                gamma[k],
                dt=0.25,
                steps=40,
            )
            np.testing.assert_allclose(sweep.states[:, :, k].T, expected[::4], rtol=within)


@pytest.mark.parametrize("factor", [constant, seasons])
@pytest.mark.parametrize(("method", "order"), METHODS.items())
def test_the_error_has_the_methods_order(method, order, factor):
    start, steps = (999, 1, 0), [0.2, 0.1, 0.05, 0.025]
    exact = exact_sir(start, 0.2, 0.1, np.arange(101.0), factor)
    errors = [
        np.abs(solution.states[:, :, 0] - exact).max()
        for dt in steps
        for solution in [
            integrate(start, 0.2, 0.1, even_grid(100, dt), method=method, beta_factor=factor)
        ]
    ]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(order, abs=0.05)


def test_rows_can_lie_at_uneven_and_repeated_times():
    time = np.array([3, 3.01, 10, 10, 47.3, 80])
    solution = integrate((999, 1, 0), 0.3, 0.1, grid_through(time, 0.05), beta_factor=seasons)
    exact = exact_sir((999, 1, 0), 0.3, 0.1, np.unique(time), seasons)
    np.testing.assert_allclose(solution.states[:, :, 0], exact[:, [0, 1, 2, 2, 3, 4]], atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_the_halving_kernel_gives_the_same_bits_as_the_general_one(method):
    start = (1023, 1, 0)  # N is a power of two, so β/N rounds the same way in both
    for precision, pair in at_step_and_half(
        start, 0.2, 0.1, days=90, dt=0.01, method=method
    ).items():
        for which, dt in enumerate([0.01, 0.005]):
            alone = integrate(start, 0.2, 0.1, even_grid(90, dt), method=method, dtype=precision)
            np.testing.assert_array_equal(pair[:, which], alone.states[:, :, 0].T, strict=True)


def test_float32_drops_changes_below_half_its_last_digit():
    pairs = at_step_and_half((999, 1, 0), 0.2, 0.1, days=1, dt=1e-4, method="euler")
    assert pairs["float32"][1, 0, 0] == 999  # each step takes 2e-5, and 999 moves by 6e-5
    assert pairs["float64"][1, 0, 0] == pytest.approx(998.79, abs=0.01)


def test_a_sweep_keeps_its_accuracy_while_its_steps_lengthen():
    beta, gamma = np.array([[0.5, 0.05], [0.5, 0.2], [0.1, 0.2], [0, 0.1], [0.3, 0]]).T
    sweep = sweep_sir((999, 1, 0), beta, gamma, days=123)
    for k in range(5):
        exact = exact_sir((999, 1, 0), beta[k], gamma[k], np.arange(124.0))
        np.testing.assert_allclose(sweep.states[:, :, k], exact, rtol=0, atol=1e-6 * 1000)


@pytest.mark.parametrize("infected", [1, 50, 640])
@pytest.mark.parametrize(
    ("beta", "gamma"), [(0, 0.29), (0.27, 0.6), (1.1, 1), (0.6, 0.3), (3, 0.1)]
)
def test_a_sweep_of_one_case_is_as_accurate_without_faster_ones_beside_it(infected, beta, gamma):
    start = (1000 - infected, infected, 0)
    exact = exact_sir(start, beta, gamma, np.arange(61.0))
    found = sweep_sir(start, beta, gamma, days=60).states[:, :, 0]
    np.testing.assert_allclose(found, exact, rtol=0, atol=1e-6 * 1000)


@pytest.mark.parametrize(("r0", "infected"), [(2, 1e-3), (1.05, 1e-8), (12, 0.3)])
def test_the_peaks_time_by_theory_is_when_the_growth_stops(r0, infected):
    time = np.array([0, theory.peak_time(r0, infected)])
    S = exact_sir((1e6 * (1 - infected), 1e6 * infected, 0), r0, 1, time)[0, -1]
    assert r0 * S / 1e6 == pytest.approx(1, abs=1e-8)
