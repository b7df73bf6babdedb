"""Schedules and immunity in the commuter engine against the reference implementation."""

from functools import cache

import numpy as np
import pytest

from epipipe import SEIIaR, simulate_commuter
from epipipe.assignments.tfy4235.reference import reference_commuter
from epipipe.models import commuter_setup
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
    "everywhere": ('change.get("towns", range(towns))', "range(towns)"),
    "r_s stays": ('change.get("r_s", r_s[where])', "r_s[where]"),
    "r_s follows residents to work": ("r_s * (present @ I)", "present @ (r_s[home] * I)"),
    "the immune are not counted in N": ("np.maximum(N, 1)", "np.maximum(0.75 * N, 1)"),
}


@cache
def by_reference(mistake=None):
    reference = planted(reference_commuter, *MISTAKES[mistake]) if mistake else reference_commuter
    more = {"rng": np.random.default_rng(1), "immune": MATRIX // 4, "schedule": SCHEDULE}
    return as_array(
        reference(MATRIX, {(0, 0): 12}, PARAMS, **more, **SHARED),
        SHARED["runs"],
        SHARED["days"] + 1,
        3,
    )


def by_engine():
    table = simulate_commuter(
        MATRIX, exposed={0: 12}, params=PARAMS, immune=0.25, schedule=SCHEDULE, threads=2, **SHARED
    )
    return as_array(table, SHARED["runs"], SHARED["days"] + 1, 3)


@pytest.mark.parametrize("largest_followed", [np.inf, 0, 55])
def test_the_engine_has_the_distribution_of_the_equations(largest_followed, monkeypatch):
    monkeypatch.setattr(
        commuter_setup, "LARGE_CELL_PER_DAILY_STEP", largest_followed * SHARED["dt"]
    )
    assert same_distribution(by_engine(), by_reference())


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_comparison_notices_a_planted_error(mistake):
    assert not same_distribution(by_engine(), by_reference(mistake))
