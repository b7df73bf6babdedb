import pytest

from epipipe.studies.plan import Study
from epipipe.workflow.resources import Cost, read_costs, resources
from support.pipeline import ROOT, raw_config, valid_config

COSTS = read_costs(ROOT / "workflow/costs.csv")
NORWAY = Study("tfy4235", "norway", ["days", "dt", "norway"], [], [], batched="norway")
TOWNS = Study("tfy4235", "two_towns", ["days", "dt", "two_towns"], [], [])


def growth(study, exam, **keywords):
    return study.growth(valid_config({"tfy4235": exam}), raw_config(), **keywords)


def test_a_rule_has_its_measurement_and_a_new_one_a_default():
    assert COSTS["simulate_norway"].seconds > COSTS["gather_answers"].seconds
    assert COSTS["gather_answers"].is_trivial
    assert COSTS["simulate_new"] == Cost() and not Cost().is_trivial


def test_a_request_has_a_margin_and_doubles_with_each_attempt():
    asked = resources(Cost(seconds=600, mb=1000))
    assert [asked["runtime"](None, attempt) for attempt in (1, 2, 3)] == [55, 110, 220]
    assert [asked["mem_mb"](None, attempt) for attempt in (1, 2, 3)] == [1900, 3800, 7600]


def test_more_runs_take_time_and_memory_and_a_shorter_step_only_time():
    assert growth(TOWNS, {}) == growth(TOWNS, {"two_towns": {"runs": 5}}) == (1, 1)
    exam = {"dt": 0.05, "two_towns": {"runs": 5000}}
    assert growth(TOWNS, exam) == pytest.approx((10, 5))
    grown = Cost(2, 250).grown(10, 5)
    assert grown == (20, 650) and Cost(2, 250).is_trivial and not grown.is_trivial


def test_a_batched_study_asks_for_the_same_memory_for_any_number_of_runs():
    exam = {"norway": {"runs": 10_000}}
    assert growth(NORWAY, exam, of_a_batch=True) == (10, 1)
    assert growth(NORWAY, exam) == (100, 1)
