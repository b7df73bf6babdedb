"""Reporting delays: which share of the events of one interval is reported in each later one.

The events are counted at least daily, and are taken to be spread evenly over their interval.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints

NEVER_REPORTED = 1e-7  # the share of the longest delays that is left out
LEAST_SPREAD = 1e-4  # as a share of the mean; a delay with less is as good as fixed


class Delay(NamedTuple):
    """For the intervals of a recording. The first has no length, and no events."""

    shares: Floats  # [set, stratum, pattern, later interval]; NaN for a negative mean or sd
    pattern: Ints  # [interval]: those that are followed by intervals of like lengths share one

    def reports(self, events: Floats) -> Floats:
        """From events[run, interval, stratum], in the same form."""
        reports, intervals = np.zeros(events.shape), events.shape[1]
        for lag, own in enumerate(self.shares.transpose(3, 0, 2, 1)):
            reports[:, lag:] += (
                events[:, : intervals - lag] * own[:, self.pattern[: intervals - lag]]
            )
        return reports


def gamma_delay(times: Floats, mean: Floats, sd: Floats) -> Delay:
    """For the intervals that end at these times. The mean and the sd are [set, stratum]."""
    from scipy import special  # here, since few models need it

    is_usable = np.isfinite(mean + sd) & (mean >= 0) & (sd >= 0)
    mean, sd = (np.where(is_usable, one, 0)[..., None] for one in (mean, sd))
    mean = np.maximum(mean, 1e-12)
    shape = (mean / np.maximum(sd, LEAST_SPREAD * mean)) ** 2
    longest = special.gammainccinv(shape, NEVER_REPORTED) * mean / shape
    length, since_end, pattern = _patterns(times, float(longest.max()))
    lags, lag_of = np.unique(np.round([since_end + length, since_end], 9), return_inverse=True)
    # The integral of the survival function up to each lag, which is the mean of min(delay, lag).
    lags = np.minimum(lags, longest)
    waited = lags * special.gammaincc(shape, lags * shape / mean)
    waited += mean * special.gammainc(shape + 1, lags * shape / mean)
    unreported = (waited[..., lag_of[0]] - waited[..., lag_of[1]]) / length
    shares = np.maximum(-np.diff(unreported, prepend=1), 0)
    return Delay(np.where(is_usable[..., None, None], shares, np.nan), pattern)


def _patterns(times: Floats, longest: float) -> tuple[Floats, Floats, Ints]:
    """Of each: its interval's length, and the days from its end to those of the later ones."""
    each = np.arange(len(times))
    depth = min(int((np.searchsorted(times, times + longest) - each).max()) + 1, len(times))
    later = np.append(times, times[-1] + 1 + np.arange(depth))[each[:, None] + np.arange(depth)]
    spans = np.column_stack([np.diff(times, prepend=times[0] - 1), later - times[:, None]]).round(9)
    is_new = np.append(True, (spans[1:] != spans[:-1]).any(axis=1))
    return spans[is_new, :1], spans[is_new, 1:], np.cumsum(is_new) - 1
