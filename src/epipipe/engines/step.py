"""Chooses the time step, and judges one that the user gave.

A run without noise is made with a step and with a shorter one. The error is in proportion to the
step, so the two tell the continuous-time result (Richardson's extrapolation).
"""

import hashlib
import math
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import make_move, require_usable
from epipipe.engines.engine import PhaseByPhase, State
from epipipe.engines.ensemble import run_stoppably
from epipipe.engines.forcings import Paths
from epipipe.errors import InputError
from epipipe.kernels.jit import Stop
from epipipe.kernels.mean_field import Expected, take_expected_steps
from epipipe.kernels.rates import FASTEST
from epipipe.model.infection import infection_of
from epipipe.model.model import Model
from epipipe.system.matrix import spread_evenly
from epipipe.system.population import Population
from epipipe.system.spec import LONGEST_STEP, longest_step
from epipipe.system.system import System
from epipipe.system.timeline import Phase, Timeline, days_of

MOST_COMMUTER_CELLS = 1000  # more are represented by a sample, with at least two from each town
LARGE_SHARE = 0.05  # of all people; a town or a group with so many is looked at by itself too


class Course(NamedTuple):
    counts: Floats  # [row, column, view], where view 0 is everybody
    person_days: Floats  # [compartment]
    events: float


class CellSample(NamedTuple):
    cells: Ints  # those that are kept
    start: Floats  # [compartment, kept cell]
    part: Ints  # [kept cell]
    views: Floats  # [part, view]: everybody, each large town and each large group


class ExpectedSteps(PhaseByPhase):
    """Binomial steps with every draw replaced by its mean, in a sample of the cells."""

    def __init__(self, system: System, sample: CellSample) -> None:
        super().__init__(system, system.recording)
        self._sample, self._cells = sample, system.population.cells.chosen(sample.cells)
        self._rates = self.compiled.make_rates(1)

    def _paths(self, timeline: Timeline, first: int, runs: Ints) -> Paths:
        return self.compiled.forcings.at_their_means(len(runs))

    def _place(self, people: Ints, lanes: int) -> Expected:
        states, (kept, start, part, views) = self.system.states, self._sample
        shape = len(states.arrows), len(kept)
        run = Expected(
            np.zeros((len(states) + 1, len(kept))),
            np.zeros(shape),
            np.zeros(shape),
            np.zeros((2, len(kept)), np.uint32),
            self.system.takes_arrivals[kept],
            part,
            np.zeros((self.system.rows, len(states) + len(states.arrows), len(views))),
            np.zeros(len(states)),
            np.zeros_like(self._rates.values),
        )
        run.people[states.firsts] = start
        run.counts[0, states.firsts] = [np.bincount(part, one, len(views)) for one in start]
        return run

    def _change(self, state: State, phase: Phase) -> None:
        run, cells, system = state.people, self._cells, self.system
        if phase.move:
            make_move(phase.move, run.people, phase.move.is_from(cells), system.states, None)
        commutes = system.population.commuters(phase.travel)[self._sample.cells]
        towns = [cells.home, np.where(commutes, cells.work, cells.home)]
        for shift, town in enumerate(towns[:: -1 if system.spec.first_half == "day" else 1]):
            run.place[shift] = self.compiled.places(cells.group, town, 1)

    def _run_phase(self, state: State, phase: Phase, start: float, end: float, stop: Stop) -> None:
        compiled, per_day = self.compiled, self.system.steps_a_day
        compiled.enter(self._rates, phase, state.latent, state.paths)
        first, last = int(self.system.step_at(start)), int(self.system.step_at(end))
        steps = first, last, self.steps_a_row, max(1, round(per_day / 2))
        arrays = compiled.arrows, self._rates, state.people
        take_expected_steps(compiled.function, stop, *arrays, steps, per_day)


class ExpectedRuns:
    """The columns are the compartments and then the transitions."""

    def __init__(self, system: System) -> None:
        states, model = system.states, system.model
        self._system, self._timeline = replace(system, by=()), system.timeline()
        require_usable(system, self._timeline)
        kept, start = _sample_of_cells(system.population, system.start)
        self._sample = CellSample(kept, start, *_parts(system.population, kept))
        self.size = len(kept) * len(states.arrows)
        self.columns = [*model.compartments, *model.transitions]
        entries = [*states.compartments, *(arrow.transition for arrow in states.arrows)]
        self._columns = np.array([[one == name for one in entries] for name in self.columns], float)
        needed = 64 * system.rows * len(entries) * max(self._sample.views.shape)
        memory.require(needed, "checking the step", "reduce the days")

    @cached_property
    def left_at_once(self) -> set[str]:
        """The compartments with an infinite rate of leaving."""
        states = self._system.states
        return {
            states.compartments[states.arrows[arrow].source]
            for arrow, rate in self._timeline.rates.items()
            if rate.max() >= FASTEST
        }

    def course(self, method: str, dt: float) -> Course:
        system = replace(self._system, method=method, dt=dt)
        engine, states = ExpectedSteps(system, self._sample), len(system.states)
        state = engine.init(system.timeline(), np.arange(1))
        run_stoppably(partial(engine.advance, state), [system.end], threads=1)
        run, of_states = state.people, self._columns[: len(system.model.compartments), :states]
        return Course(
            self._columns @ run.counts @ self._sample.views,
            dt * of_states @ run.person_steps,
            float(run.counts[:, states:].sum()),
        )


def _sample_of_cells(population: Population, start: Ints) -> tuple[Ints, Floats]:
    """Those that are kept, and their people[compartment, cell].

    The commuters of a town, group and level of travel are shared among a few of their work towns,
    which are picked in proportion to the flows. That hardly changes the error of a step, except
    among thousands of towns: there the sample spreads more slowly, and can overstate the error.
    """
    cells = population.cells
    is_away = (cells.home != cells.work) & (cells.size > 0)
    if is_away.sum() <= MOST_COMMUTER_CELLS:
        return np.arange(len(is_away)), start.astype(float)
    away = np.flatnonzero(is_away)
    levels, level = np.unique(cells.least_travel[away], return_inverse=True)
    keys = (cells.home[away] * population.groups + cells.group[away]) * len(levels) + level
    order = np.argsort(keys, kind="stable")
    away, (_, firsts) = away[order], np.unique(keys[order], return_index=True)
    picks, size = max(2, MOST_COMMUTER_CELLS // len(firsts)), cells.size[away]
    totals = np.add.reduceat(size, firsts)
    shares = (np.arange(picks) + spread_evenly(len(firsts))[:, None]) / picks
    marks = (np.cumsum(totals) - totals)[:, None] + totals[:, None] * shares
    picked = away[np.searchsorted(np.cumsum(size), marks.ravel())]
    people = np.add.reduceat(start[:, away], firsts, axis=1).repeat(picks, axis=1) / picks
    staying = np.flatnonzero(cells.home == cells.work)
    return np.append(staying, picked), np.hstack([start[:, staying], people])


def _parts(population: Population, kept: Ints) -> tuple[Ints, Floats]:
    """The part of each kept cell, and views[part, view]: everybody, each large town and group."""
    cells, residents = population.cells.chosen(kept), population.residents
    ranks = []
    for sizes, own in ((residents.sum(axis=0), cells.home), (residents.sum(axis=1), cells.group)):
        is_large = (sizes >= LARGE_SHARE * residents.sum()) & (len(sizes) > 1)
        ranks.append((np.cumsum(is_large) * is_large)[own])  # 0 for all the small ones
    towns, groups = (int(one.max()) + 1 for one in ranks)
    town, group = np.divmod(np.arange(towns * groups)[:, None], groups)
    views = [town >= 0, town == np.arange(1, towns), group == np.arange(1, groups)]
    return (ranks[0] * groups + ranks[1]).astype(np.uint32), np.hstack(views).astype(float)


PROMISED_ERROR = 0.02
AIM = 0.01  # for a step that is chosen, which leaves room for the error of the estimate
DIVISORS = tuple(one * 10**power for power in range(9) for one in (1, 2, 4))  # of the longest step
FINER, FINER_IF_TIMED = 2, 16  # two steps that are alike can miss a switch in time by as much
# A stay of n steps has the right mean, and a variance that is too low by 1/n. That of the
# infectious period decides how often a small outbreak dies out.
STEPS_WHILE_INFECTIOUS = 25
# A compartment on the last day is judged against at least this share of its peak. In a model that
# oscillates or is chaotic no step gets it right, so it may cost only so many times the steps.
SHARE_OF_THE_PEAK, MOST_COST_OF_THE_END = 0.25, 4
MOST_STEPS, MOST_WORK = 10**7, 5e9  # of a run whose step is shortened; steps × cells × arrows
ALWAYS_AFFORDABLE = 20  # a step may be so many times shorter even if that exceeds MOST_WORK
MOST_STEPS_TO_WARN = 10**5  # a better figure in a warning is not worth a longer wait
MOST_EVENTS, STEPS_TO_COUNT_THEM = 1e10, 100_000  # of a run by Gillespie's method
MOST_REMEMBERED = 1000  # results of checks

Result = TypeVar("Result")
_remembered: dict[bytes, Any] = {}


class Error(NamedTuple):
    """The largest relative ones."""

    of_results: float  # which are the peaks, and the totals of the transitions
    result: str  # which has it
    at_the_end: float  # of the compartments on the last day


class StepCheck:
    def __init__(self, system: System) -> None:
        system.require_feasible(1, 1)
        self._system, self._runs = system, ExpectedRuns(system)
        self._course = cache(self._runs.course)
        self._is_judged = ~np.isin(self._runs.columns, list(self._runs.left_at_once))

    def continuous(self, method: str, dt: float) -> Floats:
        """counts[row, column, view], as this step and a shorter one tell them."""
        system = self._system
        days = days_of(system.changes, system.values)
        steps = days[days < system.end] / dt
        is_timed = system.model.reads_time or not np.allclose(
            steps, np.rint(steps), rtol=0, atol=1e-6
        )
        finer = FINER_IF_TIMED if is_timed else FINER
        coarse, fine = (self._course(method, one).counts for one in (dt, dt / finer))
        return fine + (fine - coarse) / (finer - 1)

    def error(self, method: str, dt: float, right: Floats | None = None) -> Error:
        found = self._course(method, dt).counts
        right = self.continuous(method, dt) if right is None else right
        is_compartment = np.arange(found.shape[1]) < len(self._system.model.compartments)

        def relative(own: Floats, true: Floats, least: Floats | float = 1) -> Floats:
            """Less than one person counts as one."""
            return (own - true) / np.maximum(np.maximum(true, least), 1) * self._is_judged[:, None]

        peaks = relative(found.max(axis=0), right.max(axis=0))
        totals = relative(found.sum(axis=0), right.sum(axis=0)) * ~is_compartment[:, None]
        ends = relative(found[-1], right[-1], SHARE_OF_THE_PEAK * right.max(axis=0))
        both = np.array([peaks, totals])
        kind, column, view = np.unravel_index(np.abs(both).argmax(), both.shape)
        result = f"the {('peak', 'total')[kind]} of {self._runs.columns[column]}"
        result += " in one town or group" * bool(view)
        return Error(float(both[kind, column, view]), result, np.abs(ends[is_compartment]).max())

    def excess(self, dt: float, allowed: float) -> float:
        """How many times too long this step is for tau-leaping."""
        model, course = self._system.model, self._course("tau_leap", dt)
        totals = dict(zip(self._runs.columns, course.counts[..., 0].sum(axis=0), strict=True))
        infectious = {*infection_of(model).infectious} - self._runs.left_at_once
        leaving = sum(
            totals[name]
            for name, (source, target, _) in model.transitions.items()
            if source in infectious and target not in infectious
        )
        days = course.person_days[np.isin(model.compartments, list(infectious))].sum()
        of_the_stay = STEPS_WHILE_INFECTIOUS * dt * leaving / days if days else 0
        return max(
            abs(self.error("tau_leap", dt).of_results) / allowed, of_the_stay * AIM / allowed
        )

    def step(self, minds_the_end: bool = True, is_for_a_warning: bool = False) -> float | None:
        """The longest that will do for tau-leaping, or None if that would take too many."""
        system, least, enough = self._system, 1.0, None
        steps, affordable = system.end / system.dt, MOST_WORK / self._runs.size
        if is_for_a_warning:
            most_steps = min(MOST_STEPS_TO_WARN, affordable)
        else:
            most_steps = min(MOST_STEPS, max(affordable, ALWAYS_AFFORDABLE * steps))
        for divisor in DIVISORS:
            if divisor < least:
                continue
            if divisor > 1 and steps * divisor > most_steps:
                break
            dt: float = system.dt / divisor
            if (excess := self.excess(dt, AIM)) > 1:
                # Far from the right result, the error says little of how much shorter it must be.
                least = divisor * min(0.8 * excess, 10)
                continue
            enough = enough or dt
            is_costly = enough / dt > MOST_COST_OF_THE_END - 0.5
            if not minds_the_end or is_costly or self.error("tau_leap", dt).at_the_end <= AIM:
                return dt
        return enough


def _checked_once(check: Callable[..., Result], system: System, *arguments: object) -> Result:
    """A check can cost as much as a run, and a loop over seeds asks for the same one each time."""
    digest, population = hashlib.sha256(), system.population
    contents: list[Any] = [
        _as_text(system.model),
        population.cells,
        population.towns,
        population.groups,
    ]
    contents += [system.start, system.values, system.contacts, system.changes, system.method]
    contents += [system.days, system.every, system.dt, system.spec.first_half]
    contents += [system.covariates, system.origin]
    pickle.dump((check, contents, arguments), SimpleNamespace(write=digest.update), protocol=5)
    if (key := digest.digest()) in _remembered:
        return cast(Result, _remembered[key])
    if len(_remembered) >= MOST_REMEMBERED:
        _remembered.clear()
    _remembered[key] = found = check(system, *arguments)
    return found


@lru_cache
def _as_text(model: Model) -> str:
    return repr(model.declaration())


def with_step(system: System, minds_the_end: bool = True) -> System:
    """With a step that gives the continuous-time model's results, unless it has one already."""
    if system.step != "open":
        return system
    if system.method == "ode" or not system.uses_dt or not system.end:
        return replace(system, step="chosen")
    if (dt := _checked_once(_chosen_step, system, minds_the_end)) is None:
        exact = "exact or " * (not system.population.town_names and not system.model.reads_time)
        raise InputError(
            "no time step that is affordable gives the results of this model within "
            f"{100 * PROMISED_ERROR:g} %. Look for a rate that is thousands of times the others. "
            f"Simulate fewer days, use the method {exact}ode, or give a dt to accept its error."
        )
    return replace(system, dt=dt, step="chosen")


def _chosen_step(system: System, minds_the_end: bool) -> float | None:
    # Gillespie's method holds only t fixed for a step, so that of tau-leaping is on the safe side.
    if system.method == "exact":
        system = replace(system, dt=longest_step([system.every]))
    return StepCheck(system).step(minds_the_end)


def is_short_enough(system: System) -> bool:
    """Whether a step that was chosen for other parameters keeps the promised error with these."""
    return (
        not system.uses_dt
        or not system.end
        or StepCheck(system).excess(system.dt, PROMISED_ERROR) <= 1
    )


def step_warning(system: System) -> str | None:
    """About a step that the user gave."""
    if system.step != "given" or not system.is_stepped or not system.end:
        return None
    error = _checked_once(_error_of_the_given_step, system)
    if abs(error.of_results) <= PROMISED_ERROR:
        return None
    return (
        f"A step of {system.dt:g} is coarse for this model: in a large population, {error.result} "
        f"is {100 * abs(error.of_results):.1f} % too {'high' if error.of_results > 0 else 'low'}. "
        "Leave out dt to get the results of the continuous-time model."
    )


def _error_of_the_given_step(system: System) -> Error:
    check = StepCheck(system)
    error = check.error(system.method, system.dt)
    # The estimate from a long step is rough, so a large error is measured again.
    is_large = abs(error.of_results) > 0.9 * PROMISED_ERROR
    if is_large and (dt := check.step(minds_the_end=False, is_for_a_warning=True)):
        return check.error(system.method, system.dt, check.continuous("tau_leap", dt))
    return error


def require_few_events(system: System) -> None:
    """Gillespie's method makes every event, and so would never end where a model explodes."""
    if system.method != "exact" or not system.end:
        return
    dt = max(LONGEST_STEP, system.end / STEPS_TO_COUNT_THEM)
    whole = replace(system, every=system.end)
    events = ExpectedRuns(whole).course("tau_leap", system.end / math.ceil(system.end / dt)).events
    if events > MOST_EVENTS:
        raise InputError(
            f"a run would have about {events:.0e} events or more, and the method exact takes up to "
            f"{MOST_EVENTS:.0e}. Look for a compartment that grows without bound. Otherwise, "
            "simulate fewer days or use the default method."
        )
