"""The plot of `epipipe commuter`."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from epipipe.models.parameters import COMPARTMENTS
from epipipe.plotting import parts, style
from epipipe.statistics.bands import band
from epipipe.statistics.outcomes import died_out


def plot_commuter(curves: pd.DataFrame, means: pd.DataFrame, names: Sequence[str]) -> Figure:
    """All towns together, and the largest one by one. The tables are an `OutcomeRecorder`'s."""
    figure, (left, right) = parts.panel_pairs(height=3.1, sharex=True)
    for name in COMPARTMENTS:
        rows = band(curves[name], curves.time)
        left.plot(rows.time, rows["mean"], color=style.COLOUR[name], label=style.SYMBOL[name])
        parts.draw_band(left, rows, style.COLOUR[name], "")
    runs = curves.run.nunique()
    of_runs = f": mean and middle 95 % of {runs:,} runs" if runs > 1 else ""
    left.set(title=f"All towns{of_runs}", ylabel=style.PEOPLE)
    parts.count_people(left)

    residents = means[means.time == 0].set_index("town")[list(COMPARTMENTS)].sum(axis=1)
    largest = residents[residents > 0].nlargest(len(style.CASES))
    for (town, people), colour in zip(largest.items(), style.CASES, strict=False):
        rows, label = means[means.town == town], parts.town(names[town][:36], 18)
        right.plot(rows.time, (rows.I + rows.Ia) / people, color=colour, label=f" {label}")
    which = "Each town" if len(largest) == len(names) else f"The {len(largest)} largest towns"
    right.set(title=which + (": mean" if runs > 1 else ""), ylabel="Infectious residents, $I+I_a$")
    parts.as_per_cent(right.yaxis)
    for axes, columns in ((left, 3), (right, 2)):
        axes.set(xlabel=style.TIME, xlim=(0, curves.time.max()), ylim=(0, None))
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=columns)
    if early := died_out(curves):
        figure.suptitle(
            f"The outbreak died out early in {early:,} of the runs, which the means include"
        )
    return figure
