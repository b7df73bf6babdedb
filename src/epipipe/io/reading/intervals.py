"""The interval of time that each reported count covers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.io.surveillance import Surveillance

ALIKE = 0.12  # intervals that differ by this share are the same, as months are
LONGER = 1.5  # times the usual interval, from which one is clearly longer
REGULAR = 2 / 3  # of a regular series' intervals are the usual one


def usual_interval(times: Floats) -> float | None:
    """The lower median of the steps between these times, if there are two or more."""
    steps = np.diff(np.unique(times))
    return float(np.quantile(steps, 0.5, method="lower")) if len(steps) else None


def coarser_interval(times: Floats, is_known: np.ndarray, start: float) -> float | None:
    """That of a series which regularly skips rows, as weekly deaths beside daily cases do."""
    known = times[is_known]
    own = usual_interval(known)
    if own is None or (is_known[1:] & is_known[:-1]).any():
        return None
    is_usual = np.isclose(np.diff(known, prepend=start), own, rtol=ALIKE)
    return own if is_usual.sum() >= max(2, (len(known) - 1) / 2) else None


def beginnings(times: Floats, is_known: np.ndarray, start: float, coarser: float | None) -> Floats:
    """For each known value of a series whose table has rows at these times, in their order."""
    if coarser is None:
        since = np.append(start, times[:-1])[is_known]
    else:
        known = times[is_known]
        previous = np.append(start if is_known[0] else -np.inf, known[:-1])
        since = np.where(known - previous < LONGER * coarser, previous, known - coarser)
    return np.asarray(np.maximum(since, start))


def about_intervals(name: str, series: pd.DataFrame, data: Surveillance) -> Iterator[str]:
    """Sentences on the counts of one series that cover more or less than the user may think."""
    since, time, value = (series[one].to_numpy() for one in ("since", "time", "value"))
    lengths = time - since
    if lengths[0] == 0 and value[0] != 0:
        yield (
            f"The first count of {name} lies at the start, {data.moment(time[0])}, so it covers "
            "no time. Give an earlier start, or leave that cell blank."
        )
    is_first = since == data.start
    if is_first.all():
        return
    usual = float(np.quantile(lengths[~is_first], 0.5, method="lower"))
    is_long = lengths > LONGER * usual
    if (is_long & is_first).any():
        row = (is_long & is_first).argmax()
        yield (
            f"The count of {name} at {data.moment(time[row])} covers all the time since the "
            f"start, {data.moment(data.start)}. If it does not, add a row with a blank cell at "
            f"{data.moment(time[row] - usual)}, or give a later start."
        )
    is_regular = np.isclose(lengths[~is_first], usual, rtol=ALIKE).mean() >= REGULAR
    if is_regular and (gaps := np.flatnonzero(is_long & ~is_first)).size:
        others = f", as at {len(gaps) - 1} more of its times" * (len(gaps) > 1)
        yield (
            f"Rows of {name} are absent between {data.moment(since[gaps[0]])} and "
            f"{data.moment(time[gaps[0]])}, so the next count is taken to cover the gap{others}. "
            "To mark a count as missing, give it a row with a blank cell."
        )
