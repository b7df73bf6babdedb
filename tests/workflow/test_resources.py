import pytest

from epipipe.config import validate_scenarios
from epipipe.pipeline.resources import Cost, cost_of_case, cost_of_topic, resources
from epipipe.pipeline.scenarios.plan import plan_cases
from support.pipeline import TOPIC_OF, raw_config, valid_config


def cost(study, exam, **keywords):
    return cost_of_topic(TOPIC_OF[study], valid_config({"tfy4235": exam}), raw_config(), **keywords)


def test_a_request_has_a_margin_and_doubles_with_each_attempt():
    asked = resources(Cost(seconds=600, mb=1000))
    assert [asked["runtime"](None, attempt) for attempt in (1, 2, 3)] == [55, 110, 220]
    assert [asked["mem_mb"](None, attempt) for attempt in (1, 2, 3)] == [1900, 3800, 7600]


def test_more_runs_take_time_and_memory_and_a_shorter_step_only_time():
    assert cost("two_towns", {}) == cost("two_towns", {"two_towns": {"runs": 5}}) == (25, 500)
    exam = {"dt": 0.05, "two_towns": {"runs": 5000}}
    assert cost("two_towns", exam) == pytest.approx((250, 1300))


def test_a_batched_study_asks_for_the_same_memory_for_any_number_of_runs():
    exam = {"norway": {"runs": 10_000}}
    assert cost("norway", exam, of_a_batch=True) == (250, 500)
    assert cost("norway", exam) == (2500, 500)


def test_a_scenarios_time_follows_the_runs_of_a_batch():
    scenario = {"matrix": "norway", "exposed": {"Oslo": 1}, "runs": 5000}
    (case,) = plan_cases(validate_scenarios({"a": scenario}), "nowhere", 1000)
    batch, whole = cost_of_case(case), cost_of_case(case, of_a_batch=False)
    assert whole.seconds == pytest.approx(5 * batch.seconds) and whole.mb == batch.mb > Cost().mb
