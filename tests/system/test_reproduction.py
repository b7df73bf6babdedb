"""R0 by the next-generation matrix, against closed forms."""

import math

import numpy as np
import pytest

from epipipe import simulate
from epipipe.system.reproduction import basic_reproduction_number
from support.countries import CONTACTS
from support.systems import system_of

GROUPS = {"child": 200, "adult": 500, "old": 300}


def model(compartments, infected, more=None, **transitions):
    sections = {"compartments": compartments.split(), "infected": infected.split()}
    return sections | {"transitions": transitions} | (more or {})


def r0(source, **keywords):
    return basic_reproduction_number(system_of(source, **keywords))


INFECTION = "S -> I at 0.6 * mixing(I)"
CASES = {
    "sir": ("sir", 2.5),
    "sis": ("sis", 2.5),
    "seir": ("seir", 2.5),
    "seiiar": ("seiiar", 0.55 * 7 * (0.6 + 0.4 * 0.1)),
    "death while latent, in three stages": (
        model(
            *("S E I", "E I", {"stages": {"E": 3, "I": 2}}),
            infection="S -> E at 0.6 * I / N",
            onset="E -> I at 0.3",
            death="E -> at 0.1",
            recovery="I -> at 0.2",
        ),
        0.3 / 0.4 * 0.6 / 0.2,
    ),
    "relapse": (
        model("S I L", "I L", a=INFECTION, b="I -> L at 0.2", c="L -> I at 0.1", d="L -> at 0.3"),
        0.6 / 0.2 / (1 - 0.25),
    ),
    "mass action": (
        model("S I", "I", {"initial": {"S": 990, "I": 10}}, a="S -> I at I / 500", b="I -> at 0.5"),
        4,
    ),
    "imports are no offspring": (
        model("S I", "I", a=INFECTION + " + 1e-4", b="-> I at 5", c="I -> at 0.2"),
        3,
    ),
    "a leaky vaccine": (
        model(
            *("S V I", "I", {"initial": {"S": 250, "V": 750}}),
            infection=INFECTION,
            breakthrough="V -> I at 0.2 * 0.6 * mixing(I)",
            recovery="I -> at 0.2",
        ),
        3 * (0.25 + 0.75 * 0.2),
    ),
    "Ross and Macdonald": (
        model(
            *("H M IH IM", "IH IM", {"initial": {"H": 100, "M": 900}}),
            bitten="H -> IH at 0.3 * IM / (H + IH)",
            biting="M -> IM at 0.2 * IH / (H + IH)",
            recovery="IH -> H at 0.1",
            death="IM -> M at 0.5",
        ),
        math.sqrt(0.3 * 0.2 * 9 / (0.1 * 0.5)),
    ),
    "no recovery": (model("S I", "I", a=INFECTION), math.inf),
}


@pytest.mark.parametrize("case", CASES)
def test_r0_has_its_closed_form(case):
    source, expected = CASES[case]
    assert r0(source) == pytest.approx(expected, rel=1e-5)


def test_with_contacts_it_is_the_largest_eigenvalue():
    beta, gamma = np.array([0.1, 0.2, 0.4]), np.array([0.5, 0.2, 0.1])
    offspring = beta[:, None] * sum(CONTACTS.values()) / gamma
    found = r0("sir", groups=GROUPS, contacts=CONTACTS, parameters={"beta": beta, "gamma": gamma})
    assert found == pytest.approx(np.linalg.eigvals(offspring).real.max(), rel=1e-6)


def test_without_contacts_it_is_the_mean_over_the_groups():
    found = r0("sir", groups=GROUPS, parameters={"gamma": [0.5, 0.25, 0.1]})
    assert found == pytest.approx(0.2 * 0.5 + 0.5 * 1 + 0.3 * 2.5, rel=1e-6)


@pytest.mark.parametrize("target", [0.98, 1.02])
def test_the_ode_grows_just_if_r0_is_above_1(target):
    how = {"groups": GROUPS, "contacts": CONTACTS, "initial": {"E": 1e-6}, "method": "ode"}
    parameters = {"beta": 1, "gamma": [0.5, 0.2, 0.1]}
    parameters["beta"] = target / r0("seir", parameters=parameters, **how)
    I = simulate("seir", parameters=parameters, by=[], **how).I
    assert (I[180] > I[170]) == (target > 1)
