"""Typical mistakes in the commuter model each fail a check of the scorecard that is not weak."""

from dataclasses import replace

import numpy as np
import pytest

from epipipe.assignments.tfy4235.attempts.commuting import with_crossed_sums
from epipipe.assignments.tfy4235.studies import commuters, norway, reference_runs
from epipipe.classic import stochastic
from epipipe.system.system import build
from support.pipeline import run_study, valid_config

# Norway has the synthetic matrix and two reference runs a case, as the default has.
NORWAY_RUNS = 30
FEWER_RUNS = {"tfy4235": {"two_towns": {"runs": 200}, "norway": {"runs": NORWAY_RUNS}}}
STUDIES = ("two_towns", "commuter_checks", "ten_towns", "norway")


def in_the_system(mistake):
    """`mistake` takes the commuters' System, and returns a wrong version of it."""
    right = stochastic.checked_system
    return stochastic, "checked_system", lambda spec: mistake(right(spec))


def with_beta_times(factor):
    return in_the_system(lambda one: one.at(one.values | {"beta": factor * one.values["beta"]}))


MISTAKES = {
    "matrix transposed": in_the_system(
        lambda one: build(replace(one.spec, matrix=np.array(one.spec.matrix).T))
    ),
    "sums crossed": in_the_system(with_crossed_sums),
    "beta too high": with_beta_times(1.1),
    "beta too low": with_beta_times(0.9),
    "home office off": (norway, "reduce_travel", lambda matrix, _: matrix),
}


@pytest.fixture(scope="module")
def references():
    return {}


@pytest.fixture
def answers(references, monkeypatch, tmp_path):
    """A study's answers with a mistake. Its slow reference runs are made only once."""

    def remembered(exam, matrix, town, exposed, rng, **keywords):
        key = np.array(matrix).tobytes(), str(rng.bit_generator.state)
        if key not in references:
            how = (exam, matrix, town, exposed, rng)
            references[key] = reference_runs.reference_runs(*how, **keywords)
        return references[key]

    def of(study, mistake=None):
        for module in (commuters, norway):
            monkeypatch.setattr(module, "reference_runs", remembered)
        monkeypatch.setattr(norway, "RUNS_PER_PLAIN_RUN", NORWAY_RUNS // 2)
        if mistake:
            monkeypatch.setattr(*MISTAKES[mistake])
        return run_study(study, valid_config(FEWER_RUNS), tmp_path).answers

    return of


@pytest.mark.parametrize("study", STUDIES)
def test_without_a_mistake_nothing_fails(study, answers):
    assert [key for key, answer in answers(study).items() if answer.ok is False] == []


@pytest.mark.parametrize(
    ("study", "mistake", "endings"),
    [
        ("two_towns", "matrix transposed", ["peak_1"]),
        ("two_towns", "beta too high", ["peak_day_1", "peak_2", "recovered_2"]),
        ("two_towns", "beta too low", ["peak_day_2", "peak_1", "recovered_1"]),
        ("commuter_checks", "matrix transposed", ["everyone_commutes_leak"]),
        # The exam's own towns miss this one: their day and night populations are nearly equal.
        ("commuter_checks", "sums crossed", ["everyone_commutes_peak_excess"]),
        ("ten_towns", "matrix transposed", ["peak_3", "peak_6", "peak_7"]),
        ("ten_towns", "beta too high", ["arrival_day_6", "peak_day_7", "peak_1"]),
        ("ten_towns", "beta too low", ["arrival_day_7", "peak_day_6", "peak_2"]),
        ("norway", "matrix transposed", ["residents_error", "home_office_residents_error"]),
        ("norway", "sums crossed", ["ever_infected"]),
        ("norway", "beta too high", ["peak_prevalence", "ever_infected"]),
        ("norway", "home office off", ["home_office_commuters", "home_office_ever_infected"]),
    ],
)
def test_a_mistake_fails_checks_that_are_not_weak(study, mistake, endings, answers):
    failed = {
        key for key, one in answers(study, mistake).items() if one.ok is False and not one.weak
    }
    assert failed >= {f"{study.removesuffix('_checks')}_{ending}" for ending in endings}
