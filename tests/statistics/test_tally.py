import numpy as np
import pandas as pd

from epipipe.statistics.outbreaks import band
from epipipe.statistics.tally import Tally


def test_a_tally_has_the_statistics_of_the_values_that_it_does_not_keep():
    values, tally = np.random.default_rng(1).integers(0, 10, (57, 6)), Tally(6, largest=9)
    for piece in np.split(values, [1, 20]):
        tally.add(piece)
    assert tally.runs == 57 and list(tally.column(4)) == sorted(values[:, 4])
    np.testing.assert_allclose(tally.each(np.std), values.std(axis=0))
    expected = band(pd.Series(values.ravel()), pd.Series(np.tile(range(6), 57), name="time"))
    pd.testing.assert_frame_equal(tally.band(), expected)
