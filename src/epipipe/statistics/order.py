"""A method's order of convergence."""

import numpy as np

from epipipe.arrays import Floats
from epipipe.statistics.estimates import Estimate

ORDER_TOLERANCE = 0.05


def order_of(dt: Floats, error: Floats) -> Estimate | None:
    """The slope on log–log axes. The interval spans the slopes between neighbouring points."""
    if len(dt) < 2:
        return None
    x, y = np.log(np.sort(dt)), np.log(error[np.argsort(dt)])
    slopes = np.diff(y) / np.diff(x)
    value = np.clip(np.polyfit(x, y, 1)[0], slopes.min(), slopes.max())  # but for rounding, it is
    return Estimate(value, slopes.min(), slopes.max(), ORDER_TOLERANCE)
