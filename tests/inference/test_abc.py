"""ABC against an exact posterior, on data that the model cannot give, and on a small matrix."""

import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epipipe import load_model
from epipipe.inference import abc
from epipipe.inference.abc import ABC
from epipipe.inference.abc_summaries import Features
from epipipe.inference.calibrate import calibrate
from epipipe.inference.methods import ABC_ROUNDS, RUN, Control, NoFiniteLikelihood, Simulated
from epipipe.inference.priors import Priors
from epipipe.inference.samplers import sampler_for
from matrix_outbreaks import LEVELS, MODEL, SMALL_MATRIX, generate
from support.systems import problem_of

# Poisson counts with the mean a on 10 days, and b on 10 more. The gamma priors are conjugate.
COUNTS = np.array([9, 6, 8, 11, 7, 5, 9, 8, 10, 7, 2, 1, 0, 3, 2, 1, 2, 4, 0, 1])
EXACT = {"a": stats.gamma(30 + 80, scale=1 / (6 + 10)), "b": stats.gamma(2 + 16, scale=1 / 10.2)}
TOY = {
    "compartments": ["S"],
    "transitions": {"leaving": "S -> at a + b"},
    "parameters": {"a": 1, "b": 1},
    "priors": {"a": "Gamma(30, 6)", "b": "Gamma(2, 0.2)"},
}


def rows_of(values, towns=("",)):
    times = np.arange(len(values) // len(towns)).repeat(len(towns)) + 1.0
    whom = {
        "observation": "cases",
        "town": np.resize(towns, len(values)),
        "region": "",
        "group": "",
    }
    return pd.DataFrame(whom | {"time": times, "since": times - 1, "value": values})


def poisson_counts(values, runs):
    means = values.repeat(10, axis=1)
    shares = np.random.default_rng(runs[0]).random(means.shape)
    return Simulated(stats.poisson.ppf(shares, means), np.log(values[:, 1:]))


def sample(sampler, parts=1, stored=lambda table: table):
    tables = []
    for round_ in range(ABC_ROUNDS):
        made = [sampler.part(round_, one, parts, tables, lambda *_: None) for one in range(parts)]
        tables += map(stored, made)
    return sampler.finish(tables, lambda values: {"first": values[:, 0]}), tables


def toy(counts=COUNTS, simulator=poisson_counts, **control):
    priors = Priors(load_model(TOY).priors)
    return sample(ABC(priors, simulator, rows_of(counts), Control(**{"budget": 4000} | control)))


def distance_from_exact(found):
    return max(stats.kstest(found.draws[name], one.cdf).statistic for name, one in EXACT.items())


def test_the_posterior_is_the_exact_one():
    found, _ = toy(effective_draws=600)
    assert not found.faults and not found.warnings
    assert distance_from_exact(found) < 0.15
    assert (found.draws["first"] == found.draws.a).all()
    assert list(found.diagnostics.index) == ["a", "b", "first"]


def test_missing_importance_weights_fail_that(monkeypatch):
    monkeypatch.setattr(abc, "log_importance", lambda scores, _: np.zeros(len(scores)))
    assert distance_from_exact(toy(effective_draws=600)[0]) > 0.3


def test_a_draw_is_a_run_that_was_made_and_that_did_not_fail():
    made = {}

    def failing_above(values, runs):
        made.update(zip(runs, values.tolist(), strict=True))
        data, state = poisson_counts(values, runs)
        return Simulated(np.where(values[:, :1] > 7, np.nan, data), state)

    found, _ = toy(simulator=failing_above)
    assert [made[run] for run in found.draws[RUN]] == found.draws[["a", "b"]].to_numpy().tolist()
    assert not found.faults and found.draws.a.max() <= 7


def test_rounds_are_empty_once_there_is_little_to_gain():
    found, tables = toy(budget=16_000, effective_draws=200)
    assert len(tables[1]) == 2000 and len(tables[-1]) == 0 and not found.faults
    assert f"{sum(map(len, tables)):,} simulations" in found.description


@pytest.mark.parametrize("budget", [100, 600])
def test_too_small_a_budget_is_a_fault(budget):
    assert "Raise the budget" in toy(budget=budget)[0].faults[0]


def test_a_single_run_that_can_be_made_is_a_fault():
    def all_but_one_fail(values, runs):
        data, state = poisson_counts(values, runs)
        return Simulated(np.where(runs[:, None] == 3, data, np.nan), state)

    assert "worth 1 draws" in toy(simulator=all_but_one_fail, budget=200)[0].faults[0]


def test_it_is_an_error_if_no_run_can_be_made():
    with pytest.raises(NoFiniteLikelihood):
        toy(simulator=lambda values, _: Simulated(np.full((len(values), 20), np.nan), values))


def test_data_that_say_nothing_leave_the_prior():
    def nothing(values, runs):
        return Simulated(np.zeros((len(values), 20)), np.zeros((len(values), 1)))

    found, _ = toy(0 * COUNTS, nothing)
    assert not found.faults and not found.warnings
    assert stats.kstest(found.draws.b, stats.gamma(2, scale=5).cdf).statistic < 0.08


@pytest.mark.parametrize("counts", [[0] * 12, [1, 2, 2, 5, 6, 11, 14, 25, 33, 52, 80, 115]])
def test_a_branching_process_that_dies_out_at_once_or_whose_last_state_is_observed(counts):
    def branching(values, runs):
        rng, sizes = np.random.default_rng(runs[0]), [np.ones(len(values))]
        for _ in counts:
            sizes.append(rng.poisson(sizes[-1] * values[:, 0]).astype(float))
        return Simulated(np.array(sizes[1:]).T, np.log1p(sizes[-1])[:, None])

    priors = Priors(load_model(TOY | {"priors": {"a": "Gamma(6, 4)"}}).priors)
    found, _ = sample(ABC(priors, branching, rows_of(counts), Control(budget=6000)))
    exact = stats.gamma(6 + sum(counts), scale=1 / (4 + 1 + sum(counts[:-1])))
    assert not found.faults
    assert abs(found.draws.a.mean() - exact.mean()) < 0.5 * exact.std()
    assert 0.85 < found.draws.a.std() / exact.std() < 1.8


def test_data_that_the_model_cannot_give_are_matched_in_their_level_with_a_warning():
    counts = np.append(COUNTS[:10], [5, 70] * 5)
    found, _ = toy(counts)
    assert "unlike every simulation" in found.warnings[0]
    assert abs(found.draws.a.median() - EXACT["a"].median()) < 1
    assert 10 < found.draws.b.median() < 45


def test_data_far_out_in_the_prior_are_reached_and_it_is_a_fault_to_stop_on_the_way():
    rows = rows_of(np.append(COUNTS[:10] + 4, COUNTS[10:]))
    control = Control(budget=4000, effective_draws=100)
    sampler = ABC(Priors(load_model(TOY).priors), poisson_counts, rows, control)
    found, tables = sample(sampler)
    assert not found.faults and abs(found.draws.a.mean() - (30 + 120) / (6 + 10)) < 0.4
    assert "not settled" in sampler.finish(tables[:2], lambda _: {}).faults[0]


def test_features_stay_few_for_many_series_and_do_not_rest_on_the_order_of_rows():
    rng = np.random.default_rng(0)
    rows = rows_of(rng.poisson(3, 356 * 100), [str(town) for town in range(356)])
    shuffled = rows.sample(frac=1, random_state=rng)
    one, other = (Features(own)(own.value.to_numpy(float)[None]) for own in (rows, shuffled))
    assert one.shape[1] <= 100 and np.array_equal(one, other)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.filterwarnings("ignore:The posterior of beta_after lies at the upper")  # 0.24 of 0.25
def test_known_parameters_are_recovered_on_a_matrix(level):
    data, keywords, truth, _ = generate(1, SMALL_MATRIX, level)
    posterior = calibrate(MODEL, data, budget=1000, effective_draws=50, **keywords)
    assert posterior.converged and posterior.approximate
    logs = np.log(posterior.draws[list(truth)])
    assert ((logs.mean() - np.log(pd.Series(truth))).abs() < 3.5 * logs.std()).all()
    summary = posterior.summary.set_index("parameter")
    assert summary.high.beta_after - summary.low.beta_after < 0.1  # half of the prior's range


def test_the_draws_are_the_same_for_any_parts_and_threads():
    def through_parquet(table):
        return pd.read_parquet(io.BytesIO(table.to_parquet()))

    data, keywords, *_ = generate(0, SMALL_MATRIX, "region")
    problem, control = problem_of(MODEL, data, **keywords), Control(budget=240, effective_draws=50)
    whole, _ = sample(sampler_for(problem, control, 1))
    shared_out, _ = sample(sampler_for(problem, control, 3), 2, through_parquet)
    pd.testing.assert_frame_equal(whole.draws, shared_out.draws, check_exact=True)
    pd.testing.assert_frame_equal(whole.diagnostics, shared_out.diagnostics, check_exact=True)


def test_the_summaries_are_the_same_on_any_threads_of_blas():
    script = """if True:
        import hashlib, numpy as np
        from epipipe.inference.abc_summaries import nearest
        x = np.random.default_rng(0).normal(size=(800, 160))
        offsets = nearest(x[1:], x[1:, :5] ** 3, x[0], 400).offsets
        print(hashlib.sha256(offsets.tobytes()).hexdigest())
    """
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    }
    assert len(printed) == 1
