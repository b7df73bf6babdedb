"""Forecasts from many origins over the data, and their scores."""

import math
from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from epipipe.inference.predictions import LIMITS
from epipipe.plotting import parts, style
from epipipe.plotting.calibration import FORECAST, draw_bands, draw_counts

PANELS, COLUMNS = 28, 4  # of one page
MOST_MODELS = 5


def fans_of(quantiles: pd.DataFrame) -> pd.DataFrame:
    """The LIMITS of the last forecast, and of those earlier ones that do not overlap."""
    origins = sorted(quantiles.origin.unique())[::-1]
    ends, shown = quantiles.groupby("origin").date.max(), origins[:1]
    for origin in origins:
        shown += [origin] * bool(ends[origin] <= shown[-1])
    own = quantiles[quantiles.origin.isin(shown)]
    keys = ["location", "series", "origin", "date"]
    wide = own.pivot(index=keys, columns="quantile", values="value")[list(LIMITS.values())]
    return wide.set_axis(list(LIMITS), axis=1).reset_index()


def plot_fans(fans: pd.DataFrame, counts: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """The reported counts, with the median and the central 50 % and 95 % of some forecasts."""
    each, has_several = fans.groupby(["location", "series"]), fans.series.nunique() > 1
    columns = min(each.ngroups, COLUMNS if each.ngroups > 6 else 2)
    rows = math.ceil(each.ngroups / columns)
    figure = Figure(figsize=(style.WIDE, 0.6 + rows * (1.05 if columns > 2 else 2)))
    reach = fans.date.max() - fans.origin.max()
    first = min(fans.origin.min() - reach, fans.origin.max() - 3 * reach)
    counts = counts[counts.date.between(first, fans.date.max())]
    for place in range(1, each.ngroups + 1):  # all at first, as their number sets the dots' size
        figure.add_subplot(rows, columns, place, sharex=next(iter(figure.axes), None))
    for place, ((location, series), own) in enumerate(each, start=1):
        axes = figure.axes[place - 1]
        for _, fan in own.groupby("origin"):
            draw_bands(axes, fan, FORECAST, "Forecast: median, 50 % and 95 %")
        seen = counts[(counts.location == location) & (counts.series == series)]
        draw_counts(axes, seen.rename(columns={"observed": "value"}), "Reported")
        title = names[str(location)] + f": {series}" * has_several
        axes.set_title(parts.town(title, 80 // columns), fontsize=8)
        # A single wide band must not flatten the data.
        highest = max(own.high_50.max(), seen.observed.max() if len(seen) else 0, 1)
        axes.set_ylim(
            min(0, own.low_95.min()), 1.05 * min(1.6 * highest, max(own.high_95.max(), highest))
        )
        axes.tick_params(labelbottom=place > each.ngroups - columns, labelsize=7)
        axes.xaxis.get_offset_text().set_visible(place == each.ngroups)
    if fans.date.dtype.kind == "M":
        parts.mark_dates(figure.axes[0], max(4, 10 // columns))
    figure.supylabel("Count" if has_several else parts.town(fans.series.iloc[0], 40), fontsize=9)
    parts.legend_below(figure)
    return figure


def plot_scores_by_origin(scores: pd.DataFrame) -> Figure:
    """Each model's mean score on the log scale, and the coverage of the first, by origin."""
    figure, (left, right) = parts.panel_pairs(height=2.4, sharex=True)
    models = scores.model.unique()[:MOST_MODELS]
    for model, colour in zip(models, style.CASES, strict=False):
        own = scores[scores.model == model]
        left.plot(own.origin, own.wis_log, ".-", color=colour, label=parts.town(model, 24))
    left.set(title="Score on log(1 + count)", xlabel="Origin", ylim=(0, None))
    ours = scores[scores.model == models[0]]
    for share, line in ((95, ".-"), (50, ".--")):
        right.plot(ours.origin, 100 * ours[f"coverage_{share}"], line, color=style.CASES[0])
        right.axhline(share, **style.GUIDE)
    right.set(title="Per cent in the 95 % and 50 % intervals", xlabel="Origin", ylim=(0, 102))
    if scores.origin.dtype.kind == "M":
        parts.mark_dates(left, 6)
    parts.legend_below(figure)
    return figure
