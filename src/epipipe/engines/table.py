"""Makes the table of a simulation from an engine's counts.

pandas is imported only where it is needed, since that takes longer than a small simulation.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.model.model import Model
from epipipe.system.mistakes import check_reporting
from epipipe.system.observation import Observer
from epipipe.system.quantities import Counts
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Any]


def further_columns(model: Model, tells_towns_apart: bool) -> list[str]:
    """After the transitions. Towns that are added up have no value of a process by town."""
    shown = (
        name for name, one in model.processes.items() if tells_towns_apart or not one.is_by_town
    )
    return [*shown, *model.outputs]


def dates_of(system: System) -> "pd.DatetimeIndex | None":
    """Of its rows, if it starts on a date."""
    if not (start := system.origin.start_date):
        return None
    import pandas as pd

    return pd.Timestamp(start) + pd.to_timedelta(system.times, "D")


def as_table(columns: Columns, system: System) -> "pd.DataFrame":
    import pandas as pd

    if "group" in system.by:
        names = system.population.group_names
        columns = columns | {"group": pd.Categorical.from_codes(columns["group"], names)}
    table = pd.DataFrame(columns, copy=False)
    table.attrs = attributes(system)
    return table


def attributes(system: System) -> dict[str, Any]:
    """Of a table: how it was made, and what kind of thing each of its columns holds."""
    model = system.model
    sections: dict[str, Any] = {"compartment": model.compartments, "transition": model.transitions}
    sections |= {"process": model.processes, "output": model.outputs}
    sections |= {"observation": model.observations}
    kinds = {name: kind for kind, names in sections.items() for name in names}
    return system.method_and_step | {"kinds": kinds}


class Tabulator:
    """`recording` is what the engine must count."""

    def __init__(self, system: System, observe: bool = False) -> None:
        if observe and not system.model.observations:
            raise InputError("the model has no observations to draw; add that section to it")
        self._system, self._observed = system, list(system.model.observations) if observe else []
        self._further = further_columns(system.model, system.shape[0] == system.population.towns)
        model = system.model
        self._is_as_counted = not (observe or model.outputs or model.processes or model.delays)
        self.recording = system.recording if self._is_as_counted else self._observer.recording

    @cached_property
    def _observer(self) -> Observer:
        """For each observation in turn, at each row of a run's table."""
        import pandas as pd

        system, names = self._system, self._observed
        times, strata = system.times, system.recording.strata
        shape = len(names) or 1, len(times), strata.size
        observation, row, stratum = np.indices(shape).reshape(3, -1)
        since, time = times[np.maximum(row - 1, 0)], times[row]
        columns = {"observation": pd.Categorical.from_codes(observation - (not names), names)}
        columns |= {"stratum": stratum, "since": since, "start": since, "end": time}
        rows = pd.DataFrame(columns | {"time": time + system.origin.time})
        rows.since += system.origin.time
        check_reporting(system, rows, "day {:g}".format)

        def describe(at: int) -> str:
            return f"{names[observation[at]] if names else 'the row'} at t = {time[at]:g}"

        return Observer(system, rows, strata, describe, [*system.columns, *self._further])

    def columns(self, runs: Ints, counts: Counts, timeline: Timeline, seed: int) -> Columns:
        """The groups stand as their numbers."""
        system = self._system
        columns = self._labels(runs)
        if self._is_as_counted:
            columns |= zip(system.columns, map(np.ravel, counts.values), strict=True)
        else:
            rows = np.arange(system.rows * self.recording.strata.size)
            for name in (*system.columns, *self._further):
                columns[name] = self._observer.column(name, counts, timeline, rows).flatten()
        if self._observed:
            columns |= self._observations(runs, counts, timeline, seed)
        return columns

    def _labels(self, runs: Ints) -> dict[str, Any]:
        system = self._system
        shape = len(runs), system.rows, *system.shape

        def along(axis: int, values: Any) -> Any:
            own = [-1 if one == axis else 1 for one in range(len(shape))]
            return np.broadcast_to(np.reshape(values, own), shape).flatten()

        columns = {"run": along(0, runs), "time": along(1, system.times)}
        if (dates := dates_of(system)) is not None:
            columns["date"] = along(1, dates)
        if "town" in system.by:
            columns["town"] = along(2, np.arange(system.population.towns))
        if "group" in system.by:
            columns["group"] = along(3, np.arange(system.population.groups, dtype=np.int16))
        return columns

    def _observations(
        self, runs: Ints, counts: Counts, timeline: Timeline, seed: int
    ) -> dict[str, Any]:
        observer = self._observer
        observer.require_bounds(arguments := observer.arguments(counts, timeline))
        # Streams of their own, so that observing changes no run.
        drawn = observer.draws(arguments, [np.random.default_rng([seed, run]) for run in runs])
        each = zip(self._observed, observer.declared, observer.rows_of, strict=True)
        return {
            name: drawn[:, rows].ravel().astype(np.int64 if one.family.support.is_whole else float)
            for name, one, rows in each
        }
