"""What the shape of a series says about its kind. A running total, for one, hardly ever falls."""

from collections.abc import Iterator

import numpy as np

from epipipe.arrays import Floats
from epipipe.io.outbreak import Outbreak
from epipipe.io.reading.options import Reading

# A running total ends near its highest value, and falls only now and then, by a correction.
LEAST_END, MOST_FALLS = 0.8, 1 / 3
FAR_APART = 20  # times the usual interval between rows


def could_be_a_running_total(values: Floats) -> bool:
    """One mistyped value does not decide it."""
    if len(values := values[~np.isnan(values)]) < 2:
        return True
    falls = np.count_nonzero(np.diff(values) < 0)
    ends_high = values[-2:].max() >= LEAST_END * np.sort(values)[-2]
    return bool(ends_high and falls <= max(1, MOST_FALLS * len(values)))


def never_falls(values: Floats) -> bool:
    """But for a few small corrections."""
    if len(values := values[~np.isnan(values)]) < 3:
        return False
    return bool(values[-1] >= 0.98 * values.max() and np.mean(np.diff(values) < 0) <= 0.1)


def levels_off(time: Floats, values: Floats) -> bool:
    time, first = np.unique(time[~np.isnan(values)], return_index=True)
    values = values[~np.isnan(values)][first]
    if len(values) < 10 or not never_falls(values):
        return False
    slopes = np.diff(values) / np.diff(time)
    return bool(slopes[-len(slopes) // 5 :].mean() < 0.25 * np.quantile(slopes, 0.9))


def about_a_running_total(outbreak: Outbreak, has_deaths: bool, reading: Reading) -> Iterator[str]:
    """For counts that were not read as one. Beside deaths, "infected" often means all so far."""
    _, I, R = outbreak.counts
    if levels_off(outbreak.time, I) or (has_deaths and never_falls(I) and not (I < R).any()):
        yield (
            "The counts rise without falling, as cumulative cases do. If that is what they are, "
            f"give {reading.option('observed', 'cumulative')}."
        )


def about_recoveries(
    time: Floats, cases: Floats, parts: list[Floats], remedy: str
) -> Iterator[str]:
    """For running totals of the cases, and of those who recovered or died."""
    removed = sum(np.nanmax(part, initial=0) for part in parts)
    are_too_few = levels_off(time, cases) and removed < np.nanmax(cases) / 2
    if are_too_few or not np.nanmax(parts[0], initial=0):
        yield (
            "So few have recovered that recoveries seem not to be counted, which makes gamma too "
            f"low and R0 too high. To fit the cases alone, give {remedy}."
        )


def about_a_stray_time(outbreak: Outbreak) -> Iterator[str]:
    """Week 1 under the old calendar year, say, lies a year before its place."""
    if len(time := np.unique(outbreak.time)) < 10:
        return
    gaps = np.diff(time)
    for end in (0, -1):
        if gaps[end] > FAR_APART * np.median(gaps):
            yield f"The row {outbreak.when(time[end])} lies far from the others. Check its time."
