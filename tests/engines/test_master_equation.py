"""The joint distribution of all compartments of tiny models, against its exact solution."""

from functools import cache

import numpy as np
import pytest

from epipipe import simulate
from support import literal, master_equation
from support.countries import as_counts
from support.distributions import has_probabilities
from support.planting import planted_in_module

RUNS, DAYS, DT = 60_000, 2, 0.5
CONTACTS = {"all": np.array([[0.4, 2.0], [0.7, 0.1]])}


def model(compartments, parameters=None, stages=None, dead=(), **transitions):
    sections = {"compartments": list(compartments), "dead": list(dead), "stages": stages or {}}
    return sections | {"parameters": parameters or {}, "transitions": transitions}


CASES = {  # the model, the people of each group, and more for the master equation
    "competing exits": (
        model(
            "SIRD",
            dead="D",
            infection="S -> I at 2 * I / N",
            recovery="I -> R at 0.7",
            death="I -> D at 0.2 + 0.3 * R",
            relapse="I -> S at 0.4",
        ),
        [{"S": 3, "I": 2}],
        {},
    ),
    "stages": (
        model(
            "EIR", stages={"E": 3}, onset="E -> I at 0.6", cure="E -> R at 0.3 * I", end="I -> at 1"
        ),
        [{"E": 3, "I": 1}],
        {},
    ),
    "arrivals": (
        model(
            "XY",
            birth="-> X at 1 / (1 + Y)",
            visit="-> Y at 0.2",
            go="X -> Y at 1",
            end="Y -> at 2",
        ),
        [{"X": 1}],
        {"most": 11},
    ),
    "two arrows between the same compartments": (
        model("SI", local="S -> I at 1.5 * mixing(I)", imported="S -> I at 0.3", end="I -> at 0.5"),
        [{"S": 4, "I": 1}],
        {"counted": ("local", "imported")},
    ),
    "rates that hold t": (
        model("AB", there="A -> B at t ** 2", back="B -> A at 2 if t >= 1 else 0.3"),
        [{"A": 3, "B": 2}],
        {},
    ),
    "groups": (
        model(
            "SI", {"g": [0.3, 1]}, infection="S -> I at mixing(I)", end="I -> at g * (1 + I / N)"
        ),
        [{"S": 2, "I": 1}, {"S": 2}],
        {"contacts": CONTACTS},
    ),
}
MISTAKES = {  # the case and the method that show it, the right text and the wrong one
    "a rate is 3 % off": ("competing exits", "exact", "dt * rates[", "1.03 * dt * rates["),
    "a step is 3 % off": ("stages", "binomial", "dt * rates[", "1.03 * dt * rates["),
    "exits are equally likely": (
        *("two arrows between the same compartments", "binomial"),
        *("state] / total", "state] * 0 + 1 / sum(source == state)"),
    ),
    "t is that of the step's middle": (
        "rates that hold t",
        "exact",
        " step * dt,",
        " (step + 0.5) * dt,",
    ),
    "arrivals are not Poisson": (
        *("arrivals", "binomial"),
        *(
            "poisson.pmf(counts, hazards[group, arrow])",
            "binom.pmf(counts, 4, hazards[group, arrow] / 4)",
        ),
    ),
}


@cache
def sampled(case, method):
    """[day, run, compartment of each group and then running total]."""
    declared, start, more = CASES[case]
    how = {"initial": start[0]}
    if len(start) > 1:
        groups = {f"g{number}": sum(own.values()) for number, own in enumerate(start)}
        how = {"groups": groups, "contacts": more["contacts"], "initial": {"I": {"g0": 1}}}
    counts = as_counts(simulate(declared, method=method, days=DAYS, dt=DT, runs=RUNS, **how))
    people, flows = np.split(counts[:, 1:, 0], [len(declared["compartments"])], axis=-1)
    counted = [name in more.get("counted", ()) for name in declared["transitions"]]
    totals = flows.sum(axis=2).cumsum(axis=1)[..., counted]
    return np.dstack([people.reshape(RUNS, DAYS, -1), totals]).swapaxes(0, 1)


def fits(case, method, theory, code=master_equation):
    declared, start, more = CASES[case]
    equation = code.MasterEquation(declared, start, **more)
    days = zip(sampled(case, method), equation.solve(theory, DAYS, DT), strict=True)
    return all(has_probabilities(runs, equation.outcomes(), p, tests=DAYS) for runs, p in days)


@pytest.mark.parametrize("theory", ["exact", "binomial"])
@pytest.mark.parametrize("method", ["exact", "binomial"])
@pytest.mark.parametrize("case", CASES)
def test_each_method_has_its_own_exact_distribution_and_not_the_others(case, method, theory):
    assert fits(case, method, theory) == (method == theory)


@pytest.mark.parametrize("case", CASES)
def test_tau_leaping_has_its_own_exact_distribution(case):
    assert fits(case, "tau_leap", "tau_leap") and not fits(case, "binomial", "tau_leap")


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_comparison_notices_a_planted_error(mistake):
    case, method, right, wrong = MISTAKES[mistake]
    assert not fits(case, method, method, planted_in_module(master_equation, right, wrong))


def test_the_literal_implementation_has_the_exact_distribution_too():
    declared, start, more = CASES["groups"]
    how = {"matrix": [[5]], "groups": {"a": 3, "b": 2}, "initial": {"I": {(0, "a"): 1}}}
    counts = literal.chain_binomial(declared, days=DAYS, dt=DT, runs=RUNS, **how, **more)
    equation = master_equation.MasterEquation(declared, start, **more)
    last_day = counts[:, -1, 0, :, :2].reshape(RUNS, -1).astype(int)
    assert has_probabilities(
        last_day, equation.outcomes(), equation.solve("binomial", DAYS, DT)[-1]
    )
