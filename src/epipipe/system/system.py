"""All that a simulation of a declared model rests on, checked. This needs no kernel."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from epipipe import memory
from epipipe.arrays import Bools
from epipipe.checks import divides
from epipipe.classic.parameters import Half
from epipipe.errors import InputError
from epipipe.model.infection import Infection
from epipipe.model.model import Model, States, arrival_share
from epipipe.system.population import Population
from epipipe.system.schedule import Change, Phase, phases
from epipipe.system.spec import STEPPED
from epipipe.system.values import Contacts, Values

# All that a simulation of a declared model rests on, checked. This needs no kernel.

METHODS = {
    "binomial": "a chain-binomial",
    "exact": "Gillespie's method",
    "ode": "the ODE",
    "tau_leap": "binomial tau-leaping",
}
HALVES = get_args(Half)
VALUES_PER_PIECE = 8_000_000  # of the table
MOST_STEPS_A_RUN = 10**11  # hours of work, even for a single town
# Binomial draws cost by the step, following people costs by the person. They break even for a cell
# of about this many people for each step in a day. Either gives the same distribution.
LARGE_CELL_PER_DAILY_STEP = 200
# Up to so many small cells are not worth following, since runs without any are made side by side.
FEWEST_SMALL_CELLS = 4


@dataclass(frozen=True, eq=False)
class Setup:
    """`simulate` explains the fields that share their names with its arguments."""

    model: Model
    method: str
    population: Population
    start: Any  # [compartment, cell]
    values: Values
    days: float
    dt: float
    every: float = 1
    changes: Sequence[Change] = ()
    contacts: Contacts = field(default_factory=dict)
    first_half: str = "night"
    by: Sequence[str] = ()
    has_transition_columns: bool = True
    # While it is open, dt is the longest that fits the times, and step.py has yet to choose.
    step: Literal["given", "open", "chosen"] = "given"

    @property
    def is_stepped(self) -> bool:
        return self.method in STEPPED

    @property
    def uses_dt(self) -> bool:
        return self.is_stepped or self.reads_time

    @property
    def method_and_step(self) -> dict[str, Any]:
        """As the arguments that would make the same runs."""
        return {"method": self.method, "dt": self.dt if self.uses_dt else None}

    def about_the_method(self) -> str:
        step = f", with dt = {self.dt:g}" * (self.uses_dt and self.method != "ode")
        chosen = ", chosen to match the continuous-time model" * (self.step == "chosen")
        return f"Method: {METHODS[self.method]} ({self.method}){step and step + chosen}."

    @cached_property
    def states(self) -> States:
        return States(self.model)

    @property
    def columns(self) -> list[str]:
        transitions = self.model.transitions if self.has_transition_columns else ()
        return [*self.model.compartments, *transitions]

    @property
    def rows(self) -> int:
        """The times of a run's table, which end with the last whole interval."""
        return math.floor(self.days / self.every + 1e-9) + 1

    @property
    def times(self) -> Any:
        if self.every == int(self.every):
            return np.arange(self.rows) * int(self.every)
        return np.round(np.arange(self.rows) * self.every, 12)

    @property
    def shape(self) -> tuple[int, int]:
        """The towns and the groups that the table tells apart."""
        towns, groups = self.population.towns, self.population.groups
        return towns if "town" in self.by else 1, groups if "group" in self.by else 1

    @property
    def steps_a_day(self) -> float:
        """Dividing by this gives day 30 exactly, where 300 × 0.1 would not."""
        return float(round(1 / self.dt)) if divides(self.dt, 1) else 1 / self.dt

    def step_at(self, time: float) -> int:
        """The first step that does not begin before that time."""
        return math.ceil(float(self.in_steps(time)))

    def in_steps(self, time: Any) -> Any:
        """A little less, so that a rounding error cannot put a time after its own step."""
        return time * self.steps_a_day * (1 - 1e-12) - 1e-9

    @property
    def reads_time(self) -> bool:
        return any("t" in rate.names for rate in self.model.rates.values())

    @cached_property
    def has_commuters(self) -> bool:
        return bool((self.population.cells.home != self.population.cells.work).any())

    @cached_property
    def takes_arrivals(self) -> Bools:
        """[cell]: those who arrive live and work in the same town."""
        has_arrivals = any(one.source is None for one in self.model.transitions.values())
        cells = self.population.cells
        return np.asarray((cells.home == cells.work) & has_arrivals)

    @cached_property
    def is_small(self) -> Bools:
        """[cell]: whether the chain-binomial engine follows its people one by one."""
        size = self.population.cells.size
        is_small = (size <= LARGE_CELL_PER_DAILY_STEP * self.steps_a_day) & ~self.takes_arrivals
        is_worth_it = self.has_commuters and is_small.sum() > FEWEST_SMALL_CELLS
        return np.asarray(is_small & is_worth_it)

    def taking_effect(self, day: float) -> float:
        """The rounding is that of the rows' times."""
        is_stepped = self.is_stepped and day <= self.days
        return self.step_at(day) / self.steps_a_day if is_stepped else float(np.round(day, 12))

    @property
    def end(self) -> float:
        return self.taking_effect(min((self.rows - 1) * self.every, self.days))

    @cached_property
    def phases(self) -> list[Phase]:
        found = phases(self.changes, self.values, self.population, self.end, self.taking_effect)
        return [one._replace(values=one.values | self.arrival_shares(one.values)) for one in found]

    def arrival_shares(self, values: Values) -> Values:
        """Arrivals are shared among the groups by size, unless their rate is each group's own."""
        sizes, shares = self.population.residents.sum(axis=1, keepdims=True), {}
        for name, rate in self.model.rates.items():
            if self.model.transitions[name].source is None:
                is_own = any(values[one].shape[-2] > 1 for one in rate.names & values.keys())
                is_shared = len(sizes) > 1 and not is_own
                shares[arrival_share(name)] = sizes / sizes.sum() if is_shared else np.ones((1, 1))
        return shares

    def warnings(self) -> Iterator[str]:
        model = self.model
        infected = Infection(model).infected
        from_outside = any(
            not model.rates[name].mixes and model.rates[name].names.isdisjoint(infected)
            for name, (source, target, _) in model.transitions.items()
            if target in infected and source not in infected
        )
        is_infected = [name in infected for name in model.compartments]
        is_seeded = self.start[is_infected].any() or any(one.move for one in self.changes)
        if model.infected and not is_seeded and not from_outside:
            yield f"Nobody is in {' or '.join(infected)} at the start, so no outbreak begins."

    @property
    def values_per_run(self) -> int:
        return self.rows * math.prod(self.shape) * (len(self.columns) + 2 + len(self.by))

    def runs_per_piece(self, threads: int) -> int:
        """How many runs to hold at once, where the table need not be whole."""
        return threads * max(1, VALUES_PER_PIECE // self.values_per_run // threads)

    def bytes_for(self, runs: int, threads: int) -> int:
        """The table, and for each thread the cells and lists that hold half of the people."""
        cells = self.population.cells
        at_work = (60 + 8 * len(self.states)) * len(cells.size) + 2 * int(
            cells.size[self.is_small].sum()
        )
        if self.method == "ode":  # a solver holds about 30 copies of the state
            at_work, threads = 240 * len(self.states) * len(cells.size), 1
        return 8 * runs * self.values_per_run + min(runs, threads) * at_work

    def require_feasible(self, runs: int, threads: int) -> None:
        size = f"{self.population.towns:,} towns and " if self.population.town_names else ""
        size += f"{self.days:,.15g} days"
        remedy = "reduce the days or the towns" if self.by else "reduce the days"
        memory.require(self.bytes_for(1, 1), f"one run of {size}", remedy)
        remedy = "reduce the runs, the days or the threads"
        remedy = remedy if self.population.town_names else "make fewer or shorter runs"
        if runs > 1:
            memory.require(self.bytes_for(runs, threads), f"{runs:,} runs of {size}", remedy)
        if self.uses_dt and (steps := self.days / self.dt) > MOST_STEPS_A_RUN:
            raise InputError(
                f"one run would have {steps:,.0f} steps; reduce the days, or lengthen dt"
            )
