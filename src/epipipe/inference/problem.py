"""A model, its data and its setting, checked against each other. Nothing is compiled here."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epipipe import checks
from epipipe.arrays import Bools, Floats, Ints
from epipipe.checks import divides
from epipipe.engines.arguments import build
from epipipe.errors import InputError
from epipipe.inference.priors import Priors
from epipipe.io.reading.contact_rows import oriented_contacts
from epipipe.io.reading.options import FOR_AN_OUTBREAK, Reading, reading_from, surveillance_roles
from epipipe.io.reading.outbreaks.count_columns import Modelled
from epipipe.io.reading.surveillance import read_surveillance
from epipipe.io.surveillance import SERIES, WHOM, Surveillance, series_name
from epipipe.model import expressions as trees
from epipipe.model.expressions import Tree, joined, number, suggestion
from epipipe.model.loading import Source, load_model
from epipipe.model.model import Model
from epipipe.system import mistakes
from epipipe.system.population import Population, checked_groups, listed
from epipipe.system.schedule import checked_entries, evaluated, parsed
from epipipe.system.spec import STEPPED, longest_step, method_for
from epipipe.system.system import Setup
from epipipe.system.values import Values, checked_values, is_list

# The schedule of a calibration, whose days and values may be expressions in the parameters.

Entry = Mapping[str, Any]  # as for `simulate`, with a Tree for each expression
_DATE = re.compile(r"\d{4}-\d\d?-\d\d?")  # which would also be a subtraction


def timed_entries(schedule: Any, model: Model, data: Surveillance) -> list[Entry]:
    """With the expressions parsed, and the days counted from the initial state."""
    entries: list[Entry] = []
    for position, given in enumerate(checked_entries(() if schedule is None else schedule)):
        entry, where = dict(given), f"schedule[{position}]"
        if "day" in entry:
            entry["day"] = _day(entry["day"], model, data, f"{where}: day")
        for key in entry.keys() & {"people", *model.parameters} - {"day"}:
            entry[key] = parsed(entry[key], model, f"{where}: {key}")
        if isinstance(entry.get("travel"), str):
            raise InputError(f"{where}: travel must be a number, and cannot be fitted")
        entries.append(entry)
    return entries


def _day(day: Any, model: Model, data: Surveillance, where: str) -> Tree:
    if isinstance(day, date | np.datetime64) or (isinstance(day, str) and _DATE.fullmatch(day)):
        if data.start_date is None:
            raise InputError(f"{where} is the date {day}, but the data have no dates; give a time")
        try:
            return number((pd.Timestamp(day) - pd.Timestamp(data.start_date)) / pd.Timedelta("1D"))
        except ValueError:
            raise InputError(f"{where}: {day} is no date of the form 2020-03-12") from None
    is_text = isinstance(day, str)
    tree: Tree = parsed(day, model, where, ()) if is_text else number(checks.finite(where, day))
    return joined("-", tree, number(data.start)) if data.start else tree


def days_of(entries: Sequence[Entry], values: Values, sets: int) -> Floats:
    """[set, change]. A change before the initial state holds from the start."""
    days = np.zeros((sets, len(entries)))
    for position, entry in enumerate(entries):
        days[:, position] = np.maximum(evaluated(entry["day"], values), 0).ravel()
    return days


def with_its_day(entry: Entry, values: Values) -> dict[str, Any]:
    """The entry that `simulate` takes."""
    if "day" not in entry:
        return dict(entry)
    days = np.maximum(evaluated(entry["day"], values), 0).ravel().tolist()
    return {**entry, "day": days if len(days) > 1 else days[0]}


# Whom the rows of the data count, and whether the model can give such rows at all.

Regions = Mapping[str, list[int]]
COUNTS = ("Poisson", "NegativeBinomial", "Binomial")


def read_data(
    model: Model, data: Any, start: Any, reading: Reading, dt: float | None
) -> Surveillance:
    reading = replace(
        reading, steps_in_sevenths=dt is not None and divides(dt, 1 / 7) and not divides(dt, 0.1)
    )
    modelled = {name: _modelled(model, name) for name in model.observations}
    return read_surveillance(data, list(modelled), start, reading, modelled)


def _modelled(model: Model, name: str) -> Modelled:
    """People accumulate in R, or in I and R together, and N − S accumulates too."""
    observation = model.observations[name]
    names = model.observed_names(name)
    is_count = observation.family in COUNTS
    if not names.isdisjoint(model.transitions):
        return Modelled("incidence", observation.family == "Normal", is_count)
    moves = {(one.source in names, one.target in names) for one in model.transitions.values()}
    kind = "prevalence" if {(True, False), (False, True)} <= moves else None
    return Modelled(kind, is_count=is_count)


def checked_regions(regions: Any, population: Population) -> dict[str, list[int]]:
    if regions is None:
        return {}
    if not hasattr(regions, "items"):
        raise InputError(
            f'regions must map names to towns, such as {{"north": [0, 1]}}; got {regions!r}'
        )
    found = {
        str(name): [population.town(town, f"regions[{name!r}]") for town in listed(towns)]
        for name, towns in regions.items()
    }
    for name in [name for name, towns in found.items() if not towns]:
        raise InputError(f"the region {name} has no towns")
    return found


def units_of(rows: pd.DataFrame, population: Population, regions: Regions) -> tuple[Ints, Bools]:
    """The unit of each row, and units[unit, group, town], which says whom each of them counts."""
    whom: dict[tuple[str, ...], int] = {}
    labels = zip(*(rows[name].tolist() for name in WHOM), strict=True)
    unit = np.array([whom.setdefault(one, len(whom)) for one in labels])
    units = np.zeros((len(whom), population.groups, population.towns), bool)
    is_one_place = not population.town_names and len({one[:2] for one in whom}) == 1
    for own, (town, region, group) in zip(units, whom, strict=True):
        towns: Any = slice(None)
        if is_one_place:  # whatever the data call it
            towns = 0
        elif town:  # a region beside it only says where it lies
            towns = population.town(town, "the column town of the data")
        elif region and region not in regions:
            hint = suggestion(region, regions) if regions else "say its towns with regions"
            raise InputError(f"the data count the region {region!r}, which is not defined; {hint}")
        elif region:
            towns = regions[region]
        if group and not population.group_names:
            raise InputError(
                f"the data count the group {group!r}, but there are no groups; give their sizes "
                "with groups, or add up the rows"
            )
        groups = population.group(group, "the column group of the data") if group else slice(None)
        own[groups, towns] = True
    return unit, units


def describe(data: Surveillance, row: Any) -> str:
    """Such as "cases in Oslo at 2020-03-12"."""
    return f"{series_name(*(row[key] for key in SERIES))} at {data.moment(row['time'])}"


def check_rows(data: Surveillance, setup: Setup, regions: Regions) -> None:
    units_of(data.rows, setup.population, regions)
    check_steps(data, data.rows, setup)
    for name, rows in data.rows.groupby("observation"):
        family, values = setup.model.observations[name].family, rows.value
        if family in COUNTS:
            is_bad, rule = (values < 0) | (values % 1 != 0), "whole numbers, at least 0"
        else:
            is_bad, rule = (values <= 0) & (family == "LogNormal"), "numbers above 0"
        for _, row in rows[is_bad].iterrows():
            raise InputError(
                f"{describe(data, row)} is {row['value']:g}, but a {family} observation gives only "
                f"{rule}. Correct it, leave it blank, or choose another distribution."
            )


def check_steps(data: Surveillance, rows: pd.DataFrame, setup: Setup) -> None:
    times = np.union1d(rows.time, rows.since)
    steps = (times - data.start) * setup.steps_a_day
    for time in times[(np.abs(steps - np.rint(steps)) > 1e-6) & setup.is_stepped]:
        raise InputError(
            f"{data.moment(time)} is no whole number of steps after the start; choose a dt that "
            f"divides the times of the observations, in place of {setup.dt:g}"
        )


DRAWS_OF_THE_DAYS = 200  # from the priors, to see in which orders fitted changes can come
RESERVED = ("chain", "draw")  # the columns of the draws
OF_THE_OUTPUT = ("days", "every", "by", "observe", "runs", "first_run")  # of `simulate`


@dataclass(frozen=True, eq=False)
class Problem:
    """A parameter set is a row with a value for each of `priors.names`.

    The engines count time from the initial state, so `data.start` is added wherever t is read.
    """

    model: Model
    data: Surveillance
    keywords: Mapping[str, Any]  # of `pose`, as they were given
    doubts: Sequence[str] = ()  # about the files
    step: float | None = None  # if the keywords have no dt, and step.py has chosen one

    @property
    def method(self) -> str:
        return method_for(self.keywords["method"], self.keywords["dt"])

    @cached_property
    def dt(self) -> float:
        """Until a step is chosen, it is the longest that fits the data's times."""
        if dt := self.keywords["dt"] or self.step:
            return float(dt)
        times = np.union1d(self.data.rows.time, self.data.rows.since) - self.data.start
        return longest_step([*times, *[0.5] * self.has_matrix] if self.method in STEPPED else [])

    @property
    def has_matrix(self) -> bool:
        return self.keywords["matrix"] is not None

    @property
    def days(self) -> float:
        return self.data.end - self.data.start

    @cached_property
    def schedule(self) -> list[Entry]:
        return self.timed(self.keywords["schedule"])

    def timed(self, schedule: Any) -> list[Entry]:
        """A user's schedule in the form that `setup_at` takes."""
        return timed_entries(schedule, self.model, self.data)

    @cached_property
    def regions(self) -> dict[str, list[int]]:
        return checked_regions(self.keywords["regions"], self.setup.population)

    @cached_property
    def _groups(self) -> list[str]:
        return list(checked_groups(self.keywords["groups"]))

    @cached_property
    def _given(self) -> Values:
        given, groups = self.keywords["parameters"], self._groups
        values = checked_values(self.model, {} if given is None else given, groups, "parameters")
        own = {name: one for name, one in self.model.parameters.items() if name not in values}
        return values | checked_values(self.model, own, groups, "the model")

    def _titles(self, name: str, groups: int) -> list[str]:
        return [f"{name}[{group}]" for group in self._groups] if groups > 1 else [name]

    @cached_property
    def priors(self) -> Priors:
        """A parameter that is a list is fitted for each group."""
        return Priors(
            {
                title: prior
                for name, prior in self.model.priors.items()
                for title in self._titles(name, len(self._given[name]))
            }
        )

    def values_of(self, sets: Floats) -> Values:
        """Of all parameters, as [set, group, town] for sets[set, parameter], or without the set."""
        values, first = dict(self._given), 0
        for name in self.model.priors:
            end = first + len(self._given[name])
            values[name], first = sets[..., first:end, None], end
        return values

    def derived(self, sets: Floats) -> dict[str, Floats]:
        """The constant definitions."""
        values, columns = self.values_of(sets), dict[str, Floats]()
        for name, tree in self.model.define.items():
            if (tree := self.model.written_out(tree)).names <= {"pi", *values} and not tree.mixes:
                found = trees.evaluate(tree, values) * np.ones((len(sets), 1, 1))
                columns |= zip(self._titles(name, found.shape[1]), found[..., 0].T, strict=True)
        return columns

    def is_estimated(self, title: str) -> bool:
        """Whether a column of the draws is a fitted parameter, or a definition that holds one."""
        tree = self.model.written_out(trees.name(title.partition("[")[0]))
        return not tree.names.isdisjoint(self.model.priors)

    @cached_property
    def given_set(self) -> Floats:
        """The values that the model's file or `parameters` has for the fitted parameters."""
        return np.array([one for name in self.model.priors for one in self._given[name].ravel()])

    @cached_property
    def setup(self) -> Setup:
        """With the given values, up to the last observation."""
        return self.setup_at(self.given_set)

    def setup_at(
        self,
        values: Floats,
        *,
        days: float | None = None,
        by: Any = None,
        schedule: Sequence[Entry] | None = None,
        every: float | None = None,
    ) -> Setup:
        """For one parameter set. `schedule` comes from `timed`, and replaces the problem's own."""
        own, days = self.values_of(values), self.days if days is None else days
        entries = self.schedule if schedule is None else schedule
        keywords = {key: one for key, one in self.keywords.items() if key != "regions"}
        keywords["parameters"] = {
            name: one.ravel().tolist() if len(one) > 1 else one.item() for name, one in own.items()
        }
        keywords["schedule"] = [with_its_day(entry, own) for entry in entries]
        keywords |= {"method": self.method, "dt": self.dt}
        if every is None:
            every = self.dt if self.method in STEPPED else days or 1
        setup = build(self._from_the_start, days=days, every=every, by=by, **keywords)
        if self.keywords["dt"]:
            return setup
        return replace(setup, step="chosen" if self.step else "open")

    def check_schedule(self, entries: Sequence[Entry], first: int, end: float) -> None:
        """Those from `first` on are the user's latest, for runs that last `end` days."""
        sets = self.given_set[None]
        if any(not entry["day"].names.isdisjoint(self.model.priors) for entry in entries):
            sets = self.priors.draw(np.random.default_rng(0), DRAWS_OF_THE_DAYS)
        days = days_of(entries, self.values_of(sets), len(sets))
        mistakes.check_schedule(self.setup_at(self.given_set, schedule=entries), end, days, first)

    def check_reporting(self, entries: Sequence[Entry], rows: pd.DataFrame) -> None:
        """A fitted day stands for the interval in which it falls."""
        days = days_of(entries, self.values_of(self.given_set), 1)[0] + self.data.start
        for position, entry in enumerate(entries):
            if entry["day"].names.isdisjoint(self.model.priors):
                where, day = f"schedule[{position}]", days[position]
                mistakes.check_reporting(self.model, where, entry, day, rows, self.data.moment)

    @cached_property
    def _from_the_start(self) -> Model:
        if not self.data.start:
            return self.model
        time = {"t": trees.joined("+", trees.name("t"), trees.number(self.data.start))}
        transitions = {
            name: one._replace(rate=self.model.rates[name].replacing(time))
            for name, one in self.model.transitions.items()
        }
        return replace(self.model, transitions=transitions)

    @cached_property
    def warnings(self) -> list[str]:
        return [*self.doubts, *self.data.warnings, *self.setup.warnings()]

    def require_priors(self) -> None:
        if not self.model.priors:
            raise InputError(
                "the model has no priors, so there is nothing to fit; add a section such as "
                "`priors: {beta: LogNormal(log(0.5), 0.5)}`. A parameter that is given a value is "
                "fixed, and its prior does not count."
            )
        for name in sorted({*self.model.priors, *self.model.define} & {*RESERVED}):
            raise InputError(f"{name} is the title of a column of the draws; choose another name")


def pose(
    model: Source,
    data: Any,
    *,
    method: str = "ode",
    parameters: Any = None,
    initial: Any = None,
    dt: float | None = None,
    matrix: Any = None,
    groups: Any = None,
    contacts: Any = None,
    contact_rows: Any = None,
    commuting_groups: Any = None,
    schedule: Any = (),
    first_half: str = "night",
    start: Any = None,
    regions: Any = None,
    **reading: Any,
) -> Problem:
    """`calibrate` explains the arguments."""
    model = load_model(model)
    if not model.observations:
        raise InputError(
            "the model has no observations, which say how data arise from it; add a section such "
            f"as `observations: {{cases: Poisson({next(iter(model.transitions))})}}`"
        )
    keywords = {
        "method": method,
        "parameters": parameters,
        "initial": initial,
        "dt": None if dt is None else checks.positive("dt", dt),
        "matrix": matrix,
        "groups": groups,
        "contacts": oriented_contacts(contacts, groups, contact_rows, "keyword"),
        "commuting_groups": commuting_groups,
        "schedule": schedule,
        "first_half": first_half,
        "regions": regions,
    }
    for name in sorted(reading.keys() - {*FOR_AN_OUTBREAK}):
        if name in OF_THE_OUTPUT:
            raise InputError(
                f"leave out {name}, as the data say what is counted and when; the posterior's "
                "forecast takes days, every, by and runs"
            )
        known = [*keywords, "start", "particles", "seed", "threads", *FOR_AN_OUTBREAK]
        raise InputError(f"there is no keyword {name} here; {suggestion(name, known)}")
    options = reading_from(reading, surveillance_roles(list(model.observations)), "keyword")
    data = read_data(model, data, start, options, keywords["dt"])
    problem = Problem(_with_given_values_fixed(model, parameters), data, keywords)
    check_rows(data, problem.setup, problem.regions)
    mistakes.check_set_up(problem.setup, initial, problem.model.priors)
    problem.check_schedule(problem.schedule, 0, math.inf)  # a late change may serve a forecast
    problem.check_reporting(problem.schedule, data.rows)
    return problem


def _with_given_values_fixed(model: Model, parameters: Any) -> Model:
    """A list asks for a fit by group instead, unless the model has as many values already."""
    given = parameters if hasattr(parameters, "items") else {}  # anything else is refused later
    fixed = {
        name
        for name, value in given.items()
        if name in model.priors
        and (not is_list(value) or len(value) == np.size(model.parameters[name]))
    }
    return replace(model, priors={k: one for k, one in model.priors.items() if k not in fixed})
