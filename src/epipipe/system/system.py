"""A Spec that has been built: its people in cells, its values and its changes, all checked.

This needs no kernel, so the Snakefile builds a scenario before any job starts.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from epipipe import checks, memory
from epipipe.arrays import Bools, Floats
from epipipe.checks import Step, divides, validated
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, evaluate, joined, number
from epipipe.model.infection import infection_of
from epipipe.model.loading import built_in
from epipipe.model.model import TIMES_OF_YEAR, Model, States
from epipipe.model.source import RateSource, rate_source
from epipipe.system.covariates import Covariate, Origin, checked_covariates, time_of_year
from epipipe.system.initial import MOST_IN_ONE_POPULATION, Initial
from epipipe.system.matrix import occupied_cells, scale_travel, town_names
from epipipe.system.population import (
    Population,
    Strata,
    cells_of_matrix,
    find_group,
    listed,
    one_town,
    with_groups,
)
from epipipe.system.schedule import Change, checked_changes, travel_levels
from epipipe.system.spec import METHODS, STEPPED, Spec
from epipipe.system.timeline import Timeline
from epipipe.system.values import Contacts, Values, checked_contacts, parameter_values

VALUES_PER_PIECE = 8_000_000  # of the table
MOST_STEPS_A_RUN = 10**11  # hours of work, even for a single town
# Binomial draws cost by the step, following people costs by the person. They break even for a cell
# of about this many people for each step in a day. Either gives the same distribution.
LARGE_CELL_PER_DAILY_STEP = 200
# Up to so many small cells are not worth following, since runs without any are made side by side.
FEWEST_SMALL_CELLS = 4


class Recording(NamedTuple):
    """What an engine counts, as counts[column, run, time, stratum]."""

    times: Floats  # since the initial state, increasing
    columns: Sequence[str]  # compartments, and transitions, which count since the previous time
    strata: Strata

    @property
    def size(self) -> int:
        """Of one run's counts."""
        return len(self.columns) * len(self.times) * self.strata.size


@dataclass(frozen=True, eq=False)
class System:
    spec: Spec  # from which it was built; the fields below are those that hold
    model: Model  # in which t is the data's time, and a constant covariate is a parameter
    method: str
    population: Population
    initial: Initial
    start: Any  # [compartment, cell]
    values: Values  # of the parameters, and at the start of the covariates and the processes
    covariates: Mapping[str, Covariate]  # those that change over time
    changes: Sequence[Change]
    contacts: Contacts
    days: float
    every: float
    by: Sequence[str]
    dt: float
    # While it is open, dt is the longest that fits the times, and step.py has yet to choose.
    step: Literal["given", "open", "chosen"]
    latent: tuple[str, ...] = ()  # parameters of which each run or particle carries its own value

    def timeline(self, values: Values | None = None, sets: int = 1) -> Timeline:
        """For its own values, or for so many sets of them, each as [set, group, town]."""
        values = self.values if values is None else values
        return Timeline(
            self.source, self.population, self.changes, values, sets, self.taking_effect
        )

    def people(self, timeline: Timeline, number: int) -> Any:
        """[compartment, cell] at the start, for one of the timeline's sets."""
        if self._starts_as_usual(timeline):
            return self.start
        return self.initial.people(timeline.initial_values(number))

    def people_of_sets(self, timeline: Timeline) -> Floats:
        """[set, state, cell], with NaN for a set whose people cannot be placed."""
        people = np.zeros((timeline.sets, len(self.states), self.start.shape[1]))
        is_usual = self._starts_as_usual(timeline)
        people[:, self.states.firsts] = (
            self.start if is_usual else self.initial.people_of_sets(timeline)
        )
        return people

    def _starts_as_usual(self, timeline: Timeline) -> bool:
        return all(
            timeline.initial[name] is self.values[name] for name in self.initial.names - {"pi"}
        )

    def at(self, values: Values) -> "System":
        """With another parameter set."""
        return replace(self, values=values, start=self.initial.people(values))

    def until(self, days: float, every: float, by: Any) -> "System":
        """With another table."""
        _check_times(self.spec, days, self.dt, every)
        self.require_covariates(days)
        return replace(self, days=days, every=every, by=_told_apart(by, self.population))

    def with_changes(self, schedule: Any) -> "System":
        """With further ones. The cells stay, so that the runs stay the same until those set in."""
        spec = replace(self.spec, schedule=schedule)
        travel_levels(spec.schedule)
        further = checked_changes(spec, self.values, self.population)
        if not further:
            return self
        system = replace(self, changes=[*self.changes, *further])
        _check_processes(system)
        _check_delays(system)
        return system

    def with_cells_for(self, levels: Collection[float]) -> "System":
        """With the commuters divided at these shares of travel."""
        if levels == self.population.levels or not self.population.town_names:
            return self
        population = _towns(self.spec, frozenset(levels))
        initial = Initial(self.spec, population, _tabled(self.spec, self.values))
        start = initial.people(self.values)
        return replace(self, population=population, initial=initial, start=start)

    def with_all_cells(self) -> "System":
        """Those that its changes of travel need."""
        shares = {one.travel.share for one in self.changes if one.travel}
        return self.with_cells_for(self.population.levels | shares)

    @property
    def origin(self) -> Origin:
        return self.spec.origin or Origin()

    def covariate(self, name: str, end: float) -> Covariate:
        """A calendar is made for so many days."""
        return self.covariates.get(name) or time_of_year(name, self.origin, end)

    def require_covariates(self, end: float) -> None:
        """For runs of so many days. What only the results read is needed from their first row."""
        for name, covariate in self.covariates.items():
            if name in self.model.names_in_rates:
                covariate.require(0, end)
            if name in self.model.names_reported:
                covariate.require(end, end)
            if name in self.initial.names:
                covariate.require(0, 0)

    def periods(self, process: str, end: float) -> Floats:
        """The days before `end` on which it takes a new value."""
        every = self.model.processes[process].every or self.dt
        memory.require(50 * int(end / every), f"the process {process}", "reduce the days")
        starts = self.as_rates_see(np.arange(math.ceil(end / every) + 1) * every)
        return starts[starts < end - 1e-9]

    def as_rates_see(self, days: Floats) -> Floats:
        """The times of jumps. Except in the ODE, they wait until the rates are next renewed."""
        found = np.round(days, 9) if self.method == "ode" else self.step_at(days) / self.steps_a_day
        return np.asarray(found)

    @cached_property
    def outputs_differ_by(self) -> list[str]:
        """Which of town and group a table must tell apart, since an output's values do."""
        model, values = self.model, self.timeline().values
        names = frozenset().union(*map(model.observed_names, model.outputs)) & values.keys()
        groups, towns = np.broadcast_shapes((1, 1), *(values[name].shape[2:] for name in names))
        return ["town"] * (towns > 1) + ["group"] * (groups > 1)

    @property
    def source(self) -> RateSource:
        return rate_source(self.model, self.population.groups > 1, bool(self.contacts), self.latent)

    @property
    def states(self) -> States:
        return self.model.states

    @property
    def is_stepped(self) -> bool:
        return self.method in STEPPED

    @property
    def uses_dt(self) -> bool:
        if self.method == "ode":
            return "t" in self.model.names_in_rates
        has_noise = not all(one.is_walk for one in self.model.processes.values())
        return self.is_stepped or self.model.reads_time or has_noise

    @property
    def method_and_step(self) -> dict[str, Any]:
        """As the arguments that would make the same runs."""
        return {"method": self.method, "dt": self.dt if self.uses_dt else None}

    def about_the_method(self) -> str:
        step = f", with dt = {self.dt:g}" * (self.uses_dt and self.method != "ode")
        chosen = ", chosen to match the continuous-time model" * (self.step == "chosen")
        return f"Method: {METHODS[self.method]} ({self.method}){step and step + chosen}."

    @property
    def columns(self) -> list[str]:
        counted = self.model.transitions if self.spec.transitions is None else self.spec.transitions
        return [*self.model.compartments, *counted]

    @property
    def recording(self) -> Recording:
        """Of its table, whose strata run by town and then by group."""
        (towns, groups), population = self.shape, self.population
        group, town = np.arange(population.groups)[:, None], np.arange(population.towns)
        strata = Strata(town % towns * groups + group % groups)
        return Recording(np.minimum(self.times, self.end), self.columns, strata)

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

    def taking_effect(self, day: Any) -> Any:
        """With steps, at the first from that day on. The rounding is that of the rows' times."""
        day = np.minimum(day, 1e100)
        return self.step_at(day) / self.steps_a_day if self.is_stepped else np.round(day, 12)

    def step_at(self, time: Any) -> Any:
        """The first that does not begin before that time, even if that has a rounding error."""
        return np.ceil(time * self.steps_a_day * (1 - 1e-12) - 1e-9) + 0.0  # and never −0

    @cached_property
    def end(self) -> float:
        return float(self.taking_effect(min((self.rows - 1) * self.every, self.days)))

    @cached_property
    def has_commuters(self) -> bool:
        return bool(self.population.commuters().any())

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

    def warnings(self) -> Iterator[str]:
        model = self.model
        infected = infection_of(model).infected

        def needs_no_cases(rate: Tree) -> bool:
            values = {
                one: self.values.get(one, np.ones(1) * (one not in infected)) for one in rate.names
            }
            return rate.names.isdisjoint(infected) or bool((evaluate(rate, values) > 0).any())

        from_outside = any(
            not model.rates[name].mixes and needs_no_cases(model.rates[name])
            for name, (source, target, _) in model.transitions.items()
            if target in infected and source not in infected
        )
        is_infected = [name in infected for name in model.compartments]
        is_seeded = self.start[is_infected].any() or any(one.move for one in self.changes)
        if model.infected and not is_seeded and not from_outside:
            yield f"Nobody is in {' or '.join(infected)} at the start, so no outbreak begins."

    @property
    def values_per_run(self) -> int:
        further = len(self.model.processes) + len(self.model.outputs) + 2 + len(self.by)
        return self.rows * math.prod(self.shape) * (len(self.columns) + further)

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


def build(spec: Spec) -> System:
    model, groups, levels = spec.model, list(spec.groups or ()), travel_levels(spec.schedule)
    dt, is_whole = spec.first_step([spec.every]), spec.method != "ode"
    _check_times(spec, spec.days, dt, spec.every)
    if spec.commuting_groups is not None and (spec.matrix is None or not groups):
        raise InputError("commuting_groups needs both a matrix and groups")
    population = _towns(spec, levels) if spec.matrix is not None else _groups(spec)
    places, origin = population or Population(one_town([0], is_whole)), spec.origin or Origin()
    covariates, constants = checked_covariates(spec.covariates or {}, model, places, origin)
    values = parameter_values(model, spec.parameters, groups, constants)
    values |= {name: one.at_the_start for name, one in covariates.items()}
    for name, process in model.processes.items():
        values[name] = np.full((1, places.towns if process.is_by_town else 1), process.at_the_start)
    for name in model.forcings:
        if name in TIMES_OF_YEAR and name not in values:
            values[name] = time_of_year(name, origin, 0).at_the_start
    start = (initial := Initial(spec, population, _tabled(spec, values))).people(values)
    population = population or Population(one_town([start.sum()], is_whole))
    system = System(
        spec,
        _as_it_is_run(model, origin.time, constants),
        spec.engine_method,
        population,
        initial,
        start,
        values,
        covariates,
        checked_changes(spec, values, population),
        checked_contacts(spec.contacts, model, groups),
        spec.days,
        spec.every,
        _told_apart(spec.by, population),
        dt,
        "open" if spec.dt is None else "given",
    )
    system.require_covariates(spec.days)
    _check_processes(system)
    _check_delays(system)
    return system


def _tabled(spec: Spec, values: Values) -> Values:
    return {name: values[name] for name in spec.covariates or ()}


def _check_processes(system: System) -> None:
    for name, process in system.model.processes.items():
        if not process.is_walk and system.method == "ode":
            raise InputError(
                f"{name} is GammaNoise, which is drawn in each step, and so the method ode cannot "
                "take it; use the method binomial, or a RandomWalk"
            )
        for key, value in system.timeline().arguments[name].items():
            _require_constant(system, f"the {key} of {name}", process.arguments[key])
            if value.shape[2] > 1 or value.shape[3] > system.values[name].shape[1]:
                raise InputError(
                    f"the {key} of {name} differs between groups or towns, but a process has one "
                    "value for all people, or with by=town one for each town"
                )


def _check_delays(system: System) -> None:
    for delay in system.model.delays:
        _require_constant(system, str(delay), delay)
        if changed := delay.names & {name for one in system.changes for name in one.values}:
            raise InputError(
                f"the schedule changes {min(changed)}, but the delay of {delay} must stay the "
                "same; give the later events a transition and a delay of their own"
            )


def _require_constant(system: System, what: str, tree: Tree) -> None:
    if timed := system.model.written_out(tree).names & system.covariates.keys():
        raise InputError(f"{what} cannot rest on {min(timed)}, which changes over time")


def _check_times(spec: Spec, days: float, dt: float, every: float) -> None:
    method, has_matrix = spec.method, spec.matrix is not None
    if method == "exact" and has_matrix:
        raise InputError("the method exact cannot take a matrix; use binomial or ode")
    if 0 < days < every * (1 - 1e-9) or days / every > checks.MOST_STEPS:
        raise InputError(f"every, {every:g}, does not fit days, {days:g}; change one of them")
    if method in STEPPED:
        if has_matrix:
            validated("dt", dt, Step)
        if not checks.divides(dt, every):
            raise InputError(
                f"dt must divide every, the time between rows, which is {every:g}; got {dt!r}"
            )


def _groups(spec: Spec) -> Population | None:
    if not spec.groups:
        return None
    sizes, is_whole = list(spec.groups.values()), spec.method != "ode"
    if sum(sizes) > MOST_IN_ONE_POPULATION or (is_whole and max(sizes) < 1):
        raise InputError("without a matrix, groups counts people, from 1 to 10¹² in all")
    return Population(one_town(sizes, is_whole), (), tuple(spec.groups))


def _towns(spec: Spec, levels: frozenset[float]) -> Population:
    pairs = occupied_cells(spec.matrix)
    names = town_names(spec.matrix, pairs.towns)
    if spec.travel != 1:
        pairs = scale_travel(pairs, spec.travel, names)
    cells = cells_of_matrix(pairs, levels, is_whole=spec.method != "ode")
    if spec.groups:
        travels = np.full(len(spec.groups), spec.commuting_groups is None)
        for group in [] if spec.commuting_groups is None else listed(spec.commuting_groups):
            travels[find_group(group, list(spec.groups), "commuting_groups")] = True
        return with_groups(Population(cells, names, (), levels), spec.groups, travels)
    if spec.exposed is not None and spec.model == built_in("seiiar"):
        # The order of the cells decides a run's draws, and the exam's answers have the matrix's.
        order = np.argsort(cells.home * pairs.towns + cells.work, kind="stable")
        cells = cells.chosen(order[cells.size[order] > 0])
    return Population(cells, names, (), levels)


def _as_it_is_run(model: Model, start: float, constants: Collection[str]) -> Model:
    """The engines count time from the initial state, so that of the start is added to t."""
    if constants:
        timed = {name: how for name, how in model.covariates.items() if name not in constants}
        parameters = dict.fromkeys(constants, 0.0) | dict(model.parameters)
        model = replace(model, covariates=timed, parameters=parameters)
    if not start:
        return model
    time = {"t": joined("+", Tree("name", label="t"), number(start))}
    transitions = {
        name: one._replace(rate=model.rates[name].replacing(time))
        for name, one in model.transitions.items()
    }
    return replace(model, transitions=transitions)


def _told_apart(by: Any, population: Population) -> tuple[str, ...]:
    there = {"town": population.town_names, "group": population.group_names}
    for name in [] if by is None else listed(by):
        checks.one_of("each entry of by", name, list(there))
        if not there[name]:
            raise InputError(f"by names {name}, but there are no {name}s")
    return tuple(name for name in there if there[name] and (by is None or name in listed(by)))
