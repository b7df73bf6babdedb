"""The library and every command but `run` work without what Windows lacks."""

import os
import subprocess
import sys

import pytest

import epipipe
from epipipe.cli.main import epipipe as commands

LIKE_WINDOWS = """
import os, signal, sys, warnings
import psutil  # its Linux half needs what its Windows half does not

for name in ("fcntl", "resource", "pwd", "grp"):
    sys.modules[name] = None
for name in ("sysconf", "sched_getaffinity", "fork", "getuid", "killpg", "statvfs"):
    vars(os).pop(name, None)
for name in ("SIGPIPE", "SIGKILL", "SIGALRM", "SIGHUP", "setitimer"):
    vars(signal).pop(name, None)
warnings.filterwarnings("ignore", "only soft file lock")  # on Windows, filelock has its own
warnings.filterwarnings("error", category=EncodingWarning, module="epipipe")
warnings.filterwarnings("ignore", category=EncodingWarning, module=".*memory")  # it reads digits
"""
MODEL = """
compartments: [S, I]
parameters: {β: 0.3}
transitions: {infection: S → I at β * mixing(I)}
initial: {S: 99, I: 1}
observations: {I_observed: Poisson(I)}
priors: {β: "Uniform(0, 1)"}
"""
CALLS = {
    "SEIIaR": "SEIIaR(beta=0.4)",
    "calibrate": "posterior = calibrate('model.yaml', 'cases.csv', effective_draws=200)",
    "Posterior": "Posterior.save(posterior, 'posterior.parquet')",
    "load_posterior": "assert 'β' in load_posterior('posterior.parquet').draws",
    "log_likelihood": "log_likelihood('model.yaml', 'cases.csv', method='ode')",
    "forecast": "found = forecast('model.yaml', 'cases.csv', horizon=1, effective_draws=200)",
    "Forecasts": "Forecasts.observed(found)",
    "fit_sir": "fit_sir('outbreak.csv')",
    "integrate_system": "integrate_system(99, 1, 0, 0.4, 0.1, 0.1, 20, 10)",
    "load_model": "assert 'β' in load_model('model.yaml').parameters",
    "plot_fit": "plot_fit(fit_sir('outbreak.csv')).savefig('fit.png')",
    "plot_posterior": "plot_posterior(posterior, 1).savefig('posterior.png')",
    "plot_simulation": "plot_simulation(posterior.forecast(2)).savefig('runs.png')",
    "read_matrix": "assert read_matrix('towns.csv').names == ('Łódź', 'Tromsø')",
    "simulate": "simulate('model.yaml', groups={'små': 50, 'old': 50}, contacts='contacts.csv')",
    "simulate_commuter": "simulate_commuter([[90, 9], [5, 70]], exposed={0: 5}, runs=2, threads=2)",
    "simulate_sir": "simulate_sir(99, 1, beta=0.4, tau=7)",
    "simulate_walk": "simulate_walk(steps=5)",
}
COMMANDS = [
    "init",
    "matrix towns.csv",
    "commuter towns.csv --exposed 0=5 --days 9 --output runs.parquet --plot runs.png",
    "commuter towns.csv --exposed 0=5 --days 9 --output runs.csv",
    "model model.yaml --groups små=50,old=50 --contacts contacts.csv --plot flows.svg",
    "simulate model.yaml --matrix towns.csv --initial I:0=5 --schedule changes.yaml -o runs.csv",
    "fit outbreak.csv --plot fit.pdf",
    "calibrate model.yaml cases.csv --effective-draws 200 --forecast 1",
    "likelihood model.yaml cases.csv --method ode -o parts.csv",
    "forecast model.yaml cases.csv --effective-draws 200 --horizon 1",
    "walk --steps 5",
    "sis 1.5 0.9",
    "euler",
]


@pytest.fixture
def like_windows(tmp_path):
    """Runs code with standard output in a code page, as a pipe or a file has it there."""
    (tmp_path / "towns.csv").write_text(",Łódź,Tromsø\nŁódź,900,40\nTromsø,7,500\n", "utf-8")
    (tmp_path / "model.yaml").write_text(MODEL, "utf-8")
    (tmp_path / "contacts.csv").write_text(",små,old\nsmå,2,1\nold,1,1\n", "utf-8")
    (tmp_path / "changes.yaml").write_text("- {day: 3, β: 0.1, towns: [Łódź]}", "utf-8")
    (tmp_path / "cases.csv").write_text("time,I_observed\n1,1\n2,3\n", "utf-8")
    rows = epipipe.integrate_system(995, 5, 0, 0.4, 0.1, 0.05, 1200, 40, method="rk4")
    lines = ["time,S,I,R", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "outbreak.csv").write_text("\n".join(lines), "utf-8")

    def run(code, *arguments):
        command = [sys.executable, "-Xwarn_default_encoding", "-c", LIKE_WINDOWS + code, *arguments]
        variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True)
        assert done.returncode == 0, done.stderr.decode("cp1252")

    return run


def test_nothing_is_left_out():
    assert set(CALLS) == set(epipipe.__all__)
    with_the_pipeline = {"run", "mark"}
    assert {words.split()[0] for words in COMMANDS} == set(
        commands.list_commands(None)
    ) - with_the_pipeline


def test_every_public_function(like_windows):
    like_windows("\n".join(["from epipipe import *", *CALLS.values()]))


IN_TURN = """
from epipipe.cli.main import main
for words in sys.argv[1:]:
    sys.argv[1:] = words.split()
    try:
        main()
    except SystemExit as end:
        assert not end.code, words
"""


def test_every_command(like_windows):
    like_windows(IN_TURN, *COMMANDS)
