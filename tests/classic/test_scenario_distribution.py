"""Schedules and immunity in the commuter engine against the reference implementation."""

from dataclasses import asdict
from functools import cache
from itertools import count

import numpy as np
import pytest

from epipipe import SEIIaR, simulate_commuter
from epipipe.assignments.tfy4235.solution import commuter
from epipipe.assignments.tfy4235.solution.seiiar import Disease, force_of_infection
from support.cells import CELLS, make_cells
from support.distributions import as_array, same_distribution
from support.planting import planted

MATRIX = np.array([[60, 500, 0], [4, 40, 8], [152, 0, 24]])
PARAMS = SEIIaR(beta=1.7, r_s=0.9, r_a=0.5, f_s=0.6, tau_e=0.8, tau_i=1.9)
SHARED = {"days": 12, "dt": 0.25, "runs": 4000}
SCHEDULE = [  # out of order, and with two changes on one day
    {"day": 7, "beta": 3.0},
    {"day": 3, "beta": 0.2, "towns": [1]},
    {"day": 0, "r_s": 1.5, "towns": [2]},
    {"day": 5, "r_s": 0.0},
    {"day": 5, "r_s": 0.7, "towns": [0, 2]},
]
MISTAKES = {
    "a day late": ('change["day"] == today', 'change["day"] + 1 == today'),
    "everywhere": ('change.get("towns", range(len(MATRIX)))', "range(len(MATRIX))"),
    "r_s stays": ('change.get("r_s", p.r_s[where])', "p.r_s[where]"),
    "the immune are not counted in N": ("infection(I, Ia, N", "infection(I, Ia, 0.75 * N"),
}


def force_by_schedule():
    """Stands in for the solution's force of infection, which is found once in each step."""
    steps = count()

    def force(I, Ia, N, p):
        today = next(steps) // round(1 / SHARED["dt"])
        for change in SCHEDULE:
            if change["day"] == today:
                where = change.get("towns", range(len(MATRIX)))
                p.beta[where] = change.get("beta", p.beta[where])
                p.r_s[where] = change.get("r_s", p.r_s[where])
        return force_of_infection(I, Ia, N, p)

    return force


@cache
def by_reference(scheduled=force_by_schedule, simulate=commuter.simulate_commuter, first="night"):
    start = commuter.initial_state(MATRIX - MATRIX // 4, {(0, 0): 12})
    start[-1] = MATRIX // 4
    beta, r_s = (np.full((len(MATRIX), 1), value) for value in (PARAMS.beta, PARAMS.r_s))
    p = Disease(**asdict(PARAMS))._replace(beta=beta, r_s=r_s)  # a value for each town
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(simulate.__globals__, "force_of_infection", scheduled())
        residents = simulate(start, p, rng=np.random.default_rng(1), first_half=first, **SHARED)
    return residents.transpose(3, 1, 2, 0)


def by_engine(first_half="night"):
    more = {"immune": 0.25, "schedule": SCHEDULE, "first_half": first_half}
    table = simulate_commuter(MATRIX, exposed={0: 12}, params=PARAMS, **more, **SHARED)
    return as_array(table, SHARED["runs"], SHARED["days"] + 1, 3)


@pytest.fixture(scope="module")
def usual_runs():
    return by_engine()


@pytest.mark.parametrize("first_half", ["night", "day"])
@pytest.mark.parametrize("cells", CELLS)
def test_the_engine_has_the_distribution_of_the_equations(cells, first_half, monkeypatch):
    make_cells(monkeypatch, cells, SHARED["dt"])
    assert same_distribution(by_engine(first_half), by_reference(first=first_half))


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_comparison_notices_a_planted_error(mistake, usual_runs):
    scheduled = planted(force_by_schedule, *MISTAKES[mistake])
    assert not same_distribution(usual_runs, by_reference(scheduled))


def test_the_comparison_notices_an_r_s_that_follows_residents_to_work(usual_runs):
    scheduled = planted(force_by_schedule, "(I, Ia, N, p)\n", "(I, Ia, N, p._replace(r_s=1))\n")
    simulate = planted(commuter.simulate_commuter, "is_in @ I,", "is_in @ (p.r_s[home] * I),")
    assert not same_distribution(usual_runs, by_reference(scheduled, simulate))
