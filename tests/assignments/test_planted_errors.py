"""Each kind of second solver notices an error in the model that it stands beside."""

from dataclasses import replace

import pytest

from epipipe.assignments.hppc.studies import baseline, convergence
from epipipe.assignments.hppc.studies import case as hppc_case
from epipipe.classic import least_squares, ode, stochastic, walk
from support.pipeline import QUICK, run_study, valid_config


def failures(study, folder, *changes):
    answers = run_study(study, valid_config(QUICK, *changes), folder).answers
    return {key for key, answer in answers.items() if answer.ok is False}


@pytest.mark.parametrize(
    ("study", "module", "function", "keys"),
    [
        ("sir_ode", ode, "integrate", {"last_day_susceptible"}),
        ("baseline", baseline, "integrate", {"euler_error_fine", "euler_error_coarse"}),
        ("uncertainty", hppc_case, "integrate", {"falling_beta_susceptible"}),
        (
            "convergence",
            convergence,
            "at_step_and_half",
            {"euler_difference_longest_step", "euler_difference_shortest_step"},
        ),
        ("boarding_school", least_squares, "integrate", {"boarding_school_beta"}),
    ],
)
def test_an_ode_whose_beta_is_off_by_one_per_cent(
    study, module, function, keys, tmp_path, monkeypatch
):
    right = getattr(module, function)
    monkeypatch.setattr(module, function, lambda y, beta, *a, **k: right(y, 1.01 * beta, *a, **k))
    assert failures(study, tmp_path) >= keys


def test_half_of_the_commuters_missing(tmp_path, monkeypatch):
    right = stochastic.checked_system
    monkeypatch.setattr(stochastic, "checked_system", lambda spec: right(replace(spec, travel=0.5)))
    found = failures("two_towns", tmp_path, {"tfy4235": {"two_towns": {"runs": 200}}})
    assert "two_towns_peak_day_2" in found


def test_walkers_who_infect_half_as_often(tmp_path, monkeypatch):
    right = walk._rules
    monkeypatch.setattr(walk, "_rules", lambda one: right(replace(one, q=one.q / 2)))
    found = failures("walk_sir", tmp_path, {"mod510": {"runs": 1000}})
    assert found >= {"walk_sir_peak", "walk_sir_beta_mean", "walk_sir_beta_median"}
