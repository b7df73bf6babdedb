"""What `epipipe simulate` says about its runs, for all towns and groups together."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats
from epipipe.cli.options import aligned
from epipipe.engines.table import Columns, further_columns
from epipipe.system.system import System

MOST_KEPT = 10_000_000  # values of the curves, for the plot
BYTES_PER_OUTCOMES = 64  # of one column in one run, and their copy
MOST_STRATA = 8  # for which the processes and outputs are listed


class RunSummary:
    """Takes the table in pieces of whole runs, and keeps far less."""

    def __init__(self, system: System, runs: int, observe: bool) -> None:
        self._system, self._model = system, system.model
        self._columns = [*system.columns, *(system.model.observations if observe else ())]
        self._further = further_columns(self._model, system.shape[0] == system.population.towns)
        self._strata = _strata(system)
        self._levels: list[Floats] = []
        self._curves: list[Floats] = []
        self._outcomes: list[Floats] = []
        self._room = MOST_KEPT
        series = len(self._columns) + len(self._further) * min(len(self._strata), MOST_STRATA)
        needed = BYTES_PER_OUTCOMES * series * runs
        memory.require(needed, f"the summary of {runs:,} runs", "reduce the runs")

    def start(self) -> str:
        population = self._system.population
        cells = population.cells
        counts = {"Towns": len(population.town_names), "Groups": len(population.group_names)}
        counts |= {
            "People": cells.size.sum(),
            "Commuters": cells.size[cells.home != cells.work].sum(),
        }
        shown = (name for name, count in counts.items() if count or name == "People")
        return " ".join(f"{name}: {_count(counts[name])}." for name in shown)

    def add(self, piece: Columns) -> None:
        shape = (-1, self._system.rows, np.prod(self._system.shape))
        curves = np.array([piece[one].reshape(shape).sum(axis=2) for one in self._columns])
        peak_time = self._system.times[curves.argmax(axis=2)]
        outcomes = [curves.max(axis=2), peak_time, curves[..., -1], curves[..., 1:].sum(axis=2)]
        self._outcomes.append(np.array(outcomes))
        if self._further and len(self._strata) <= MOST_STRATA:
            own = np.array([piece[one].reshape(shape) for one in self._further])
            extremes = np.fmin.reduce(own, axis=2), np.fmax.reduce(own, axis=2)
            self._levels.append(np.array([*extremes, own[:, :, -1], own[:, :, 1:].sum(axis=2)]))
            if len(self._strata) == 1:
                curves = np.concatenate([curves, own[..., 0]])
        if self._room > 0:
            self._curves.append(curves)
            self._room -= curves.size

    def curves(self) -> dict[str, Floats]:
        """[run, row] of each column. Of very many runs, only the first are kept."""
        runs = 1 if self._system.spec.is_deterministic else None
        names = self._columns + self._further * (len(self._strata) == 1)
        return dict(zip(names, np.concatenate(self._curves, axis=1)[:, :runs], strict=True))

    def lines(self) -> Iterator[str]:
        model, is_ode = self._model, self._system.spec.is_deterministic
        outcomes = np.concatenate(self._outcomes, axis=2)[..., : 1 if is_ode else None]
        peak, day, end, total = (dict(zip(self._columns, one, strict=True)) for one in outcomes)
        runs = outcomes.shape[2]
        of_runs = f"median of {runs:,} runs (and their middle 95 %)" if runs > 1 else "one run"
        yield f"Up to day {self._system.times[-1]:,g}, {'by the ODE' if is_ode else of_runs}:"
        rows = [[one, peak[one], day[one], end[one]] for one in model.compartments]
        yield from _table(["compartment", "peak", "on day", "at the end"], rows)
        yield from _table(
            ["transition", "in all"], [[one, total[one]] for one in model.transitions]
        )
        if observed := self._columns[len(self._system.columns) :]:
            rows = [[one, peak[one], day[one], total[one]] for one in observed]
            yield from _table(["observation", "peak", "on day", "in all"], rows)
        yield from self._further_lines()
        if not model.infections:
            return
        left, most = (np.sum([of[one] for one in model.infected], axis=0) for of in (end, peak))
        cases = np.sum([total[one] for one in model.infections], axis=0)
        if early := np.count_nonzero((left == 0) & (cases < cases.max() / 10)):
            yield f"The outbreak died out early in {early:,} of the runs, which count too."
        if np.median(left) > np.median(most) / 20:
            yield "Many are still infected at the end. Raise --days to see what follows."

    def _further_lines(self) -> Iterator[str]:
        """Processes and outputs cannot be added up over towns and groups."""
        model = self._model
        if not self._levels:
            if self._further:
                yield f"The table has {', '.join(self._further)} too, for each town or group."
            return
        levels, totals = [], []
        outcomes = np.concatenate(self._levels, axis=2)  # [outcome, column, run, stratum]
        for name, own in zip(self._further, outcomes.transpose(1, 3, 0, 2), strict=True):
            is_shared = name in model.processes and (own == own[0]).all()
            for stratum, values in zip([""] if is_shared else self._strata, own, strict=False):
                label = f"{name} in {stratum}" if stratum else name
                if model.counts_events(name):
                    totals.append([label, values[1], values[3]])
                else:
                    levels.append([label, *values[:3]])
        if totals:
            yield from _table(["output", "peak", "in all"], totals)
        if levels:
            yield from _table(["process or output", "lowest", "highest", "at the end"], levels)


def _strata(system: System) -> list[str]:
    """The names of those that the table tells apart, in its order."""
    there = {"town": system.population.town_names, "group": system.population.group_names}
    return [", ".join(names) for names in product(*(there[one] for one in system.by))]


def _table(titles: list[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    return aligned([titles, *([name, *map(_range, cells)] for name, *cells in rows)])


def _range(values: Floats) -> str:
    """Of the runs' values."""
    found = np.quantile(values, [0.5, 0.025, 0.975], method="inverted_cdf")
    median, low, high = map(_count, found)
    return median if low == high else f"{median} ({low} to {high})"


def _count(value: float) -> str:
    """The ODE gives fractions of people, of which up to three digits are shown."""
    if math.isnan(value):  # an output such as 0 / 0
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3):.3g}"
