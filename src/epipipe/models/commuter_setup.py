"""The commuter model's arguments, checked and put cell by cell. This needs no kernel."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.models import checks, memory
from epipipe.models.matrix import Matrix, occupied_cells, scale_travel
from epipipe.models.parameters import Half, SEIIaR
from epipipe.models.step import step_warning
from epipipe.models.towns import Towns, numbered

Exposed = Mapping[Any, int]  # under a town, or a pair of home and work town
Schedule = Sequence[Mapping[str, Any]]

CHANGEABLE = ("beta", "r_s")
ROW_BYTES = 64  # of the table: eight columns
ROWS_PER_PIECE = 1_000_000
MOST_STEPS_A_RUN = 10**11  # hours of work, even for a single town
# Binomial draws cost by the step, following people costs by the person. They break even for a cell
# of about this many people for each step in a day. Either gives the same distribution.
LARGE_CELL_PER_DAILY_STEP = 200


class CommuterSetup:
    """`simulate_commuter` explains the arguments."""

    def __init__(
        self,
        matrix: Any,
        *,
        exposed: Exposed,
        params: SEIIaR,
        days: int,
        dt: float,
        immune: float = 0.0,
        travel: float = 1.0,
        schedule: Schedule = (),
        first_half: Half = "night",
    ) -> None:
        if not isinstance(params, SEIIaR):
            raise InputError(f"params must be an SEIIaR, such as SEIIaR(beta=0.4); got {params!r}")
        if not isinstance(first_half, str) or first_half not in get_args(Half):
            raise InputError(f'first_half must be "night" or "day"; got {first_half!r}')
        self.first_half = first_half
        self.params, self.cells = params, occupied_cells(matrix)
        self.names = matrix.names if isinstance(matrix, Matrix) else numbered(self.cells.towns)
        if checks.non_negative("travel", travel) != 1:
            self.cells = scale_travel(self.cells, travel, self.names)
        self._towns = Towns(self.names)
        self.days = checks.whole_number("days", days)
        self.steps_per_day = checks.steps_per_day(dt, half_days=True)
        self.is_large = self.cells.size > LARGE_CELL_PER_DAILY_STEP * self.steps_per_day
        self.exposed = self._exposed_by_cell(exposed)
        self.immune = self._immune_by_cell(checks.fraction("immune", immune))
        self.change_days, self.phases = self._phases(schedule)

    @property
    def rows_per_run(self) -> int:
        return (self.days + 1) * self.cells.towns

    def step_warning(self, option: str) -> str | None:
        spreads = self.phases[..., 0].any()  # an R0 of 0 stays 0
        return step_warning(self.params.tau_i, 1 / self.steps_per_day, option) if spreads else None

    def runs_per_piece(self, threads: int) -> int:
        """How many runs to hold at once, where the table need not be whole."""
        return threads * max(1, ROWS_PER_PIECE // self.rows_per_run // threads)

    def bytes_for(self, runs: int, threads: int) -> int:
        """The table, and for each thread the cells and, if a quarter are ill at once, the ill."""
        at_work = 100 * len(self.cells.size) + 2 * int(self.cells.size[~self.is_large].sum())
        return runs * self.rows_per_run * ROW_BYTES + min(runs, threads) * at_work

    def require_feasible(self, runs: int, threads: int) -> None:
        towns = self.cells.towns
        memory.require(
            self.bytes_for(1, 1),
            f"one run of {towns:,} towns and {self.days:,} days",
            "reduce the days or the towns",
        )
        memory.require(
            self.bytes_for(runs, threads),
            f"{runs:,} runs of {towns:,} towns and {self.days:,} days",
            "reduce the runs, the days or the threads",
        )
        if (steps := self.days * self.steps_per_day) > MOST_STEPS_A_RUN:
            raise InputError(f"one run would have {steps:,} steps; reduce the days, or lengthen dt")

    def _town(self, town: Any, where: str) -> int:
        if isinstance(town, str):
            return self._towns.find(town, where)
        number = checks.whole_number(f"a town in {where}", town)
        if number >= self.cells.towns:
            raise InputError(
                f"{where} names {town!r}, but the towns are 0 to {len(self.names) - 1}"
            )
        return number

    def _exposed_by_cell(self, exposed: Exposed) -> Ints:
        if not isinstance(exposed, Mapping):
            raise InputError(
                f"exposed must map towns to people, such as {{0: 50}}; got {exposed!r}"
            )
        cells, by_cell = self.cells, np.zeros_like(self.cells.size)
        position = cells.home * cells.towns + cells.work
        for key, value in exposed.items():
            pair = key if isinstance(key, tuple) and len(key) == 2 else (key, key)
            home, work = (self._town(town, "exposed") for town in pair)
            cell = slice(*np.searchsorted(position, home * cells.towns + work + np.arange(2)))
            people = checks.whole_number(f"exposed[{key!r}]", value) + int(by_cell[cell].sum())
            if people > cells.size[cell].sum():
                raise InputError(
                    f"exposed[{key!r}] comes to {people:,}, but only {cells.size[cell].sum():,} "
                    f"people live in town {self.names[home]} and work in town {self.names[work]}"
                )
            by_cell[cell] = people
        return by_cell

    def _immune_by_cell(self, share: float) -> Ints:
        """Running totals are rounded, or no cell of one person would ever be immune at 40 %."""
        home, size = self.cells.home, self.cells.size
        if share == 0:
            return np.zeros_like(size)
        before = np.cumsum(size) - size
        before -= before[np.searchsorted(home, home)]  # counted within the home town
        immune = np.rint(share * (before + size)) - np.rint(share * before)
        fitting: Ints = np.minimum(immune.astype(np.int64), size - self.exposed)
        return fitting

    def _phases(self, schedule: Schedule) -> tuple[list[int], Floats]:
        """The days on which something changes, and from each on [phase, town, β or r_s]."""
        if not isinstance(schedule, Sequence) or not all(isinstance(c, Mapping) for c in schedule):
            example = '[{"day": 30, "r_s": 0.3}]'
            raise InputError(f"schedule must be a list such as {example}; got {schedule!r}")
        days = [
            checks.whole_number(f"schedule[{number}]: day", change.get("day"))
            for number, change in enumerate(schedule)
        ]
        change_days = sorted({0, *days})
        phases = np.empty((len(change_days), self.cells.towns, len(CHANGEABLE)))
        phases[:] = [getattr(self.params, name) for name in CHANGEABLE]
        for number in sorted(range(len(days)), key=days.__getitem__):
            self._apply(schedule[number], number, phases[change_days.index(days[number]) :])
        return change_days, phases

    def _apply(self, change: Mapping[str, Any], number: int, phases: Floats) -> None:
        where, keys = f"schedule[{number}]", {"day", "towns", *CHANGEABLE}
        if set(change) - keys or not set(change) & set(CHANGEABLE):
            raise InputError(
                f"{where} must have day and beta or r_s, and may have towns; got {change!r}"
            )
        towns: slice | list[int] = slice(None)
        if (named := change.get("towns")) is not None:
            listed = [named] if np.ndim(named) == 0 else named
            towns = [self._town(town, f"{where}.towns") for town in listed]
        for column, name in enumerate(CHANGEABLE):
            if name in change:
                phases[:, towns, column] = checks.non_negative(f"{where}: {name}", change[name])
