"""What the names of a model come to in the rows of a table, from the counts of some runs."""

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, evaluate, joined
from epipipe.model.model import DAY_OF_WEEK
from epipipe.system.delays import Delay, gamma_delay
from epipipe.system.population import Strata
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


class Counts(NamedTuple):
    """What an engine has counted."""

    values: Any  # [column, run, time, stratum]; whole numbers, except for the ODE
    failures: dict[int, InputError]  # why each parameter set that could not be run failed
    processes: Mapping[str, Floats]  # each [run, time, town], with one town unless it is by town


class Quantities:
    """For some rows, each with its `stratum` and the model's `time`.

    A row counts transitions from `start` to `end`, which are days since the initial state.
    `describe` names a row in a message, and `names` are those that will be asked for.

    Attributes:
        delayed: the delays among them, by the names under which `prepared` trees hold them.
    """

    def __init__(
        self,
        system: System,
        rows: "pd.DataFrame",
        strata: Strata,
        describe: Callable[[int], str],
        names: Collection[str],
    ) -> None:
        self._system, self._describe, model = system, describe, system.model
        self.delayed: dict[str, Tree] = {}
        needed = set(names).union(
            *(model.observed_names(one) for one in {*names} & {*model.outputs})
        )
        needed |= set(model.living) if "N" in needed else set()
        recorded = [name for name in (*model.compartments, *model.transitions) if name in needed]
        times = _with_inner_times(system, np.union1d(rows.end, rows.start))
        self.recording = Recording(times, recorded or model.compartments[:1], strata)
        self.at, self.since = np.searchsorted(times, rows.end), np.searchsorted(times, rows.start)
        self.stratum, self._time = rows.stratum.to_numpy(copy=True), rows.time.to_numpy(float)
        self._are_single_intervals = bool((self.since == np.maximum(self.at - 1, 0)).all())
        self._members = strata.members(strata.part.ravel())
        self._first_place = self._members[np.unique(self._members[:, 0], return_index=True)[1], 1]
        self._known_delays: dict[str, tuple[bytes, Delay]] = {}

    def prepared(self, tree: Tree) -> Tree:
        """Written out, and with a name in place of each transition's delay."""

        def named(node: Tree) -> Tree:
            if node.kind != "delayed":
                return Tree(node.kind, tuple(map(named, node.branches)), node.label)
            counted, *moments = node.branches
            each = [Tree("delayed", (one, *moments)) for one in counted.terms()]
            self.delayed |= {str(one): one for one in each}
            return joined("+", *(Tree("name", label=str(one)) for one in each))

        return named(self._system.model.written_out(tree))

    def column(self, name: str, counts: Counts, timeline: Timeline, rows: Ints) -> Any:
        """[run, row] of a compartment, a transition, a process or an output."""
        tree = self.prepared(Tree("name", label=name))
        values = self.values(tree.names, counts, timeline, rows)
        if name in values:
            return values[name]
        return np.broadcast_to(evaluate(tree, values), (counts.values.shape[1], len(rows)))

    def values(
        self, names: Collection[str], counts: Counts, timeline: Timeline, rows: Ints
    ) -> dict[str, Any]:
        """Each as [run, row], where either may have the length 1."""
        found, model = self.constants(timeline, names, rows), self._system.model
        for name in names:
            if name in self.recording.columns:
                found[name] = self._counted(counts, name, rows)
            elif name in self.delayed:
                events = self._recorded(counts, self.delayed[name].branches[0].label)
                found[name] = self._added_up(self.delay(name, timeline).reports(events), rows)
            elif name in model.processes:
                path = counts.processes[name]
                town = self._places(name, path[:, :, None], rows) % path.shape[2]
                found[name] = path[:, self.at[rows], town]
            elif name == "N":
                living = (self._counted(counts, one, rows) for one in model.living)
                found[name] = sum(living, np.zeros(len(rows)))
        return found

    def _recorded(self, counts: Counts, name: str) -> Any:
        return counts.values[self.recording.columns.index(name)]

    def _counted(self, counts: Counts, name: str, rows: Ints) -> Any:
        if name in self._system.model.transitions:
            return self._added_up(self._recorded(counts, name), rows)
        return self._recorded(counts, name)[:, self.at[rows], self.stratum[rows]]

    def _added_up(self, events: Any, rows: Ints) -> Any:
        """Over each row's interval, from events[run, time, stratum]."""
        at, stratum = self.at[rows], self.stratum[rows]
        if self._are_single_intervals:
            return events[:, at, stratum]
        totals = events.cumsum(axis=1)
        return totals[:, at, stratum] - totals[:, self.since[rows], stratum]

    def delay(self, name: str, timeline: Timeline) -> Delay:
        """It is worked out again only if its mean or its sd has changed."""
        moments = np.broadcast_arrays(*map(timeline.evaluated, self.delayed[name].branches[1:]))
        mean, sd = (self._of_strata(one[:, 0]) for one in moments)
        key, known = mean.tobytes() + sd.tobytes(), self._known_delays.get(name)
        if not known or known[0] != key:
            known = self._known_delays[name] = key, gamma_delay(self.recording.times, mean, sd)
        return known[1]

    def _of_strata(self, values: Floats) -> Floats:
        """[set, stratum] of values[set, group, town], or with one column if all have the same."""
        if values.shape[1:] == (1, 1):
            return values[:, 0]
        everywhere = np.broadcast_to(values, (len(values), *self.recording.strata.part.shape))
        return everywhere.reshape(len(values), -1)[:, self._first_place]

    def constants(
        self, timeline: Timeline, names: Collection[str], rows: Ints
    ) -> dict[str, Floats]:
        """Those that are the same in all runs of a set, as [set, row], and always t.

        A row has the parameters that held just before it, and the covariates of its own time.
        """
        system, days = self._system, self.recording.times[self.at[rows]]
        found = {"t": self._time[None, rows]}
        if DAY_OF_WEEK in names:
            found[DAY_OF_WEEK] = system.origin.day_of_week(days)[None]
        in_delays = (self.delayed[one].names for one in names if one in self.delayed)
        for name in sorted(set(names).union(*in_delays) & timeline.values.keys()):
            if name in system.model.processes:
                continue
            if name in system.model.forcings:
                covariate = system.covariate(name, days.max())
                covariate.require(days.min(), days.max())
                found[name] = covariate.at(days, self._places(name, covariate.values, rows))[None]
                continue
            values, phase = timeline.values[name], np.zeros((1, 1), int)
            if values.shape[1] > 1:
                phase = (timeline.start[:, 1:, None] < np.maximum(days - 1e-9, 1e-300)).sum(axis=1)
            place, values = self._places(name, values, rows), values.reshape(*values.shape[:2], -1)
            found[name] = values[np.arange(len(values))[:, None], phase, place]
        return found

    def _places(self, name: str, values: Floats, rows: Ints) -> Ints:
        """Where each row's value stands among values[…, group, town], if those are flattened."""
        (groups, towns), all_towns = values.shape[-2:], self.recording.strata.part.shape[1]
        if groups == towns == 1:
            return np.zeros(1, np.int64)
        values, (stratum, place) = values.reshape(-1, groups * towns), self._members.T
        own, first = (
            one // all_towns % groups * towns + one % towns for one in (place, self._first_place)
        )
        is_other = own != first[stratum]
        stratum, own = stratum[is_other], own[is_other]
        differs = (np.abs(values[:, own] - values[:, first[stratum]]) > 0).any(axis=0)
        if (is_mixed := np.isin(self.stratum[rows], stratum[differs])).any():
            raise InputError(
                f"{self._describe(rows[is_mixed.argmax()])} counts people who differ in {name}, "
                "then or on another day, and an observation or an output uses that. Tell their "
                "groups or towns apart, in the data or with by, or count the reports with a "
                "transition of their own."
            )
        return np.asarray(first[self.stratum[rows]])


def _with_inner_times(system: System, times: Floats) -> Floats:
    """A delay needs the events of each day, and a walk is recorded in each of its periods."""
    model, end = system.model, times[-1]
    inner = [system.periods(name, end) for name, one in model.processes.items() if one.is_walk]
    inner += [system.taking_effect(np.arange(end))] if model.delays else []
    for own in inner:
        own = np.unique(own[own < end])
        is_new = times[np.searchsorted(times, own - 1e-6)] > own + 1e-6
        times = np.union1d(times, own[is_new])
    return times
