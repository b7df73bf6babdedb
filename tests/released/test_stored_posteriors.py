"""A stored posterior forecasts from outbreaks that agree with its data, whatever the streams."""

import json
import re
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from epipipe import calibrate, load_posterior
from epipipe.engines import engine
from epipipe.inference import filter as particle_filter
from epipipe.inference import replay, storage
from epipipe.inference.posterior import Posterior
from epipipe.kernels.streams import make_streams

HERE = Path(__file__).parent
# By the release that wrote them: the draws, the median of beta, and the quartiles of I on the next
# day and of the next week's infections. Their schedules set beta to `after` on day 8, and to
# `0.9 * beta` on day 12, which then meant the initial beta.
RELEASED = {
    "ode": (504, 0.554019, [208.1, 233.1, 262.9], [944.1, 1053.3, 1174.9]),
    "particles": (504, 0.592272, [317, 354, 395], [1327.5, 1484, 1676]),
    "exact": (504, 0.593022, [310, 348, 403], [1291, 1477.5, 1659]),
    "abc": (300, 0.581914, [361, 418, 461], [1224, 1361, 1504]),
}


@pytest.fixture
def change_streams(monkeypatch):
    def changed(seed, study, runs):
        return make_streams(seed, f"{study} in a later version", runs)

    def change():
        for module in (particle_filter, engine):
            monkeypatch.setattr(module, "make_streams", changed)

    return change


def quartiles(posterior, runs):
    table, levels = posterior.forecast(7, runs=runs), [0.25, 0.5, 0.75]
    of_runs = table[table.time == 17].I, table.groupby("run").infection.sum()
    return np.array([one.quantile(levels) for one in of_runs])


@pytest.mark.parametrize("kind", RELEASED)
def test_format_1_opens_whole_and_forecasts_as_it_did(kind, change_streams):
    change_streams()
    draws, beta, *right = RELEASED[kind]
    posterior = load_posterior(HERE / f"posterior-1-{kind}.parquet")
    assert (len(posterior.draws), posterior.converged) == (draws, True)
    assert posterior.summary.parameter.tolist() == ["beta", "rho", "R0"]  # a given rho was fitted
    assert posterior.summary["median"][0] == pytest.approx(beta, abs=1e-6)
    found = quartiles(posterior, 120 if kind == "exact" else None)
    assert found == pytest.approx(np.array(right), rel=1e-3 if kind == "ode" else 0.1)


def test_the_comparison_notices_a_replay_with_other_streams(change_streams, monkeypatch):
    change_streams()
    monkeypatch.setattr(Posterior, "_can_replay", lambda *_: True)
    found = quartiles(load_posterior(HERE / "posterior-1-abc.parquet"), None)
    assert found != pytest.approx(np.array(RELEASED["abc"][2:]), rel=0.2)


@pytest.mark.parametrize("kind", ["particles", "abc"])
def test_a_new_file_is_replayed_only_while_its_runs_are_the_same(kind, change_streams, tmp_path):
    old = load_posterior(HERE / f"posterior-1-{kind}.parquet").problem
    how = {name: getattr(old.spec, name) for name in ("method", "initial", "matrix", "groups")}
    how |= {"contacts": old.spec.contacts, "dt": 0.25 if kind == "abc" else None}
    how["schedule"] = [{"day": 8, "beta": "after"}, {"day": 12, "beta": "0.9 * initial(beta)"}]
    control = {"budget": 3200} if kind == "abc" else {"chains": 2}
    with pytest.warns(UserWarning, match="say little about rho|is coarse"):
        posterior = calibrate(old.model, old.data, effective_draws=100, **control, **how)
    posterior.save(tmp_path / "new.parquet")
    assert load_posterior(tmp_path / "new.parquet").forecast(7).equals(posterior.forecast(7))
    right = quartiles(posterior, None)
    change_streams()
    stored = storage.load(tmp_path / "new.parquet")
    assert not replay.replay_matches(stored.problem, stored.sample.draws, 0, stored.checksums, 1)
    assert quartiles(Posterior.loaded(stored), None) == pytest.approx(right, rel=0.1)


def test_format_1_keeps_a_meaning_that_is_now_refused(tmp_path):
    table = pq.read_table(HERE / "posterior-1-ode.parquet")
    metadata = json.loads(table.schema.metadata[b"epipipe"])
    model = metadata["parameters"]["posterior"]["model"]
    model["initial"]["R"] = "3000"  # which was not used, as there are groups
    model["transitions"]["recovery"] = "I -> R at gamma * I / max(I, 1e-9)"
    edited = table.replace_schema_metadata({b"epipipe": json.dumps(metadata)})
    pq.write_table(edited, tmp_path / "old.parquet")
    load_posterior(tmp_path / "old.parquet").save(tmp_path / "again.parquet")
    found = quartiles(load_posterior(tmp_path / "again.parquet"), None)
    assert found == pytest.approx(np.array(RELEASED["ode"][2:]), rel=1e-3)


def test_damage_anywhere_names_the_file_or_changes_nothing(tmp_path):
    path = tmp_path / "my posterior.parquet"
    load_posterior(HERE / "posterior-1.parquet").save(path)
    whole, right, refused = path.read_bytes(), load_posterior(path), 0
    for position in range(0, len(whole), len(whole) // 150):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :])
        try:
            found = load_posterior(path)
        except ValueError as error:
            assert re.match(f"{re.escape(str(path))} holds no posterior, or is damaged", str(error))
            refused += 1
        else:
            assert found.draws.equals(right.draws) and found.problem.model == right.problem.model
    assert refused > 100
