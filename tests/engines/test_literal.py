"""Groups, commuters and schedules, against an implementation that follows every person."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from epipipe import simulate
from epipipe.engines import lsoda, ode
from support import literal
from support.cells import CELLS, make_cells
from support.conservation import recounting
from support.countries import COUNTRIES, as_counts, country
from support.distributions import same_distribution
from support.planting import planted_in_module
from support.systems import system_of

RUNS = 1500
MISTAKES = {  # the country that shows it, the right text and the wrong one
    "contacts are transposed": ("ages", "ab,...b->...a", "ba,...b->...a"),
    "the dead count in N": ("no groups", "present[..., self.is_living]", "present"),
    "children commute": ("ages", "commuting_groups or list(groups)", "list(groups)"),
    "a change comes a step late": ("ages", 't - dt < one["day"] <= t', 't - dt <= one["day"] < t'),
    "travel changes for residents only": ("no groups", " = travel[:, named]", ""),
    "other people return": (
        *("no groups", "(people.rank < travel"),
        "((people.rank + 0.5 * (t > 2)) % 1 < travel",
    ),
    "a move takes the first that it finds": (
        *("ages", "self.rng.random(may_go.shape)"),
        "np.linspace(0, 1, may_go.shape[1])",
    ),
    "births are shared equally": ("arrivals, day first", " * sizes / sizes.sum()", " / 3"),
    "the night comes first": ("groups without contacts", '== "day")', '== "dawn")'),
}


def spelt_out(keywords):
    if "groups" in keywords:
        return keywords
    seeds = {c: {(town, "all"): n for town, n in s.items()} for c, s in keywords["initial"].items()}
    return keywords | {"groups": {"all": 1}, "initial": seeds}


def with_totals(counts):
    """Sums show whether towns, groups and times vary together as they should."""
    sums = [counts.sum(axis=axes) for axes in (1, (2, 3), (1, 2, 3))]
    flat = np.hstack([one.reshape(len(counts), -1) for one in (counts, *sums)])
    return flat.astype(np.int16)


@cache
def by_persons(name, mistake=None):
    model, keywords = country(name)
    code = planted_in_module(literal, *MISTAKES[mistake][1:]) if mistake else literal
    return with_totals(code.chain_binomial(model, runs=RUNS, **spelt_out(keywords)))


@cache
def by_engine(name, cells, method="binomial"):
    model, keywords = country(name)
    keywords |= {"method": method}
    with pytest.MonkeyPatch.context() as patch:
        make_cells(patch, cells, keywords["dt"], largest_small_if_mixed=12)
        system = system_of(model, **keywords)
        is_small = system.is_small[system.population.cells.size > 0]
        assert (is_small.any(), is_small.all()) == (cells != "all large", cells == "all small")
        with recounting():
            simulate(model, runs=20, **keywords)
        return with_totals(as_counts(simulate(model, runs=RUNS, **keywords)))


@pytest.mark.parametrize(
    ("name", "cells"),
    # Cells that take arrivals are always large.
    [one for one in product(COUNTRIES, CELLS) if one != ("arrivals, day first", "all small")],
)
def test_the_chain_binomial_has_the_distribution_of_the_persons(name, cells):
    assert same_distribution(by_engine(name, cells), by_persons(name))


@pytest.mark.parametrize("name", ["ages", "arrivals, day first"])
def test_tau_leaping_has_the_distribution_of_the_persons(name):
    hazard, (model, keywords) = "dt * rates @ is_exit.T", country(name)
    code = planted_in_module(literal, f"1 - np.exp(-{hazard})", hazard)
    persons = with_totals(code.chain_binomial(model, runs=RUNS, **spelt_out(keywords)))
    assert same_distribution(by_engine(name, "mixed", "tau_leap"), persons)
    assert not same_distribution(by_engine(name, "mixed"), persons)


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_comparison_notices_a_planted_error(mistake):
    name = MISTAKES[mistake][0]
    assert not same_distribution(by_engine(name, "mixed"), by_persons(name, mistake))


@cache
def by_shares(name):
    model, keywords = country(name)
    return literal.ode(model, **spelt_out(keywords))


@pytest.mark.parametrize("solver", ["Dormand and Prince", "LSODA"])
@pytest.mark.parametrize(
    ("most_unknowns", "error"), [(np.inf, 1e-7), (0, 1e-5)], ids=["small", "large"]
)
@pytest.mark.parametrize("name", COUNTRIES)
def test_the_ode_solves_the_same_equations(name, most_unknowns, error, solver, monkeypatch):
    monkeypatch.setattr(lsoda, "MOST_UNKNOWNS_FOR_A_MATRIX", most_unknowns)
    if solver == "LSODA":
        monkeypatch.setattr(ode, "MOST_STEPS_TO_SIMULATE", 0)
    else:
        monkeypatch.delattr(ode, "Lsoda")
    model, keywords = country(name)
    ours = as_counts(simulate(model, method="ode", **keywords))
    assert ours == pytest.approx(by_shares(name), rel=error, abs=error)


@pytest.mark.parametrize("by", [[], ["town"], ["group"]], ids=str)
@pytest.mark.parametrize("method", ["binomial", "ode"])
def test_by_only_adds_up_the_same_runs(method, by):
    model, keywords = country("arrivals, day first")
    whole, part = (simulate(model, method=method, runs=3, by=one, **keywords) for one in (None, by))
    axes = tuple(axis for axis, name in enumerate(["town", "group"], 2) if name not in by)
    np.testing.assert_allclose(as_counts(part), as_counts(whole).sum(axis=axes, keepdims=True))


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("method", ["binomial", "ode"])
def test_the_same_people_return_when_travel_does(method, cells, monkeypatch):
    """Whoever sets foot in town 1 is marked, so only those who are new there count."""
    make_cells(monkeypatch, cells, 0.5)
    marking = {
        "compartments": ["U", "M"],
        "parameters": {"rate": 0},
        "transitions": {"marked": "U -> M at rate"},
    }
    schedule = [{"day": day, "travel": x} for day, x in enumerate([0.1, 0, 0.1, 0.4, 0.1, 0.4, 1])]
    schedule.append({"day": 0, "rate": 100, "towns": [1]})
    how = {"matrix": [[7, 200], [0, 0]], "schedule": schedule, "days": 7, "dt": 0.5}
    marked = simulate(marking, method=method, **how).query("town == 0").marked
    assert list(marked) == pytest.approx([0, 20, 0, 0, 60, 0, 0, 120], abs=1e-6)


def test_small_cells_equal_large_ones_when_thousands_move_in_a_step(monkeypatch):
    """People are then handled in several batches, which the tiny countries never need."""
    model, keywords = country("ages")
    seeds = {"I": {(0, "child"): 3000}, "R": {"adult": 9000}}
    keywords |= {"matrix": 300 * np.array(keywords["matrix"]), "initial": seeds, "runs": 150}

    def runs(cells, beta=1.4):
        make_cells(monkeypatch, cells, keywords["dt"])
        return as_counts(simulate(model, parameters={"beta": beta}, **keywords))

    small = runs("all small")
    assert same_distribution(small, runs("all large"))
    assert not same_distribution(small, runs("all large", beta=1.4 * 1.02))
