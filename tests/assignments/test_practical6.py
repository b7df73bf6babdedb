import pytest

from support.pipeline import answers_of, run_study, valid_config


def test_the_sis_model_settles_where_the_practical_says(tmp_path):
    answers = answers_of("sis", tmp_path)
    assert {key: answer.value for key, answer in answers.items()} == pytest.approx(
        {"sis_equilibrium": 0.4, "sis_extinct_equilibrium": 0, "sis_rate": 0.045}
    )
    assert answers["sis_equilibrium"].details["at_t_end"] == pytest.approx(0.4, abs=1e-6)


def test_a_step_with_which_i_never_settles_fails_the_check(tmp_path):
    config = valid_config({"practical6": {"sis": {"step": 3.75}}})
    answer = run_study("sis", config, tmp_path).answers["sis_equilibrium"]
    assert (answer.value, answer.ok) == (None, False)


def test_the_shorter_step_comes_nearer_to_the_exponential(tmp_path):
    coarse, fine = answers_of("exponential", tmp_path).values()
    assert (coarse.value, fine.value) == pytest.approx((38.3376, 45.2593), abs=1e-4)
    assert coarse.details["relative_error"] < fine.details["relative_error"] < 0
