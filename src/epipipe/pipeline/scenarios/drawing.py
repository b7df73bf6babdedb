"""What the figures of both kinds of scenario share: the cases shown, their legend, and a grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from epipipe.pipeline.scenarios.choosing import evenly_spaced
from epipipe.plotting import parts, style
from epipipe.statistics.ensembles import QUANTILES


def chosen(summary: pd.DataFrame) -> pd.DataFrame:
    return summary.iloc[evenly_spaced(len(summary))]


def of_case(table: pd.DataFrame, case: Any) -> pd.DataFrame:
    return table[(table.scenario == case.scenario) & (table.case == case.case)]


def band_of(cases: pd.DataFrame) -> dict[str, Any]:
    """The more bands overlap, the paler each is."""
    return style.BAND | {"alpha": min(style.BAND["alpha"], 0.7 / len(cases))}


def legend_of_cases(figure: Figure, cases: pd.DataFrame, drawn: pd.DataFrame) -> None:
    """Of the cases that have rows in `drawn`. Each keeps its colour."""
    keys = [
        (str(case.case or case.scenario), colour)
        for case, colour in zip(cases.itertuples(), style.CASES, strict=False)
        if len(of_case(drawn, case))
    ]
    _legend(figure, *zip(*keys, strict=True))


class GridPlot:
    """Along the key with the most values, with a line for each combination of the others."""

    def __init__(self, summary: pd.DataFrame, keys: Sequence[str]) -> None:
        self._along = along = max(keys, key=lambda key: summary[key].nunique())
        self._others = [key for key in keys if key != along]
        self._lines = [one for _, one in summary.groupby(self._others or ["scenario"], sort=False)]
        count = len(self._lines)
        shades = colormaps[style.SEQUENTIAL](np.linspace(0, 0.9, count))
        self._colours = style.CASES if count <= len(style.CASES) else list(shades)
        self._is_numeric = is_numeric_dtype(summary[along])
        codes, self._values = summary[along].factorize()
        self._place = summary[along] if self._is_numeric else pd.Series(codes, summary.index)
        # Each line is moved a little, so that no range hides another.
        gap = np.diff(np.unique(self._place)).min() if len(self._values) > 1 else 0
        self._shifts = 0.25 * gap * ((np.arange(count) + 0.5) / count - 0.5)

    def draw(self, axes: Axes, table: pd.DataFrame, name: str) -> None:
        """`table` has the summary's index, and the median and range of `name`."""
        look = style.STEPS if self._is_numeric else style.POINTS
        for rows, colour, shift in zip(self._lines, self._colours, self._shifts, strict=False):
            x = self._place[rows.index].sort_values()
            y, low, high = (table.loc[x.index, name + ending] for ending in QUANTILES)
            axes.plot(x + shift, y, color=colour, **look)
            axes.vlines(x + shift, low, high, color=colour, linewidth=0.9)

    def label(self, axes: Axes) -> None:
        axes.set_xlabel(parts.town(self._along.removeprefix("grid."), 28))
        if not self._is_numeric:
            texts = [parts.town(text[-28:], 28) for text in self._values]
            axes.set_xticks(range(len(texts)), texts, rotation=40, rotation_mode="xtick")
            axes.set_xlim(-0.5, len(texts) - 0.5)

    def legend(self, figure: Figure) -> None:
        if self._others:
            named = evenly_spaced(len(self._lines))
            labels = [_label_by_keys(self._lines[at].iloc[0], self._others) for at in named]
            _legend(figure, labels, [self._colours[at] for at in named])


def _label_by_keys(row: pd.Series, keys: Sequence[str]) -> str:
    values = [row[key] if isinstance(row[key], str) else f"{row[key]:.10g}" for key in keys]
    pairs = zip(keys, values, strict=True)
    return ", ".join(f"{key.removeprefix('grid.')} = {value}" for key, value in pairs)


def _legend(figure: Figure, labels: Sequence[str], colours: Sequence[Any]) -> None:
    """The figure grows by the room that it takes."""
    texts = [parts.town(label, 100) for label in labels]
    columns = min(len(texts), 4, max(1, 100 // (max(map(len, texts)) + 8)))
    keys = [parts.key(text, color=colour) for text, colour in zip(texts, colours, strict=False)]
    parts.legend_below(figure, keys, columns)
    figure.set_figheight(figure.get_figheight() + 0.17 * ((len(texts) - 1) // columns))
