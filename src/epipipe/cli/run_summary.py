"""What `epipipe simulate` says about its runs, for all towns and groups together."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.models import memory
from epipipe.models.declared.setup import Setup
from epipipe.statistics.outcomes import QUANTILES

MOST_KEPT = 10_000_000  # values of the curves, for the plot
BYTES_PER_OUTCOMES = 64  # of one column in one run, and their copy


class RunSummary:
    """Takes the table in pieces of whole runs, and keeps far less."""

    def __init__(self, setup: Setup, runs: int, observe: bool) -> None:
        self._setup, self._model = setup, setup.model
        self._columns = [*setup.columns, *(setup.model.observations if observe else ())]
        self._curves: list[Floats] = []
        self._outcomes: list[Floats] = []
        self._room = MOST_KEPT
        needed = BYTES_PER_OUTCOMES * len(self._columns) * runs
        memory.require(needed, f"the summary of {runs:,} runs", "reduce the runs")

    def start(self) -> str:
        population = self._setup.population
        cells = population.cells
        counts = {"Towns": len(population.town_names), "Groups": len(population.group_names)}
        counts |= {
            "People": cells.size.sum(),
            "Commuters": cells.size[cells.home != cells.work].sum(),
        }
        shown = (name for name, count in counts.items() if count or name == "People")
        return " ".join(f"{name}: {_count(counts[name])}." for name in shown)

    def add(self, piece: pd.DataFrame) -> None:
        shape = (-1, self._setup.rows, np.prod(self._setup.shape))
        curves = np.array(
            [piece[one].to_numpy().reshape(shape).sum(axis=2) for one in self._columns]
        )
        peak_time = self._setup.times[curves.argmax(axis=2)]
        outcomes = [curves.max(axis=2), peak_time, curves[..., -1], curves[..., 1:].sum(axis=2)]
        self._outcomes.append(np.array(outcomes))
        if self._room > 0:
            self._curves.append(curves)
            self._room -= curves.size

    def curves(self) -> dict[str, Floats]:
        """[run, row] of each column. Of very many runs, only the first are kept."""
        runs = 1 if self._setup.method == "ode" else None
        return dict(zip(self._columns, np.concatenate(self._curves, axis=1)[:, :runs], strict=True))

    def lines(self) -> Iterator[str]:
        model, is_ode = self._model, self._setup.method == "ode"
        outcomes = np.concatenate(self._outcomes, axis=2)[..., : 1 if is_ode else None]
        peak, day, end, total = (dict(zip(self._columns, one, strict=True)) for one in outcomes)
        runs = outcomes.shape[2]
        of_runs = f"median of {runs:,} runs (and their middle 95 %)" if runs > 1 else "one run"
        yield f"Up to day {self._setup.times[-1]:,g}, {'by the ODE' if is_ode else of_runs}:"
        rows = [[one, peak[one], day[one], end[one]] for one in model.compartments]
        yield from _table(["compartment", "peak", "on day", "at the end"], rows)
        yield from _table(
            ["transition", "in all"], [[one, total[one]] for one in model.transitions]
        )
        if observed := self._columns[len(self._setup.columns) :]:
            rows = [[one, peak[one], day[one], total[one]] for one in observed]
            yield from _table(["observation", "peak", "on day", "in all"], rows)
        if not model.infections:
            return
        left, most = (np.sum([of[one] for one in model.infected], axis=0) for of in (end, peak))
        cases = np.sum([total[one] for one in model.infections], axis=0)
        if early := np.count_nonzero((left == 0) & (cases < cases.max() / 10)):
            yield f"The outbreak died out early in {early:,} of the runs, which count too."
        if np.median(left) > np.median(most) / 20:
            yield "Many are still infected at the end. Raise --days to see what follows."


def _table(titles: list[str], rows: Sequence[Sequence[str | Floats]]) -> Iterator[str]:
    texts = [
        titles,
        *([one if isinstance(one, str) else _range(one) for one in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for name, *cells in texts:
        yield "  ".join(["", name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])


def _range(values: Floats) -> str:
    """Of the runs' values."""
    found = np.quantile(values, list(QUANTILES.values()), method="inverted_cdf")
    median, low, high = map(_count, found)
    return median if low == high else f"{median} ({low} to {high})"


def _count(value: float) -> str:
    """The ODE gives fractions of people, of which up to three digits are shown."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3):.3g}"
