from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from epipipe import SEIIaR, simulate_commuter
from epipipe.classic.stochastic import commuter_system
from epipipe.pipeline.scenarios.summary import outcomes_over_runs
from epipipe.statistics.ensembles import over_runs
from epipipe.statistics.recorder import Recorder, overall

MATRIX = [[900, 100, 1, 0], [20, 2000, 0, 0], [0, 0, 300, 0], [0, 0, 0, 0]]
RUNS, DAYS, LIMIT = 80, 100, 3


@pytest.fixture(scope="module")
def runs():
    table = simulate_commuter(MATRIX, exposed={0: 3}, immune=0.3, runs=RUNS, days=DAYS)
    return table.assign(infected=table.I + table.Ia)


@pytest.fixture(scope="module")
def recorder(runs):
    recorder = Recorder(
        commuter_system(MATRIX, exposed={}, params=SEIIaR(), days=DAYS), infected_above=LIMIT
    )
    recorder.add(runs[runs.run < 7])
    recorder.add(runs[runs.run >= 7])
    return recorder


def by_reference(rows):
    """The outcomes of one run in one place."""
    rows = rows.set_index("time")
    first, last = rows.iloc[0], rows.iloc[-1]
    residents = first.S + first.E + first.R
    return {
        "peak": rows.infected.max(),
        "peak_day": rows.infected.idxmax() if rows.infected.any() else np.nan,
        "attack_rate": (last.E + last.infected + last.R - first.R) / (residents or np.nan),
        "arrival_day": rows.index[rows.infected > LIMIT].min(),
    }


def test_the_outcomes_of_each_run_and_town(runs, recorder):
    groups = runs.groupby(["run", "town"])
    expected = pd.DataFrame([{"run": r, "town": t} | by_reference(rows) for (r, t), rows in groups])
    pd.testing.assert_frame_equal(recorder.outcomes(), expected, check_dtype=False)


def test_the_sums_and_the_means(runs, recorder):
    counts = ["S", "E", "I", "Ia", "R"]
    curves = recorder.curves()
    np.testing.assert_array_equal(curves[counts], runs.groupby(["run", "time"])[counts].sum())
    means = runs.groupby(["time", "town"])[counts].mean()
    np.testing.assert_allclose(recorder.means()[counts], means)
    is_reached = (runs.infected > LIMIT).groupby([runs.run, runs.town]).cummax()
    assert list(curves.towns_reached) == list(is_reached.groupby([runs.run, runs.time]).sum())


def test_all_towns_together(runs, recorder):
    together = runs.groupby(["run", "time"], as_index=False).sum()
    each = pd.DataFrame([by_reference(rows) for _, rows in together.groupby("run")])
    found = over_runs(overall([recorder.curves()], ["E", "I", "Ia"])).iloc[0]
    for name in ("peak", "peak_day", "attack_rate"):
        ranked = sorted(each[name])
        assert list(found[[f"{name}_low", name, f"{name}_high"]]) == [
            ranked[i] for i in (1, 39, 77)
        ]


def test_runs_that_never_arrive_count_as_late(recorder):
    outcomes = recorder.outcomes()
    stored = SimpleNamespace(
        pieces=lambda _, columns=None: iter([outcomes[columns or [*outcomes]]])
    )
    towns = outcomes_over_runs(stored, RUNS).drop(columns="town")
    arrived = sorted(outcomes.query("town == 0").arrival_day.dropna())
    assert 40 <= len(arrived) < 78 and towns.reached[0] == len(arrived) / RUNS
    assert towns.arrival_day[0] == arrived[39] > np.median(arrived)
    assert np.isnan(towns.arrival_day_high[0]) and np.isnan(towns.arrival_day[2])
    assert towns.iloc[3].dropna().sum() == 0  # nobody lives there
