"""The C++ program and its binding, built by the solution's Makefile."""

import importlib.util
import io
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

from epipipe import integrate_system
from epipipe.fingerprint import PACKAGE

approx = pytest.approx
PROBLEM = (1000, 1, 0.2, 0.1, 300)  # N, I(0), β, γ, days

pytestmark = pytest.mark.skipif(
    not (shutil.which("make") and shutil.which("g++")), reason="needs make and g++"
)


def build(target, folder):
    shutil.copytree(PACKAGE / "assignments/hppc/solution", folder, dirs_exist_ok=True)
    command = ["make", target, "CXX=g++", "OPTIMISE=-O0", f"PYTHON={sys.executable}"]
    if sys.platform == "darwin":
        command.append("LDFLAGS=-undefined dynamic_lookup")
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / target


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    path = build("sir", tmp_path_factory.mktemp("program"))
    return lambda *words: subprocess.run([path, *map(str, words)], capture_output=True, text=True)


@pytest.fixture(scope="module")
def binding(tmp_path_factory):
    pytest.importorskip("pybind11")
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        pytest.skip("needs Python's headers")
    path = build("SIR_python.so", tmp_path_factory.mktemp("binding"))
    spec = importlib.util.spec_from_file_location("SIR_python", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.integrate_system


def table(done):
    assert done.returncode == 0, done.stderr
    return np.loadtxt(io.StringIO(done.stdout), ndmin=2)


def difference(dt, dtype):
    coarse, fine = (
        integrate_system(999, 1, 0, 0.2, 0.1, 1 / steps, 300 * steps, steps, dtype=dtype)
        for steps in (round(1 / dt), round(2 / dt))
    )
    return np.column_stack([coarse[:, 0], (fine - coarse)[:, 1:]])


def test_the_limits_converge_on_their_exact_values(program):
    def errors(dt):
        rows = map(str.split, program("limits", *PROBLEM, dt).stdout.splitlines())
        return {name: float(computed) - float(exact) for name, computed, exact in rows}

    coarse, fine = errors(0.1), errors(0.05)
    for name in ("beta=0", "gamma=0", "beta/gamma=0.5"):
        assert coarse[name] / fine[name] == approx(2, rel=0.02), name
    assert [coarse[name] for name in ("I0=0", "one_step", "S+I+R")] == approx([0] * 3, abs=1e-9)


@pytest.mark.parametrize("dt", [0.1, 4])
def test_a_run_equals_the_librarys(dt, program):
    expected = integrate_system(999, 1, 0, 0.2, 0.1, dt, round(300 / dt), 1)
    assert table(program("run", *PROBLEM, dt)) == approx(expected, rel=1e-10)


def test_the_difference_over_time_equals_the_librarys(program):
    assert table(program("diff", *PROBLEM, 0.5)) == approx(difference(0.5, np.float64), abs=1e-9)
    single = table(program("diff-float", *PROBLEM, 0.5))
    assert single == approx(difference(0.5, np.float32), abs=2e-3)


def test_float_stops_converging_where_the_librarys_does(program):
    dts = [1, 0.01, 1e-3, 1e-4]
    steps, double, single = table(program("converge", *PROBLEM, *dts)).T
    assert list(steps) == dts and single[1] < single[2] < single[3]
    for found, dtype, error in ((double, np.float64, 1e-6), (single, np.float32, 0.02)):
        expected = [np.abs(difference(dt, dtype)[:, 1:]).max() for dt in dts]
        assert found == approx(expected, rel=error)


@pytest.mark.parametrize(
    "words", [(), ("fly", *PROBLEM, 1), ("run", *PROBLEM, "x"), ("run", *PROBLEM, 0)]
)
def test_bad_arguments_get_an_error_and_the_usage(words, program):
    done = program(*words)
    assert (done.returncode, done.stdout) == (1, "") and "N I0 beta gamma days" in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        (1000, 1, 0, 0.245, 0.0738, 0.01, 10_000, 200),
        (499, 1, 500, 0.2, 0.1, 0.1, 25, 10),  # the last five steps make no row
        (5, 1, 0, 0.2, 0.1, 0.1, 0, 1),
    ],
)
def test_the_binding_equals_the_library(arguments, binding):
    assert binding(*arguments) == approx(integrate_system(*arguments), rel=1e-12)


def test_the_binding_refuses_a_row_every_zero_steps(binding):
    with pytest.raises(ValueError, match="return_every >= 1"):
        binding(S=999, I=1, R=0, beta=0.2, gamma=0.1, dt=0.1, n_times=10, return_every=0)
