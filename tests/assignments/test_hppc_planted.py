"""Each typical mistake, planted in the library's solver, fails checks that are not weak."""

import pytest

from epipipe.assignments.hppc.studies import baseline, case, convergence, questions
from epipipe.classic import least_squares, ode
from epipipe.kernels import fixed_steps
from support.pipeline import QUICK, REAL_DATA, needs_real_data, run_study, valid_config
from support.planting import planted


def caught(study, folder, *changes):
    answers = run_study(study, valid_config(*changes), folder).answers
    return {key for key, answer in answers.items() if answer.ok is False and not answer.weak}


def plant_rates(monkeypatch, change):
    for module, name in (
        (case, "integrate"),
        (baseline, "integrate"),
        (questions, "integrate"),
        (questions, "sweep_sir"),
        (convergence, "at_step_and_half"),
        (least_squares, "integrate"),
    ):

        def wrong(start, beta, gamma, *more, right=getattr(module, name), **options):  # noqa: B008
            return right(start, *change(beta, gamma), *more, **options)

        monkeypatch.setattr(module, name, wrong)


def plant_equations(monkeypatch, wrong):
    """The kernel runs as plain Python, so that no wrong one reaches the cache on disk."""

    def uncompiled(function):
        function.signatures = [()]
        return function

    monkeypatch.setattr(fixed_steps, "variant", lambda *_: uncompiled)
    monkeypatch.setattr(ode, "integrator", fixed_steps.integrator.__wrapped__)
    monkeypatch.setattr(*wrong)


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("limits", {"limit_no_recovery", "limit_subcritical", "limit_one_step_s"}),
        ("vaccinated", {"vaccinated_never_infected", "vaccinated_last_day_infected"}),
        ("uncertainty", {"uncertain_peak", "falling_beta_peak", "falling_beta_peak_day"}),
        ("boarding_school", {"boarding_school_beta"}),
        ("unknown_fit", {"fit_beta"}),
    ],
)
def test_beta_ten_per_cent_too_high(study, keys, tmp_path, monkeypatch):
    plant_rates(monkeypatch, lambda beta, gamma: (1.1 * beta, gamma))
    assert caught(study, tmp_path) >= keys


def test_beta_ten_per_cent_too_high_fails_every_check_of_task_2(tmp_path, monkeypatch):
    plant_rates(monkeypatch, lambda beta, gamma: (1.1 * beta, gamma))
    answers = run_study("baseline", valid_config(), tmp_path).answers
    assert [(one.ok, one.weak) for one in answers.values()] == [(False, False)] * 10


def test_beta_ten_per_cent_too_high_in_task_3(tmp_path, monkeypatch):
    plant_rates(monkeypatch, lambda beta, gamma: (1.1 * beta, gamma))
    found = caught("convergence", tmp_path, QUICK)
    assert found >= {"euler_difference_longest_step", "euler_difference_shortest_step"}


@needs_real_data
def test_beta_ten_per_cent_too_high_on_the_real_file(tmp_path, monkeypatch):
    plant_rates(monkeypatch, lambda beta, gamma: (1.1 * beta, gamma))
    assert "fit_beta" in caught("unknown_fit", tmp_path, {"data_dir": str(REAL_DATA)})


def test_gamma_taken_for_a_period(tmp_path, monkeypatch):
    plant_rates(monkeypatch, lambda beta, gamma: (beta, gamma and 1 / gamma))
    assert caught("limits", tmp_path) >= {"limit_subcritical", "limit_one_step_r"}
    assert "vaccinated_never_infected" in caught("vaccinated", tmp_path)


def test_the_vaccinated_left_out_of_n(tmp_path, monkeypatch):
    wrong = planted(ode.integrate, "state.sum(axis=0))", "state[:2].sum(axis=0))")
    for module in (case, questions):
        monkeypatch.setattr(module, "integrate", wrong)
    found = caught("vaccinated", tmp_path)
    assert found == {"vaccinated_never_infected", "vaccinated_last_day_infected"}


def test_ds_dt_without_i_as_printed(tmp_path, monkeypatch):
    def as_printed(state, contact, gamma):
        S, I, _ = state
        return -contact * S, contact * S * I - gamma * I, gamma * I

    plant_equations(monkeypatch, (fixed_steps, "sir", as_printed))
    monkeypatch.setattr(case, "LONGEST_WAIT", 400)  # this epidemic takes very long to end
    found = caught("limits", tmp_path)
    assert found >= {"limit_no_infected", "limit_conservation", "limit_subcritical"}
    assert "vaccinated_last_day_infected" in caught("vaccinated", tmp_path)


def test_updating_in_place(tmp_path, monkeypatch):
    def in_place(f, state, contact, share, gamma, dt):
        y = list(state)
        for k in range(3):
            y[k] += f(y, dt * contact, dt * gamma)[k]
        return y

    plant_equations(monkeypatch, (fixed_steps, "euler", in_place))
    assert "limit_one_step_r" in caught("limits", tmp_path)


def test_runge_kutta_that_is_only_eulers_method(tmp_path, monkeypatch):
    right = convergence.at_step_and_half
    monkeypatch.setattr(
        convergence, "at_step_and_half", lambda *a, **k: right(*a, **k | {"method": "euler"})
    )
    assert caught("convergence", tmp_path, QUICK) == {"rk4_order"}


def test_float32_that_is_really_float64(tmp_path, monkeypatch):
    right = convergence.at_step_and_half

    def wrong(*arguments, **options):
        return dict.fromkeys(("float64", "float32"), right(*arguments, **options)["float64"])

    monkeypatch.setattr(convergence, "at_step_and_half", wrong)
    changes = {"hppc": {"convergence_dts": [1, 0.1, 0.01, 0.005, 0.002]}}
    assert caught("convergence", tmp_path, changes) == {"float32_best_step"}


def test_a_peak_that_is_only_the_start_is_a_weak_check(tmp_path):
    config = valid_config({"hppc": {"outbreak": {"beta": 0.05}}})
    answers = run_study("baseline", config, tmp_path).answers
    assert answers["baseline_peak"].weak_because == "saturated"
    assert not answers["baseline_never_infected"].weak
