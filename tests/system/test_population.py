"""Dividing any matrix into groups and levels of travel rounds fairly, and loses nobody."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epipipe import load_model
from epipipe.system.spec import Spec
from epipipe.system.system import build

SIR = load_model("sir")
pairs = st.just(0) | st.integers(0, 5) | st.integers(0, 20_000)
matrices = st.integers(1, 6).flatmap(
    lambda n: arrays(int, (n, n), elements=pairs, fill=st.nothing())
)
shares = st.lists(st.just(0) | st.floats(0.01, 1), min_size=1, max_size=16).filter(any)


@given(
    matrices.filter(np.any),
    shares,
    st.lists(st.floats(0, 1), max_size=3),
    st.sampled_from(["binomial", "ode"]),
)
def test_towns_keep_their_shares_and_pairs_their_commuters(matrix, shares, levels, method):
    schedule = [{"day": day, "travel": level} for day, level in enumerate([1, *levels])]
    groups = {f"g{number}": share for number, share in enumerate(shares)}
    how = {"matrix": matrix, "groups": groups, "schedule": schedule, "initial": {"I": 0}}
    system = build(Spec(SIR, method=method, **how))
    cells, rounding = system.population.cells, 1e-6 + (method != "ode")
    residents = system.population.residents
    assert cells.size.min() >= 0
    np.testing.assert_allclose(residents.sum(axis=0), matrix.sum(axis=1))
    expected = np.outer(shares, matrix.sum(axis=1)) / sum(shares)
    assert np.abs(residents - expected).max() <= rounding
    commuters = matrix - np.diag(np.diag(matrix))
    for level, phase in zip([1, *levels], system.timeline().phases()[1:], strict=True):
        found = np.zeros(matrix.shape)
        np.add.at(
            found, (cells.home, cells.work), cells.size * system.population.commuters(phase.travel)
        )
        np.fill_diagonal(found, 0)
        assert abs(found.sum() - level * commuters.sum()) <= rounding / 2
        assert np.abs(found - level * commuters).max() <= 3 * rounding
