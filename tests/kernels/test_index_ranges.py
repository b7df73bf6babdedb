import numpy as np
import pytest

from epipipe.kernels.small_cells import assign_indices, find_cells, make_blocks, make_ranges


@pytest.mark.parametrize("largest", [1, 3, 200])
def test_every_susceptible_has_one_index_at_home_and_one_at_work(largest):
    rng, towns = np.random.default_rng(largest), 7
    home, work = np.nonzero(rng.random((towns, towns)) < 0.4)
    susceptible = rng.integers(0, largest + 1, len(home))
    ranges = make_ranges(make_blocks(np.array([home, work]), towns))
    assign_indices(ranges, susceptible)
    for one_range in range(2 * towns):
        indices = np.arange(ranges.first_index[one_range], ranges.first_index[one_range + 1])
        find_cells(ranges, indices, found := np.empty_like(indices))
        cells = np.flatnonzero((home == one_range) | (work == one_range - towns))
        expected = [(cell, place) for cell in cells for place in range(susceptible[cell])]
        assert list(zip(found, indices, strict=True)) == expected
