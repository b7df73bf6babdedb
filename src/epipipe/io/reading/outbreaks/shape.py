"""What the shape of a series says about its kind. A running total, for one, hardly ever falls."""

import numpy as np

from epipipe.arrays import Floats
from epipipe.io.outbreak import Clock, Series
from epipipe.io.reading.outbreaks.count_columns import ask_for_the_kind

# A running total ends near its highest value, and falls only now and then, by a correction.
LEAST_END, MOST_FALLS = 0.8, 1 / 3
LONG_RISE = 14  # rows, in which noise would nearly always make new cases fall


def could_be_a_running_total(values: Floats) -> bool:
    """One mistyped value does not decide it."""
    if len(values := values[~np.isnan(values)]) < 2:
        return True
    falls = np.count_nonzero(np.diff(values) < 0)
    ends_high = values[-2:].max() >= LEAST_END * np.sort(values)[-2]
    return bool(ends_high and falls <= max(1, MOST_FALLS * len(values)))


def often_falls(values: Floats) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool(np.count_nonzero(steps < 0) > len(steps) / 10)


def never_falls(values: Floats) -> bool:
    """But for a few small corrections."""
    if len(values := values[~np.isnan(values)]) < 3:
        return False
    return bool(values[-1] >= 0.98 * values.max() and not often_falls(values))


def levels_off(time: Floats, values: Floats) -> bool:
    time, first = np.unique(time[~np.isnan(values)], return_index=True)
    values = values[~np.isnan(values)][first]
    if len(values) < 10 or not never_falls(values):
        return False
    slopes = np.diff(values) / np.diff(time)
    return bool(slopes[-len(slopes) // 5 :].mean() < 0.25 * np.quantile(slopes, 0.9))


def _rises_as_a_total(steps: Floats) -> bool:
    """New cases that grow fast look the same, so only the user can tell."""
    rises = np.count_nonzero(steps > 0)
    has_stopped = rises > 3 and steps[-1] < steps.max() / 4
    return bool(np.mean(steps < 0) < 0.05 and (has_stopped or rises > LONG_RISE))


def check_kind(series: Series, clock: Clock, is_suspect: bool = False) -> list[str]:
    """Refuses a kind that the shape speaks against, or only warns if the user has named it."""
    reading, values, what = clock.reading, series.values, f"{clock.source}: {series.label}"
    if series.kind == "cumulative" and not could_be_a_running_total(values):
        problem = "falls too far or too often to be cumulative, unless a value is mistyped. It"
        raise ask_for_the_kind(f"{what} {problem}", reading)
    if series.kind in (None, "cumulative") or series.often_falls or not never_falls(values):
        return []
    steps = np.diff(values[~np.isnan(values)])
    if series.kind == "incidence" and not series.is_stated:
        is_suspect = _rises_as_a_total(steps)
    if not (is_suspect or levels_off(series.time, values)):
        return []
    if not reading.observed and not reading.line_list:
        raise ask_for_the_kind(
            f"{what} rises without falling, as a running total does. It", reading
        )
    remedy = reading.option("observed", "cumulative")
    return [f"{series.label} rises without falling. If it is a running total, give {remedy}."]
