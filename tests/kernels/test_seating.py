import numpy as np
import pytest

from epipipe.kernels.seating import find_seats, make_rooms, make_seating, seat_everyone


@pytest.mark.parametrize("largest", [1, 3, 200])
def test_every_susceptible_has_one_seat_at_home_and_one_at_work(largest):
    rng, towns = np.random.default_rng(largest), 7
    home, work = np.nonzero(rng.random((towns, towns)) < 0.4)
    susceptible = rng.integers(0, largest + 1, len(home))
    seating = make_seating(make_rooms(home, work, towns))
    seat_everyone(seating, np.rec.fromarrays([susceptible], names="susceptible"))
    for room in range(2 * towns):
        seats = np.arange(seating.first_seat[room], seating.first_seat[room + 1])
        find_seats(seating, seats, found := np.empty_like(seats))
        cells = np.flatnonzero((home == room) | (work == room - towns))
        expected = [(cell, place) for cell in cells for place in range(susceptible[cell])]
        assert list(zip(found, seats, strict=True)) == expected
