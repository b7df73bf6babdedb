"""The commuter engine against the reference implementation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from epipipe import SEIIaR, simulate_commuter
from epipipe.assignments.tfy4235.reference import reference_commuter
from epipipe.assignments.tfy4235.solution import commuter, seiiar
from epipipe.classic.stochastic import simulate_seiiar
from support.cells import CELLS, make_cells
from support.distributions import as_array, same_distribution
from support.planting import planted

RUNS = 4000
BRISK = SEIIaR(beta=1.7, r_s=0.6, r_a=0.9, f_s=0.3, tau_e=0.8, tau_i=1.9)
LOPSIDED = [[60, 500, 0], [3, 40, 9], [150, 0, 25]]
# Town 1 is empty by day, town 2 by night, and town 3 always.
WITH_EMPTY_TOWNS = [[50, 0, 120, 0], [30, 0, 70, 0], [0, 0, 0, 0], [0, 0, 0, 0]]

CASES = {  # matrix, exposed, parameters, days, dt
    "lopsided, Table 1": (LOPSIDED, {(0, 0): 12}, SEIIaR(), 20, 0.1),
    "lopsided, brisk": (LOPSIDED, {(0, 0): 12, (2, 0): 3}, BRISK, 12, 0.25),
    "empty towns": (WITH_EMPTY_TOWNS, {(1, 2): 4}, BRISK, 12, 0.5),
    "all with symptoms": (LOPSIDED, {(1, 1): 5}, replace(BRISK, f_s=1, tau_e=4), 10, 0.5),
    "explosive": (LOPSIDED, {(1, 1): 1}, replace(BRISK, beta=900), 4, 0.25),
    "more samples than a batch": ([[9000, 4000], [10, 700]], {(0, 0): 3000}, BRISK, 4, 0.5),
}
MISTAKES = {
    "row sums by day": (commuter.simulate_commuter, "matrix.sum(axis=0)", "matrix.sum(axis=1)"),
    "rate for probability": (seiiar.seiiar_step, "1 - np.exp(-dt / p.tau_i)", "dt / p.tau_i"),
    "no wait in E": (seiiar.seiiar_step, "binomial(E,", "binomial(E + S_to_E,"),
    "beta off by 3 %": (seiiar.force_of_infection, "p.beta", "1.03 * p.beta"),
}


def with_totals(counts):
    """The sum over towns shows whether they move together as they should."""
    return np.concatenate([counts, counts.sum(axis=2, keepdims=True)], axis=2)


@cache
def by_reference(case, first_half, mistake=None):
    matrix, exposed, params, days, dt = CASES[case]
    how = {"days": days, "dt": dt, "runs": RUNS, "first_half": first_half}
    with pytest.MonkeyPatch.context() as patch:
        if mistake:
            patch.setattr(commuter, MISTAKES[mistake][0].__name__, planted(*MISTAKES[mistake]))
        table = reference_commuter(matrix, exposed, params, rng=np.random.default_rng(1), **how)
    return with_totals(as_array(table, RUNS, days + 1, len(matrix)))


@cache
def by_engine(case, cells, first_half):
    matrix, exposed, params, days, dt = CASES[case]
    how = {"days": days, "dt": dt, "runs": RUNS, "first_half": first_half, "study": case}
    with pytest.MonkeyPatch.context() as patch:
        make_cells(patch, cells, dt)
        table = simulate_commuter(matrix, exposed=exposed, params=params, **how)
    return with_totals(as_array(table, RUNS, days + 1, len(matrix)))


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("case", CASES)
def test_the_engine_has_the_distribution_of_the_equations(case, cells):
    assert same_distribution(by_engine(case, cells, "night"), by_reference(case, "night"))


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("case", ["lopsided, brisk", "empty towns"])
def test_the_day_can_come_first(case, cells):
    ours = by_engine(case, cells, "day")
    assert same_distribution(ours, by_reference(case, "day"))


@pytest.mark.parametrize(("ours", "other"), [("night", "day"), ("day", "night")])
def test_the_comparison_notices_the_wrong_order_of_day_and_night(ours, other):
    case = "lopsided, brisk"
    runs = by_engine(case, "mixed", ours)
    assert not same_distribution(runs, by_reference(case, other))


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_comparison_notices_a_planted_error(mistake):
    case = "lopsided, brisk"
    assert not same_distribution(
        by_engine(case, "mixed", "night"), by_reference(case, "night", mistake)
    )


@pytest.mark.parametrize(("beta_factor", "is_same"), [(1, True), (1.03, False)])
def test_one_population_has_the_distribution_of_the_equations(beta_factor, is_same):
    shared = {"days": 15, "dt": 0.25, "runs": RUNS}
    table = simulate_seiiar(20_000, 15, params=BRISK, **shared)
    params = replace(BRISK, beta=BRISK.beta * beta_factor)
    reference = reference_commuter(
        [[20_000]], {(0, 0): 15}, params, rng=np.random.default_rng(2), **shared
    )
    assert same_distribution(as_array(table, RUNS, 16), as_array(reference, RUNS, 16)) == is_same
