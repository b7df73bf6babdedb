"""The walkers' kernel against the reference implementation, over whole runs."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

from epipipe import simulate_walk
from epipipe.assignments.mod510 import reference
from epipipe.assignments.mod510.solution import simulator
from epipipe.classic.parameters import Walk
from support.distributions import as_array, same_distribution, same_mean_and_spread
from support.planting import replaced_once

RUNS = 3000
SMALL = Walk(35, infected=4, nx=7, ny=4, q=0.3, p_recover=0.08, steps=25)
EXTENSIONS = {
    "SI": {"p_recover": 0},
    "recovery": {},
    "waves": {"vaccinated": 9, "p_vaccinate": 0.04, "vaccinate_from": 6, "p_wane": 0.1}
    | {"reintroduce_every": 7, "reintroduced": 3},
    "death": {"p_death": 0.06},
    "ages": {"old": 14, "p_death": 0.02, "p_death_old": 0.15, "p_move": 0.8, "p_move_old": 0.1},
    "incubation": {"incubation": 3},
    "quarantine": {"p_asymptomatic": 0.4, "q_asymptomatic": 0.15}
    | {"p_quarantine": 0.2, "quarantine_from": 4},
}
EXTENSIONS["together"] = {k: v for one in list(EXTENSIONS.values())[1:] for k, v in one.items()}
EAST_AND_WEST_WALLS = """ & (self.x < self.rules.nx - 1)
        self.x -= (direction == WEST) & (self.x > 0)"""
ROUND_THE_WORLD = "; self.x = (self.x - (direction == WEST)) % self.rules.nx"


def ours(walk, runs):
    return as_array(simulate_walk(**vars(walk), runs=runs, seed=1), runs, walk.steps + 1)


def by_reference(walk, runs):
    table = reference.reference_walk(walk, runs=runs, rng=np.random.default_rng(2))
    return as_array(table, runs, walk.steps + 1)


def agrees(walk, theirs):
    counts = ours(walk, RUNS)
    return same_mean_and_spread(counts, theirs) and same_distribution(counts, theirs)


@pytest.mark.parametrize("name", EXTENSIONS)
def test_it_has_the_distribution_of_the_rules(name):
    walk = replace(SMALL, **EXTENSIONS[name])
    assert agrees(walk, by_reference(walk, RUNS))


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("SI", EAST_AND_WEST_WALLS, ROUND_THE_WORLD),
        ("SI", "site.compress(self.state == state)", "np.unique(site[self.state == state])"),
        ("recovery", "(ill, RECOVERED", "(ill & (self.onset < self.time), RECOVERED"),
        ("incubation", "+ self.rules.incubation", "+ self.rules.incubation + 1"),
        ("quarantine", "(INFECTIOUS, rules.q),", "(INFECTIOUS, rules.q), (QUARANTINED, rules.q),"),
    ],
    ids=["two walls missing", "one meeting", "new cases stay ill", "late onset", "leak"],
)
def test_a_planted_error_is_caught(name, right, wrong, monkeypatch):
    names = dict(vars(simulator))
    exec(replaced_once(inspect.getsource(simulator.WalkSimulator), right, wrong), names)
    monkeypatch.setattr(reference, "WalkSimulator", names["WalkSimulator"])
    walk = replace(SMALL, **EXTENSIONS[name])
    assert not agrees(walk, by_reference(walk, RUNS))


def test_the_assignments_own_case_has_the_means_and_spreads():
    walk = Walk(infected=10, p_recover=0.01)
    theirs, counts = by_reference(walk, 200), ours(walk, 1000)
    assert same_mean_and_spread(counts, theirs)
    assert not same_mean_and_spread(ours(replace(walk, q=0.75), 1000), theirs)
    wider = counts.mean(axis=0) + 1.5 * (counts - counts.mean(axis=0))
    assert not same_mean_and_spread(np.rint(wider), theirs)
