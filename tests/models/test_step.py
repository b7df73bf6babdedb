"""The warning of a step that shifts R0."""

import re
import warnings

import pytest

from epipipe import SEIIaR, simulate_commuter, simulate_sir
from epipipe.models.theory import final_susceptible
from support.inputs import run

COMMAND = "commuter one_town.csv --exposed Alvik=100 --beta 0.9 --tau-e 1 --tau-i 2.5 --runs 20"


def attack_rate(result):
    return float(re.search(r"attack rate +([\d.]+)", result.stdout)[1]) / 100


def test_the_stated_shift_is_the_simulated_one_and_the_named_step_will_do():
    coarse, r0 = run(f"{COMMAND} --dt 0.5"), 0.9 * 0.64 * 2.5
    shift, step = re.search(r"R0 ([\d.]+) % too high. With (--dt \S+)", coarse.stderr).groups()
    shifted = 1 - final_susceptible(r0 * (1 + float(shift) / 100), 0.001)
    assert attack_rate(coarse) == pytest.approx(shifted, abs=0.005)
    fine = run(f"{COMMAND} {step}")
    assert "coarse" not in fine.stderr and attack_rate(fine) < 1 - final_susceptible(1.03 * r0)


SIMULATORS = [
    lambda tau, beta: simulate_sir(9, 1, beta=beta, tau=tau, days=1),
    lambda tau, beta: simulate_commuter(
        [[9]], exposed={0: 1}, params=SEIIaR(beta, tau_i=tau), days=1
    ),
]


@pytest.mark.parametrize("simulate", SIMULATORS, ids=["sir", "commuter"])
def test_the_library_warns_from_3_per_cent(simulate):
    with pytest.warns(UserWarning, match=r"R0 3\.2 % too high. With dt=0\.05 that is 1\.6 %"):
        simulate(tau=1.6, beta=1)
    with warnings.catch_warnings(action="error"):
        simulate(tau=1.7, beta=1)
        simulate(tau=1.6, beta=0)
