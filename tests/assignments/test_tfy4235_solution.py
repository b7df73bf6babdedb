"""The exam's short solution, and the notebook that is made of it."""

import ast
import json
import re

import numpy as np
import pytest

from epipipe.assignments.tfy4235.solution.commuter import work_from_home
from epipipe.assignments.tfy4235.solution.deterministic import final_size, solve_sir
from epipipe.assignments.tfy4235.solution.seiiar import Disease, simulate_seiiar
from epipipe.assignments.tfy4235.solution.stochastic import extinction_probability
from epipipe.classic import reference_ode, theory
from epipipe.fingerprint import PACKAGE
from support.far_settings import FAR
from support.handouts import run_notebook, write_notebook
from support.pipeline import QUICK, REAL_DATA, needs_real_data, valid_config

SMALL = {
    "dt": 0.5,
    "ode": {"dt": 0.5},
    "timestep": {"dts": [0.5, 0.1], "runs": 100},
    "isolation": {"points": 11, "runs": 500},
    "marking": {"runs_asked": 3},
}


def test_the_ode_solver_is_of_fourth_order():
    start = [0.9999, 1e-4, 0]
    exact = reference_ode.scipy_sir(start, 0.25, 0.1, [0, 60])[-1]
    coarse, fine = (abs(solve_sir(start, 0.25, 10, 60, dt)[:, -1] - exact).max() for dt in (1, 0.5))
    assert fine < 1e-6
    assert coarse / fine == pytest.approx(16, rel=0.1)


@pytest.mark.parametrize("r0", [0, 0.5, 1, 1.01, 2.5, 40])
def test_the_final_size_is_that_of_the_closed_form(r0):
    S = theory.final_susceptible(r0)
    assert final_size(r0) == pytest.approx((S, 1 - S), abs=1e-9)


@pytest.mark.parametrize("infected", [1, 3])
def test_the_extinction_probability_is_that_of_the_branching_process(infected):
    start, runs, rng = [100_000, infected, 0], 20_000, np.random.default_rng(1)
    q = theory.extinction_probability(0.25, 10, 1) ** infected
    found = extinction_probability(start, 0.25, 10, 1, runs, rng, major=30)
    assert found == pytest.approx(q, abs=3 * np.sqrt(q * (1 - q) / runs))


def test_the_seiiar_model_keeps_its_people_and_ends_at_the_final_size():
    p, rng = Disease(1.1, 0.5, 0.2, 0.7, 2, 4), np.random.default_rng(1)
    runs = simulate_seiiar([999_000, 1000, 0, 0, 0], p, 250, 0.25, 10, rng)
    assert (runs.sum(axis=0) == 1_000_000).all()
    r0 = 1.1 * (0.7 * 0.5 + 0.3 * 0.2) * 0.25 / (1 - np.exp(-0.25 / 4))
    assert runs[0, -1].mean() / 1e6 == pytest.approx(theory.final_susceptible(r0, 1e-3), abs=1e-3)


def test_working_from_home_rounds_a_half_to_even_and_keeps_the_residents():
    matrix = np.array([[7, 5, 15], [25, 0, 26], [4, 0, 100]])
    assert work_from_home(matrix, 10).tolist() == [[25, 0, 2], [2, 46, 3], [0, 0, 104]]
    assert (work_from_home(matrix, 1) == matrix).all()


def small_notebook(folder, *changes):
    return write_notebook("tfy4235", valid_config(QUICK, {"tfy4235": SMALL}, *changes), folder)


def number_in(printed, pattern):
    return float(re.search(pattern.replace("#", r"(-?[\d.,]*\d)"), printed)[1].replace(",", ""))


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    path = small_notebook(tmp_path_factory.mktemp("notebook"))
    matrix = np.array([[5000, 900], [900, 5000]])  # which is quicker than Norway
    np.savetxt(path.with_name("synthetic_matrix.csv"), matrix, "%d", ",")
    return run_notebook(path, NORWAY_FILE="synthetic_matrix.csv")


@pytest.mark.parametrize(
    ("pattern", "expected", "tolerance"),
    [
        (r"S\(∞\) = #", 0.1074, 1e-4),
        ("The peak of I is #", 0.234, 1e-3),
        ("Growth rate up to day 15: #", 0.15, 5e-4),
        ("below 0.2 is #", 0.228, 1e-3),
        ("Vaccinate #", 0.6, 1e-3),
        (r"\n +0.5 +#%", 3.9, 0.5),
        (r"\n +0.1 +#%", 0.8, 0.5),
        ("Growth rate of the mean up to day 15: #", 0.15, 0.05),
        (r"\n +1 +# .* to ", 0.376, 0.05),
        (r"\n +2 +# .* to ", 0.141, 0.04),
        ("R0 is #", 2.46, 0.01),
        ("SEIIaR: .* ends at #", 0.899, 0.005),
        ("r_s below #", 0.35, 0.015),
        ("Town 1: .* on day #", 59, 8),
        ("Town 2: .* on day #", 92, 8),
        ("Everyone commutes: .* peaks at #", 0.165, 0.005),
        ("Town 6: .* on day #", 147, 8),
    ],
)
def test_the_notebook_prints_the_right_answers(printed, pattern, expected, tolerance):
    assert number_in(printed, pattern) == pytest.approx(expected, abs=tolerance)


def test_the_notebook_says_that_its_matrix_is_synthetic(printed):
    assert "is synthetic" in printed
    assert "180 of 11,800 people commute" in printed


@needs_real_data
def test_the_notebook_finds_the_delay_in_norway(tmp_path):
    path = small_notebook(tmp_path, {"data_dir": str(REAL_DATA)})
    printed = run_notebook(path, RUNS=2, DAYS=125, TRIAL_DTS=[], ISOLATION_POINTS=2)
    assert "889,840 of 2,673,248 people" in printed
    assert "86,225 of 2,673,248 people" in printed
    assert number_in(printed, "delays that by #") == pytest.approx(31, abs=7)
    assert "synthetic" not in printed


@pytest.mark.parametrize("settings", [name for name in FAR if "tfy4235" in FAR[name]])
def test_the_notebook_copes_without_an_outbreak_and_without_its_data(settings, tmp_path):
    printed = run_notebook(small_notebook(tmp_path, FAR[settings]), NORWAY_FILE="missing.csv")
    assert "does not grow even if nobody is vaccinated" in printed
    assert "does not cross zero" in printed
    assert "Skipping 2E b and c, because missing.csv" in printed


def test_the_script_holds_the_default_settings(tmp_path):
    """It runs as it is too, and must then solve the same exam as the notebook."""

    def constants(source):
        statements = [one for one in ast.parse(source).body if isinstance(one, ast.Assign)]
        return {ast.unparse(one.targets[0]): ast.unparse(one.value) for one in statements}

    cells = json.loads(write_notebook("tfy4235", valid_config(), tmp_path).read_text())["cells"]
    (cell,) = (one for one in cells if "parameters" in one["metadata"].get("tags", ()))
    filled_in = constants("".join(cell["source"]))
    script = constants((PACKAGE / "assignments/tfy4235/solution/notebook.py").read_text("utf-8"))
    assert len(filled_in) > 30
    assert filled_in.items() <= script.items()
