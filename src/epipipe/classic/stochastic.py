"""The exam's stochastic models: SIR, SEIIaR, and SEIIaR in towns that commuters join."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, get_args

import numpy as np
import pandas as pd

from epipipe import checks
from epipipe.arrays import Ints
from epipipe.classic.parameters import Half, SEIIaR
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.running import run_in_pieces, run_whole, warn_of_the_step
from epipipe.errors import InputError
from epipipe.kernels.extinction import Rates, run_until_decided
from epipipe.kernels.variates import from_hazard
from epipipe.model.loading import built_in
from epipipe.system.matrix import Matrix, numbered, occupied_cells, scale_travel
from epipipe.system.mistakes import check_schedule
from epipipe.system.population import Cells, Population, one_town
from epipipe.system.schedule import Change, checked_entries
from epipipe.system.spec import LONGEST_STEP, method_for
from epipipe.system.system import Setup
from epipipe.system.values import the_same_everywhere

# Sets up a built-in model in one population, for the functions with arguments of their own.


def well_mixed(
    name: str,
    start: Sequence[int],
    parameters: Mapping[str, float],
    days: int,
    dt: float | None,
) -> Setup:
    """Its table has the columns run, time and the compartments."""
    return Setup(
        built_in(name),
        method_for("binomial", dt),
        Population(one_town([sum(start)], is_whole=True)),
        np.reshape(start, (-1, 1)),
        the_same_everywhere(parameters),
        checks.whole_number("days", days),
        1 / checks.steps_per_day(LONGEST_STEP if dt is None else dt),
        has_transition_columns=False,
        step="open" if dt is None else "given",
    )


# Checks the commuter model's arguments, and sets up the built-in SEIIaR model with them.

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


# The stochastic SIR model.


def simulate_sir(
    S: int,
    I: int,
    R: int = 0,
    *,
    beta: float,
    tau: float,
    days: int = 180,
    dt: float | None = None,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
    first_run: int = 0,
) -> pd.DataFrame:
    """Simulate the stochastic SIR model.

    Args:
        S, I, R: the susceptible, infected and recovered at the start.
        beta: transmission rate, per day.
        tau: typical days of being infected.
        days: how long to simulate.
        dt: the step of the exam's chain-binomial in days, which must divide a day. Without it,
            the model is that in continuous time.
        runs, first_run: how many runs to make, and the number of the first.
        seed, study: with a run's number, these two alone decide its random stream.
        threads: how many runs to work on at once.

    Returns:
        Columns run, time, S, I, R, with a row for each run and each day from 0 to `days`.
    """
    start = [checks.whole_number(name, n) for name, n in zip("SIR", (S, I, R), strict=True)]
    checks.population("S + I + R", sum(start))
    rates = {"beta": checks.non_negative("beta", beta), "gamma": 1 / checks.positive("tau", tau)}
    setup = well_mixed("sir", start, rates, days, dt)
    ensemble = Ensemble(runs, seed, threads, study, first_run)
    warn_of_the_step(setup, ensemble)
    return run_whole(setup, ensemble)


def simulate_outcomes(
    N: int,
    I: int,
    *,
    beta: float,
    tau: float,
    dt: float,
    takeoff: int,
    runs: int,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
) -> pd.DataFrame:
    """Follow outbreaks until I is 0 or at least `takeoff`. Columns: run, that I, steps taken."""
    ensemble = Ensemble(runs, seed, threads, study)
    out = np.empty((2, ensemble.runs), np.int64)
    rates = Rates(force_per_infected=beta * dt / N, p_IR=from_hazard(dt / tau))
    ensemble.run(run_until_decided, rates, N - I, I, takeoff, out, steps_per_run=round(tau / dt))
    return ensemble.table(out, ["I", "steps"])


# The stochastic SEIIaR model in one well-mixed population.


def simulate_seiiar(
    N: int,
    exposed: int,
    *,
    params: SEIIaR,
    days: int,
    dt: float,
    runs: int,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
) -> pd.DataFrame:
    """Columns run, time, S, E, I, Ia, R, with a row for each run and day."""
    ensemble = Ensemble(runs, seed, threads, study)
    setup = well_mixed("seiiar", [N - exposed, exposed, 0, 0, 0], asdict(params), days, dt)
    return run_whole(setup, ensemble)


# The stochastic SEIIaR metapopulation model, whose towns are joined by commuters.


def simulate_commuter(
    matrix: Any,
    *,
    exposed: Exposed,
    params: SEIIaR = SEIIaR(),
    days: int = 180,
    dt: float | None = None,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    study: str = "",
    first_run: int = 0,
    immune: float = 0.0,
    travel: float = 1.0,
    schedule: Schedule = (),
    first_half: Half = "night",
) -> pd.DataFrame:
    """Simulate SEIIaR in towns whose people mix at home by night and at work by day.

    Args:
        matrix: entry (i, j) counts those who live in town i and work in town j. An array, nested
            lists, a SciPy sparse matrix, or what `read_matrix` returns.
        exposed: who is exposed at the start. `{0: 50}` is 50 people who live and work in town 0,
            and `{(0, 1): 5}` is 5 who live in town 0 and work in town 1. A string is a name.
        params: the disease.
        days: how long to simulate.
        dt: the step of the exam's chain-binomial in days, which must divide half a day. Without
            it, the model is that in continuous time.
        runs, first_run: how many runs to make, and the number of the first.
        seed, study: with a run's number, these two alone decide its random stream.
        threads: how many runs to work on at once.
        immune: the share of each town's residents who start in R.
        travel: multiplies the commuters. Those who no longer commute work in their home town.
        schedule: changes such as `{"day": 30, "beta": 0.3, "r_s": 0.5, "towns": ["Oslo"]}`. Each
            holds from that day on, for all who are then in those towns, or else everywhere.
        first_half: whether each 24 hours begin with the "night" at home or the "day" at work.

    Returns:
        Columns run, time, town, S, E, I, Ia, R: the residents of each town, counted from 0, for
        each run and each day from 0 to `days`.
    """
    setup = CommuterSetup(
        matrix,
        exposed=exposed,
        params=params,
        days=days,
        dt=dt,
        immune=immune,
        travel=travel,
        schedule=schedule,
        first_half=first_half,
    )
    ensemble = Ensemble(runs, seed, threads, study, first_run)
    warn_of_the_step(setup.declared, ensemble)
    return run_whole(setup.declared, ensemble)


def commute_in_pieces(
    setup: CommuterSetup, ensemble: Ensemble, most_runs: int
) -> Iterator[pd.DataFrame]:
    """The table of `simulate_commuter`, at most so many runs at a time."""
    return run_in_pieces(setup.declared, ensemble, most_runs)
