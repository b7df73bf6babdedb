"""Checks the commuter model's arguments, and sets up the built-in SEIIaR model with them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, get_args

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.models import checks
from epipipe.models.declared.loading import built_in
from epipipe.models.declared.mistakes import check_schedule
from epipipe.models.declared.population import Cells, Population
from epipipe.models.declared.schedule import Change, checked_entries
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.values import the_same_everywhere
from epipipe.models.matrix import Matrix, occupied_cells
from epipipe.models.parameters import Half, SEIIaR
from epipipe.models.step import LONGEST_STEP, method_for
from epipipe.models.towns import numbered
from epipipe.models.travel import scale_travel

Exposed = Mapping[Any, int]  # under a town, or a pair of home and work town
Schedule = Sequence[Mapping[str, Any]]

CHANGEABLE = ("beta", "r_s")


class CommuterSetup:
    """`simulate_commuter` explains the arguments."""

    def __init__(
        self,
        matrix: Any,
        *,
        exposed: Exposed,
        params: SEIIaR,
        days: int,
        dt: float | None,
        immune: float = 0.0,
        travel: float = 1.0,
        schedule: Schedule = (),
        first_half: Half = "night",
    ) -> None:
        if not isinstance(params, SEIIaR):
            raise InputError(f"params must be an SEIIaR, such as SEIIaR(beta=0.4); got {params!r}")
        if not isinstance(first_half, str) or first_half not in get_args(Half):
            raise InputError(f'first_half must be "night" or "day"; got {first_half!r}')
        self.params, self.cells = params, occupied_cells(matrix)
        self.names = matrix.names if isinstance(matrix, Matrix) else numbered(self.cells.towns)
        if checks.non_negative("travel", travel) != 1:
            self.cells = scale_travel(self.cells, travel, self.names)
        self.days = checks.whole_number("days", days)
        steps_per_day = checks.steps_per_day(LONGEST_STEP if dt is None else dt, half_days=True)
        _, home, work, size = self.cells
        cells = Cells(home, work, np.zeros(len(size), np.int64), np.ones(len(size)), size)
        self._population = Population(cells, self.names)
        self.exposed = self._exposed_by_cell(exposed)
        self.immune = self._immune_by_cell(checks.fraction("immune", immune))
        start = np.zeros((5, len(size)), np.int64)
        start[0], start[1], start[-1] = size - self.exposed - self.immune, self.exposed, self.immune
        self.declared = Setup(
            built_in("seiiar"),
            method_for("binomial", dt),
            self._population,
            start,
            the_same_everywhere(asdict(params)),
            self.days,
            1 / steps_per_day,
            changes=[
                self._change(one, number) for number, one in enumerate(checked_entries(schedule))
            ],
            first_half=first_half,
            by=["town"],
            has_transition_columns=False,
            step="open" if dt is None else "given",
        )
        check_schedule(self.declared, self.days)

    @property
    def rows_per_run(self) -> int:
        return (self.days + 1) * self.cells.towns

    def runs_per_piece(self, threads: int) -> int:
        return self.declared.runs_per_piece(threads)

    def _exposed_by_cell(self, exposed: Exposed) -> Ints:
        if not isinstance(exposed, Mapping):
            raise InputError(
                f"exposed must map towns to people, such as {{0: 50}}; got {exposed!r}"
            )
        cells, by_cell = self.cells, np.zeros_like(self.cells.size)
        position = cells.home * cells.towns + cells.work
        for key, value in exposed.items():
            pair = key if isinstance(key, tuple) and len(key) == 2 else (key, key)
            home, work = (self._population.town(town, "exposed") for town in pair)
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

    def _change(self, change: Mapping[str, Any], number: int) -> Change:
        where, keys = f"schedule[{number}]", {"day", "towns", *CHANGEABLE}
        day = checks.whole_number(f"{where}: day", change.get("day"))
        if set(change) - keys or not set(change) & set(CHANGEABLE):
            raise InputError(
                f"{where} must have day and beta or r_s, and may have towns; got {change!r}"
            )
        towns = None
        if (named := change.get("towns")) is not None:
            listed = [named] if np.ndim(named) == 0 else named
            towns = [self._population.town(town, f"{where}.towns") for town in listed]
        names = [name for name in CHANGEABLE if name in change]
        values = {name: checks.non_negative(f"{where}: {name}", change[name]) for name in names}
        return Change(day, towns, the_same_everywhere(values))
