import numpy as np
import pytest

from epipipe.classic.least_squares import nearest_minimum


@pytest.mark.parametrize(
    ("most", "expected", "squares"), [(9, [1, 1], 0), (0.5, [0.5, 0.25], 0.25)]
)
def test_rosenbrocks_valley_is_followed_no_further_than_the_bounds(most, expected, squares):
    def residuals(x):
        assert x[0] <= most
        return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])

    def slopes(x):
        return np.array([[-20 * x[0], 10], [-1, 0]])

    start, lower, upper = np.array([[-1.2, 1], [-9, -9], [most, 9]])
    x, found = nearest_minimum(residuals, slopes, start, lower, upper)
    assert [*x, found] == pytest.approx([*expected, squares], abs=1e-5)


def test_there_may_be_fewer_residuals_than_unknowns():
    start, lower, upper = np.array([[0.1, 0.2], [-9, -9], [9, 9]])
    x, _ = nearest_minimum(
        lambda x: x[:1] + x[1:] - 3, lambda _: np.ones((1, 2)), start, lower, upper
    )
    assert x.sum() == pytest.approx(3)
