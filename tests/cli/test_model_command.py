from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from epipipe.cli.main import epipipe

MODEL = """
compartments: [S, I, R, V]
infected: [I]
parameters: {beta: 0.1, gamma: [0.1, 0.2], mu: 0}
transitions:
  birth: -> S at mu * N
  infection: S -> I at beta * mixing(I)
  recovery: I -> R at gamma
  death: I -> at mu
stages: {I: 3}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.yaml").write_text(MODEL)
    Path("c.csv").write_text(",old,young\nold,2,3\nyoung,1,8\n")


def run(words):
    return CliRunner().invoke(epipipe, ["model", *words.split()], catch_exceptions=False)


def test_the_equations_show_stages_arrivals_and_exits():
    lines = [" ".join(line.split()) for line in run("m.yaml --set mu=1/4").stdout.splitlines()]
    assert lines[1:6] == [
        "dS/dt = birth - infection",
        "dI[1]/dt = infection - 3 * (gamma + mu) * I[1]",
        "dI[k]/dt = 3 * (gamma + mu) * (I[k-1] - I[k]), for k = 2 to 3",
        "dR/dt = recovery",
        "dV/dt = 0",
    ]
    assert {"birth = mu * N", "death = 3 * mu * I[3]", "mu = 0.25", "gamma = [0.1, 0.2]"} < {*lines}
    assert lines[-1] == "R0 needs --groups, since gamma has a value for each group."


def test_r0_is_the_dominant_eigenvalue():
    assert run("seiiar --set beta=1").stdout.endswith(f"R0 = {7 * (0.6 + 0.4 * 0.1):.4g}\n")
    people, contacts, gamma = np.array([750, 250]), np.array([[8, 1], [3, 2]]), np.array([0.1, 0.2])
    r0 = max(np.linalg.eigvals(0.1 * people[:, None] * contacts / people / gamma))
    assert (
        f"R0 = {r0:.4g}, with 2" in run("m.yaml --groups young=750,old=250 --contacts c.csv").stdout
    )


def test_why_there_is_no_r0():
    assert "R0 is infinite" in run("sir --set gamma=0").stdout
    Path("m.yaml").write_text(MODEL.replace("infected: [I]", ""))
    result = run("m.yaml --set gamma=1")
    assert result.exit_code == 0 and "R0 needs a section such as `infected" in result.stdout


def test_the_diagram():
    assert run("m.yaml --plot a.png").exit_code == 0 and imread("a.png").std() > 0


def test_errors_of_the_file():
    Path("m.yaml").write_text(MODEL.replace("beta *", "beta * S *"))
    assert run("m.yaml").stderr.startswith("Error: m.yaml, line 7")
    Path("m.yaml").write_text(MODEL.replace("at gamma", "at gama").replace("{I: 3}", "{E: 3}"))
    result = run("m.yaml --plot a.png")
    assert result.exit_code == 1 and result.stderr.startswith("Error: m.yaml has 2 errors:")
    assert not result.stdout and not Path("a.png").exists()
