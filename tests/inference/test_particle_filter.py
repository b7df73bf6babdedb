"""The particle filter, against the forward algorithm over every state of a tiny population."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from epipipe import log_likelihood, simulate
from epipipe.inference.runs import ProblemRuns
from support.outbreak_models import AGES, SIR, WITH_AGES
from support.systems import problem_of

PEOPLE, GAMMA, DT = 7, 0.4, 0.5
STATES = [(s, i) for s in range(PEOPLE + 1) for i in range(PEOPLE + 1 - s)]
OBSERVATIONS = {"ill": "Poisson(0.2 + I * 7 / N)", "cases": "Binomial(infection, rho)"}
TINY = SIR | {"observations": OBSERVATIONS}
DATA = {"time": [1, 2, 3, 4], "ill": [2, 4, 1, 2], "cases": [None, 2, None, 1]}
KEYWORDS = {
    "parameters": {"beta": 1.2, "gamma": GAMMA, "size": PEOPLE, "first": 1, "rho": 0.7},
    "dt": DT,
    "schedule": [{"day": 2.5, "beta": 2}, {"day": 2, "move": "S -> R", "people": 1}],
}


def half_day(method, beta):
    """The probabilities of going from each state to each other."""
    matrix = np.zeros((len(STATES),) * 2)
    for row, (s, i) in enumerate(STATES):
        force = beta * i / PEOPLE
        if method == "binomial":
            for new, over in product(range(s + 1), range(i + 1)):
                both = stats.binom.pmf([new, over], [s, i], -np.expm1([-force * DT, -GAMMA * DT]))
                matrix[row, STATES.index((s - new, i + new - over))] += both.prod()
        else:
            for target, rate in (((s - 1, i + 1), force * s), ((s, i - 1), GAMMA * i)):
                if rate:
                    matrix[row, [STATES.index(target), row]] += rate, -rate
    return matrix if method == "binomial" else linalg.expm(DT * matrix)


def forward(method, change=2.5, counts_since=(0, 2)):
    """The log-likelihood, and the filtered mean of I at the end."""
    steps = {beta: half_day(method, beta) for beta in (1.2, 2)}
    weights = {(PEOPLE - 1, 1, 0): 1.0}  # S, I, and the infections that are yet to be reported
    for step in range(8):
        after = defaultdict(float)
        for (s, i, new), weight in weights.items():
            s, new = max(s - (step * DT == 2), 0), new * (step * DT not in counts_since)
            row = steps[1.2 if step * DT < change else 2][STATES.index((s, i))]
            for target in np.flatnonzero(row > 1e-14):
                after[*STATES[target], new + s - STATES[target][0]] += weight * row[target]
        _, ill, new = np.array(list(after)).T
        found = np.array(list(after.values()))
        if step % 2:
            found *= stats.poisson.pmf(DATA["ill"][step // 2], 0.2 + ill)
        if step % 4 == 3:
            found *= stats.binom.pmf(DATA["cases"][step // 2], new, 0.7)
        weights = dict(zip(after, found, strict=True))
    return math.log(found.sum()), found @ ill / found.sum()


@pytest.mark.parametrize("method", ["binomial", "exact"])
@pytest.mark.parametrize(("particles", "replicates"), [(3, 30_000), (300, 300)])
def test_the_likelihood_is_unbiased_even_with_few_particles(method, particles, replicates):
    found = log_likelihood(
        TINY, DATA, method=method, particles=particles, replicates=replicates, **KEYWORDS
    )
    assert found.value == pytest.approx(forward(method)[0], abs=3.5 * found.standard_error)
    other = "exact" if method == "binomial" else "binomial"
    planted = forward(other), forward(method, change=1), forward(method, counts_since=(1, 3))
    for wrong, _ in planted if particles > 3 else planted[2:]:
        assert abs(found.value - wrong) > 3.5 * found.standard_error


def test_a_path_ends_in_the_filtered_state_and_fits_its_own_past():
    problem = problem_of(TINY, DATA, method="binomial", **KEYWORDS)
    runs = ProblemRuns(problem, seed=1, columns=["recovery"])
    sets = np.tile(problem.given_set, (3000, 1))
    counts, _ = runs.observe(sets, np.arange(3000), 200, threads=1)
    column = dict(zip(runs.observer.recording.columns, counts.values[..., 0], strict=True))
    column |= {name: column[name].cumsum(axis=1) for name in ("infection", "recovery")}
    assert (column["I"] == 1 + column["infection"] - column["recovery"]).all()
    assert (column["infection"][:, 2] >= 2).all()  # as two were reported by then
    last = column["I"][:, -1]
    assert last.mean() == pytest.approx(forward("binomial")[1], abs=3.5 * stats.sem(last))


def test_groups_stages_and_a_move_agree_with_weighting_whole_runs():
    schedule = [{"day": 1, "move": "E -> R", "people": 9}, {"day": 2, "beta": [0.2, 0.3]}]
    keywords = AGES | {"initial": {"E": 25}, "dt": 0.25, "schedule": schedule}
    data = pd.DataFrame(
        {"time": [2, 2, 4, 4], "group": ["young", "old"] * 2, "cases": [3, 1, 5, 6]}
    )

    def by_weighting(**changed):
        runs = simulate(WITH_AGES, days=4, every=2, runs=20_000, **keywords | changed)
        means = 0.5 * runs.query("time > 0").onset.to_numpy().reshape(-1, 4)
        weights = stats.poisson.pmf(data.cases, means).prod(axis=1)
        return math.log(weights.mean()), stats.sem(weights) / weights.mean()

    found = log_likelihood(WITH_AGES, data, particles=500, replicates=40, **keywords)
    expected, error = by_weighting()
    tolerance = 3.5 * math.hypot(error, found.standard_error)
    assert found.value == pytest.approx(expected, abs=tolerance)
    assert abs(found.value - by_weighting(schedule=schedule[1:])[0]) > tolerance


def test_a_move_draws_from_the_groups_without_replacement():
    move = [{"day": 0, "move": "S -> D", "people": 6}]
    keywords = AGES | {"groups": {"young": 9, "old": 5}, "initial": {"E": {"young": 1}}}
    data = {"time": [0.1], "group": ["old"], "cases": [0]}
    problem = problem_of(WITH_AGES, data, method="binomial", schedule=move, **keywords)
    sets = np.tile(problem.given_set, (4000, 1))
    counts, _ = ProblemRuns(problem, seed=2, columns=["D"]).observe(
        sets, np.arange(4000), 1, threads=1
    )
    seen = np.bincount(counts.values[0, :, -1, 0].astype(int), minlength=6)
    assert stats.chisquare(seen, 4000 * stats.hypergeom.pmf(range(6), 13, 5, 6)).pvalue > 0.001
    with_replacement = stats.binom.pmf(range(6), 5, 6 / 13)
    assert stats.chisquare(seen, 4000 * with_replacement).pvalue < 1e-6


def test_the_threads_change_nothing_and_the_seed_does():
    def estimate(**keywords):
        return log_likelihood(TINY, DATA, particles=150, replicates=9, **KEYWORDS, **keywords)

    assert estimate(threads=3) == estimate() != estimate(seed=1)


def test_one_filter_has_no_standard_error():
    assert math.isnan(log_likelihood(TINY, DATA, particles=100, **KEYWORDS).standard_error)


def test_minus_infinity_names_the_first_observation_that_no_particle_could_give():
    data = DATA | {"cases": [None, 7, None, 9]}
    with pytest.warns(
        UserWarning, match="None of 500 particles could give cases at time 2, which is 7"
    ):
        assert log_likelihood(TINY, data, particles=500, **KEYWORDS).value == -math.inf
