import numpy as np
import pytest

from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.synthetic_norway import synthetic_norway


def test_the_municipalities_are_in_the_order_of_the_matrix():
    places = municipalities()
    assert len(places.names) == 356
    assert [places.names[row] for row in (0, 2, 236, 279)] == [
        "Oslo",
        "Stavanger",
        "Bergen",
        "Trondheim",
    ]
    assert places.distances_km()[0, 236] == pytest.approx(305, abs=10)


def test_the_stand_in_matches_the_facts_that_it_is_made_from():
    counts = synthetic_norway()
    residents = counts.sum(axis=1)
    assert counts.min() == 0
    assert (residents.sum(), residents[0], residents[236]) == (2_673_248, 372_266, 144_923)
    assert counts.sum() - counts.trace() == pytest.approx(889_840, rel=0.001)
    sizes = np.percentile(residents, [0, 5, 25, 50, 75, 95])
    assert sizes == pytest.approx([104, 449, 1102, 2540, 6521, 25_471], rel=0.02)
    shares = np.percentile(1 - counts.diagonal() / residents, [5, 50, 95])
    assert shares == pytest.approx([0.12, 0.32, 0.66], abs=0.05)
    assert np.array_equal(counts, synthetic_norway())
