"""A model, its data and its setting, checked against each other. Nothing is compiled here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.calibration.schedule import Entry, days_of, timed_entries, with_its_day
from epipipe.inference.calibration.series import check_rows, checked_regions, read_data
from epipipe.inference.sampling.priors import Priors
from epipipe.io.contacts import oriented_contacts
from epipipe.io.options import FOR_AN_OUTBREAK, reading_from, surveillance_roles
from epipipe.io.surveillance import Surveillance
from epipipe.models import checks
from epipipe.models.declared import mistakes, trees
from epipipe.models.declared.arguments import build
from epipipe.models.declared.loading import Source, load_model
from epipipe.models.declared.model import Model
from epipipe.models.declared.parsing import suggestion
from epipipe.models.declared.population import checked_groups
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.values import Values, checked_values, is_list
from epipipe.models.step import STEPPED, longest_step, method_for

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
