"""Lays out the covariates for the kernels, and draws each run's paths of the processes."""

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.kernels.forcings import HEADER
from epipipe.kernels.processes import MEMORY, SD, draw_paths
from epipipe.kernels.quantiles import make_space
from epipipe.kernels.streams import as_lanes, make_streams
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

VALUES_AT_ONCE = 4_000_000
BEFORE_THE_START = -1.0  # the knot of a process's first value

Paths = dict[str, Floats]  # of each process: [1 + period, town, run], with its first value first


class Forcings:
    """Those of `RateSource.forcings`, for runs of `end` days.

    Attributes:
        periods: for each process, the days on which it takes a new value.
        jumps: the days on which a rate may jump or bend, which an ODE's solver must not step over.
    """

    def __init__(self, system: System, end: float) -> None:
        self._system, model = system, system.model
        self.periods = {name: system.periods(name, end) for name in model.processes}
        self._covariates: list[tuple[Floats, Floats]] = []
        for name in system.source.forcings[: len(system.source.forcings) - len(self.periods)]:
            (covariate := system.covariate(name, end)).require(0, end)
            first, last = np.searchsorted(covariate.knots, [0, end])
            knots = covariate.knots[own := slice(max(first - 1, 0), last + 1)]
            knots = knots if covariate.is_linear else system.as_rates_see(knots)
            self._covariates.append((knots, covariate.values[own]))
        knots = np.concatenate([[], *(one for one, _ in self._covariates), *self.periods.values()])
        self.jumps = np.unique(knots[(knots > 0) & (knots < end)])
        self.values_a_run = sum(
            len(days) * self._towns(name) for name, days in self.periods.items()
        )
        memory.require(40 * self.values_a_run, "a run's processes", "lengthen dt or every")
        self.runs_at_once = max(1, VALUES_AT_ONCE // (self.values_a_run + 1))

    def _towns(self, process: str) -> int:
        return int(self._system.values[process].shape[1])

    def at_their_means(self, runs: int) -> Paths:
        processes = self._system.model.processes
        return {
            name: np.full((len(days) + 1, self._towns(name), runs), processes[name].at_the_start)
            for name, days in self.periods.items()
        }

    def arguments(self, timeline: Timeline, process: str, sets: Ints) -> Floats:
        """[set, period, town, argument] of each draw, as the phase in which it is made has them.

        Sets that are alike in them have only one.
        """
        given, days = timeline.arguments[process], self.periods[process]
        is_changed = any(one.shape[1] > 1 for one in given.values())
        are_alike = timeline.sets == 1 or (not is_changed and max(map(len, given.values())) == 1)
        sets = sets[: 1 if are_alike else None] % timeline.sets
        phase, columns = np.zeros((1, len(days)), np.int64), {SD: given["sd"]}
        if self._system.model.processes[process].is_walk:
            columns[MEMORY] = given["memory"]
        else:
            columns[SD] = given["sd"] / np.sqrt(self._system.dt)
        if is_changed:
            phase = np.array(
                [np.searchsorted(timeline.start[one, 1:], days, "right") for one in sets]
            )
        out = np.zeros((len(sets), len(days), self._towns(process), 2))
        for column, values in columns.items():
            out[..., column] = values[sets[:, None] % len(values), phase % values.shape[1], 0]
        return np.nan_to_num(out, posinf=0, neginf=0)  # such a set is not run

    def draw(self, timeline: Timeline, first: int, runs: Ints, seed: int, study: str) -> Paths:
        """For the timeline's only set, or for a set each from `first` on.

        Each process has streams of its own, so it is the same with any schedule and any method.
        """
        paths, sets = self.at_their_means(len(runs)), first + np.arange(len(runs))
        for name, path in paths.items():
            arguments = self.arguments(timeline, name, sets)
            known = timeline.walks.get(name, np.zeros((1, 0))).take(sets, axis=0, mode="wrap")
            known = known[:, : len(path) - 1]
            path[1 : 1 + known.shape[1]] = known.T[:, None]
            draw_paths(
                self._system.model.processes[name].is_walk,
                as_lanes(make_streams(seed, f"{study}/{name}", runs)),
                arguments[:, known.shape[1] :].copy(),
                np.zeros((2, len(runs))),
                make_space(len(runs)),
                path[known.shape[1] :],
            )
        return paths

    def room_to_record(self, runs: int, times: Floats) -> dict[str, Floats]:
        """As `Counts.processes`."""
        return {name: np.zeros((runs, len(times), self._towns(name))) for name in self.periods}

    def record(self, paths: Paths, times: Floats, out: dict[str, Floats], runs: slice) -> None:
        """A time at the end of a period has that period's value."""
        for name, path in paths.items():
            out[name][runs] = path[self.begun(name, times)].transpose(2, 0, 1)

    def begun(self, process: str, times: Floats) -> Ints:
        """How many of its periods have begun before each time."""
        return np.searchsorted(self.periods[process], times - 1e-9)

    def laid_out(self, paths: Paths) -> Floats:
        """As kernels/forcings.py describes."""
        knots = (np.append(BEFORE_THE_START, days) for days in self.periods.values())
        each = [*self._covariates, *zip(knots, paths.values(), strict=True)]
        header, first = [], HEADER * len(each)
        for own, values in each:
            header += [first, len(own), values[0].size]
            first += own.size + values.size
        return np.concatenate(
            [header, *(part.ravel() for pair in each for part in pair)], dtype=float
        )

    def columns(self, runs: int) -> list[Ints]:
        """For each forcing, the column of its values that belongs to [group, run, town]."""
        shapes = (values.shape[1:] for _, values in self._covariates)
        columns = [np.arange(groups * towns).reshape(groups, 1, towns) for groups, towns in shapes]
        for name in self.periods:
            columns.append(np.arange(self._towns(name) * runs).reshape(-1, runs, 1).T)
        return columns
