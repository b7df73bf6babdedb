"""The compiled rates are those of the expressions, and one that cannot be used is named."""

import re

import numba
import numpy as np
import pytest

from epipipe import simulate
from epipipe.engines import compiled
from epipipe.errors import InputError
from epipipe.model.expressions import ARITHMETIC, COMPARISONS, FUNCTIONS
from epipipe.system.reproduction import Town
from support.cells import CELLS, make_cells
from support.countries import AGES, CONTACTS
from support.systems import system_of

METHODS = pytest.mark.parametrize("method", ["binomial", "exact", "ode"])
LEAVES = ("A", "B", "D", "N", "t", "p", "q", "pi", "0", "2", "0.5", "1e-3")
FORMS = (
    *(f"(# {symbol} #)" for symbol in [*ARITHMETIC, *COMPARISONS]),
    *(f"{name}(#, #)" if name in ("min", "max") else f"{name}(#)" for name in FUNCTIONS),
    *("(-#)", "(# if # else #)", "mixing(#)", "mixing(#, home)", "mixing(#, school)"),
)
SETTINGS = {
    "no groups": {},
    "groups": {"groups": AGES, "parameters": {"q": [2, -1, 0.5]}},
    "contacts": {"groups": AGES, "parameters": {"q": [2, -1, 0.5]}, "contacts": CONTACTS},
}


def random_expression(rng, forms, depth, form=None):
    if depth == 0:
        return rng.choice(LEAVES)
    form = form or rng.choice(forms)
    inner = [one for one in forms if "mixing" not in one] if "mixing" in form else forms
    return re.sub("#", lambda _: random_expression(rng, inner, rng.integers(depth)), form)


@numba.njit
def call(function, rates):
    function(rates.present, rates.inputs, rates.contacts, rates.forcings, rates.work, rates.values)


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_generated_code_gives_what_numpy_does(setting):
    """Each operation is outermost once. Zeros among the counts give NaN and infinity too."""
    rng, towns = np.random.default_rng(len(setting)), 40
    texts = [random_expression(rng, FORMS, 3, form) for form in FORMS]
    texts += ["min(A / B, D / A)", "max(A / B, D / A)", "round(A / 2)", "(A - B) ** (D / 2)"]
    model = {
        "compartments": ["Z", "A", "B", "D"],
        "dead": ["D"],
        "stages": {"B": 4},
        "parameters": {"p": -1.5, "q": 2},
        # Adding t keeps a rate from being a constant, which would not be compiled.
        "transitions": {f"r{n}": f"Z -> A at {text} + 0 * t" for n, text in enumerate(texts)},
    }
    system = system_of(model, matrix=4 * np.eye(towns), **SETTINGS[setting])
    code, groups = compiled.Compiled(system, system.end), system.population.groups
    rates = code.make_rates(1)
    code.enter(rates, system.timeline().phases()[0], latent=[], paths={})
    people = rng.integers(1, 4, (7, groups, towns)) * (rng.random((7, groups, towns)) < 0.4)
    people[..., 0] = 0
    rates.present[:-1], rates.inputs[0] = people.reshape(7, -1), 1.5
    call(code.function, rates)
    for town in range(towns):
        there = Town(system, system.values, town, people[..., town], 1.5)
        for text, arrow, found in zip(texts, system.states.arrows, rates.values, strict=True):
            expected = there.value(arrow.rate)
            assert found[town::towns] == pytest.approx(expected, 1e-11, nan_ok=True), text


def with_rate(rate, arrow="A -> B"):
    transitions = {"first": "B -> A at 0.01", "faulty": f"{arrow} at {rate}"}
    sections = {"compartments": ["A", "B"], "parameters": {"k": 2}, "initial": {"A": 1000}}
    return sections | {"transitions": transitions}


@METHODS
@pytest.mark.parametrize(
    ("rate", "arrow", "value"),
    [("0.1 * (k - t)", "A -> B", "-"), ("sqrt(k - t)", "A -> B", "nan"), ("k - t", "-> B", "-")],
)
def test_a_rate_that_turns_bad_is_named_with_its_time_and_values(rate, arrow, value, method):
    message = (
        rf"rate of faulty is {value}.* at t = (2\.?\d*);.*{re.escape(rate)}, with k = 2, t = 2"
    )
    with pytest.raises(InputError, match=message) as error:
        simulate(with_rate(rate, arrow), method=method, days=5, runs=70, threads=2)
    assert 2 <= float(re.search(message, str(error.value))[1]) <= 2.2


@METHODS
def test_a_rate_that_the_state_makes_negative_is_named_with_that_state(method):
    with pytest.raises(InputError, match=r"faulty is -1 at t = .* with B = (\d+)") as error:
        simulate(with_rate("1 if B < 300 else -1"), method=method, days=5)
    assert 299 <= int(re.search(r"with B = (\d+)", str(error.value))[1]) < 450


@METHODS
def test_a_constant_that_a_schedule_makes_negative_is_named(method):
    with pytest.raises(InputError, match=r"faulty is -1 at t = 3;.*k = -1"):
        simulate(with_rate("k"), method=method, schedule=[{"day": 3, "k": -1}])


@pytest.mark.parametrize(("method", "cells"), [("ode", "mixed"), *(("binomial", c) for c in CELLS)])
def test_the_town_and_the_group_are_named(method, cells, monkeypatch):
    make_cells(monkeypatch, cells, 0.1)
    how = {"matrix": [[400, 40, 0], [0, 400, 0], [40, 0, 400]], "groups": AGES, "runs": 5}
    schedule = [{"day": 1, "k": [2, 2, -2], "towns": [2]}]
    with pytest.raises(InputError, match=r"at t = 1 in town 2 for the group old;.*k = -2"):
        simulate(with_rate("k * 100 / N"), method=method, schedule=schedule, **how)


@METHODS
def test_a_rate_that_acts_on_nobody_may_be_anything(method):
    table = simulate(with_rate("sqrt(k - t)"), method=method, initial={"A": 0}, days=5)
    assert len(table) == 6 and not table.faulty.any()


def test_arrivals_that_grow_without_bound_are_refused():
    with pytest.raises(InputError, match=r"faulty is 1.*e\+12 at t = .*too high"):
        simulate(with_rate("A", "-> A"))
