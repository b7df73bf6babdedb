"""Run k is the same whatever the threads, the batching or the number of runs."""

from functools import partial

import pandas as pd
import pytest

from epipipe import simulate_commuter, simulate_sir, simulate_walk
from epipipe.engines import ensemble

MODELS = {
    "sir": partial(simulate_sir, 5000, 20, beta=0.4, tau=5, days=40),
    "commuter": partial(simulate_commuter, [[9000, 300], [20, 800]], exposed={0: 30}, days=40),
    "walk": partial(
        simulate_walk, 99, infected=9, nx=9, ny=9, p_recover=0.1, incubation=9, steps=21
    ),
}
pytestmark = pytest.mark.parametrize("simulate", MODELS.values(), ids=MODELS)


@pytest.mark.parametrize("threads", [2, 5, 64])
def test_threads_change_nothing(simulate, threads):
    assert simulate(runs=11, threads=threads).equals(simulate(runs=11))


def test_batches_change_nothing(simulate, monkeypatch):
    whole = simulate(runs=11)
    parts = [simulate(runs=4), simulate(runs=1, first_run=4), simulate(runs=6, first_run=5)]
    assert pd.concat(parts, ignore_index=True).equals(whole)
    monkeypatch.setattr(ensemble, "STEPS_PER_CALL", 1)
    assert simulate(runs=11).equals(whole)


def test_other_seeds_and_studies_share_no_run(simulate):
    keys = [{"seed": 0}, {"seed": 1}, {"seed": 2**70}, {"seed": 0, "study": "other"}]
    curves = {tuple(S) for key in keys for _, S in simulate(runs=20, **key).groupby("run").S}
    assert len(curves) == 20 * len(keys)
