"""A Spec and its data, checked against each other. Nothing is compiled here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.checks import divides
from epipipe.errors import InputError
from epipipe.inference.methods import Method, sampler_named
from epipipe.inference.priors import Priors
from epipipe.io.arguments import spec_from
from epipipe.io.options import FOR_AN_OUTBREAK, Reading, reading_from, surveillance_roles
from epipipe.io.series_counts import Modelled
from epipipe.io.surveillance import STRATA, Surveillance, read_surveillance, series_name
from epipipe.model.expressions import Tree, evaluate, suggestion
from epipipe.model.loading import load_model
from epipipe.model.model import Model
from epipipe.system.covariates import Origin
from epipipe.system.mistakes import check_reporting, check_schedule, check_system
from epipipe.system.population import Population, Strata, listed
from epipipe.system.spec import STEPPED, Spec
from epipipe.system.system import System, build
from epipipe.system.timeline import days_of
from epipipe.system.values import Values, is_list

DRAWS_OF_THE_DAYS = 200  # from the priors, to see in which orders fitted changes can come
RESERVED = ("chain", "draw")  # the columns of the draws
OF_THE_OUTPUT = ("days", "every", "by", "observe", "runs", "first_run")  # of `simulate`

Regions = Mapping[str, list[int]]


@dataclass(frozen=True, eq=False)
class Problem:
    """A parameter set is a row with a value for each of `priors.names`."""

    spec: Spec  # its model has priors for the fitted parameters only
    data: Surveillance
    given_regions: Any = None
    given_sampler: str | None = None
    step: float | None = None  # if the Spec has no dt, and step.py has chosen one
    withheld: pd.DataFrame | None = None  # the later rows, on which a forecast is scored
    file_warnings: Sequence[str] = ()
    ahead: pd.DataFrame | None = (
        None  # later rows, by time, if their forecast is all that is wanted
    )

    @property
    def model(self) -> Model:
        return self.spec.model

    @property
    def sampler(self) -> Method:
        return _sampler(self.given_sampler, self.spec)

    @property
    def days(self) -> float:
        return self.data.end - self.data.start

    @cached_property
    def system(self) -> System:
        """With the given values, from the initial state to the last observation."""
        spec, data = self.spec, self.data
        dt = spec.first_step(np.union1d(data.rows.time, data.rows.since) - data.start)
        every = dt if spec.method in STEPPED else self.days or 1
        origin = Origin(data.start, data.start_date)
        system = build(replace(spec, days=self.days, every=every, origin=origin))
        if self.step and not spec.dt:
            return replace(system, dt=self.step, step="chosen")
        return replace(system, dt=dt)

    def changed(self, **fields: Any) -> "Problem":
        """With these fields in its Spec."""
        return replace(self, spec=replace(self.spec, **fields))

    @cached_property
    def regions(self) -> dict[str, list[int]]:
        return checked_regions(self.given_regions, self.system.population)

    def _titles(self, name: str, groups: int) -> list[str]:
        return [f"{name}[{group}]" for group in self.spec.groups] if groups > 1 else [name]

    @cached_property
    def priors(self) -> Priors:
        """A parameter that is a list is fitted for each group."""
        return Priors(
            {
                title: prior
                for name, prior in self.model.priors.items()
                for title in self._titles(name, len(self.system.values[name]))
            }
        )

    def values_of(self, sets: Floats) -> Values:
        """Of all parameters, as [set, group, town] for sets[set, parameter], or without the set."""
        values, first = dict(self.system.values), 0
        for name in self.model.priors:
            end = first + len(values[name])
            values[name], first = sets[..., first:end, None], end
        return values

    def named(self, values: Floats) -> str:
        """One set, for a message."""
        pairs = zip(self.priors.names, values, strict=True)
        return ", ".join(f"{name} = {value:.4g}" for name, value in pairs)

    def derived(self, sets: Floats) -> dict[str, Floats]:
        """The constant definitions that are the same in all towns."""
        values, columns = self.values_of(sets), dict[str, Floats]()
        for name, tree in self.model.define.items():
            if not self.system.model.is_constant(tree := self.model.written_out(tree)):
                continue
            if (found := evaluate(tree, values) * np.ones((len(sets), 1, 1))).shape[2] == 1:
                columns |= zip(self._titles(name, found.shape[1]), found[..., 0].T, strict=True)
        return columns

    def is_estimated(self, title: str) -> bool:
        """Whether a column of the draws is a fitted parameter, or a definition that holds one."""
        tree = self.model.written_out(Tree("name", label=title.partition("[")[0]))
        return not tree.names.isdisjoint(self.model.priors)

    @cached_property
    def given_set(self) -> Floats:
        """The values that the model's file or `parameters` has for the fitted parameters."""
        given = self.system.values
        return np.array([one for name in self.model.priors for one in given[name].ravel()])

    def check_schedule(self, system: System, first: int, end: float) -> None:
        """Its changes from `first` on are the user's latest, for runs that last `end` days."""
        sets = self.given_set[None]
        if any(not one.day.names.isdisjoint(self.model.priors) for one in system.changes):
            sets = self.priors.draw(np.random.default_rng(0), DRAWS_OF_THE_DAYS)
        check_schedule(system, end, days_of(system.changes, self.values_of(sets), len(sets)), first)

    def check_steps(self, rows: pd.DataFrame) -> None:
        times, system = np.union1d(rows.time, rows.since), self.system
        steps = (times - self.data.start) * system.steps_a_day
        if system.is_stepped and (is_between := np.abs(steps - np.rint(steps)) > 1e-6).any():
            raise InputError(
                f"{self.data.moment(times[is_between.argmax()])} is no whole number of steps after "
                "the start; choose a dt that divides the times of the observations, in place of "
                f"{system.dt:g}"
            )

    def check_data(self) -> None:
        """That the model can give them at all."""
        strata_of(self.data.rows, self.system.population, self.regions)
        self.check_steps(self.data.rows)
        for name, rows in self.data.rows.groupby("observation"):
            declared = self.model.observations[name]
            if not (holds := declared.family.support.hold(rows.value)).all():
                row = rows.iloc[holds.argmin()]
                raise InputError(
                    f"{describe(self.data, row)} is {row['value']:g}, but a {declared.name} "
                    f"observation gives only {declared.family.support.in_words}. Correct it, leave "
                    "it blank, or choose another distribution."
                )

    def what_particles_cannot_carry(self) -> str | None:
        """The particles of a filter share its schedule and its delays."""
        fitted, model = self.model.priors.keys(), self.system.model
        if by_group := set(self.priors.names) - fitted:
            return f"{min(by_group)}, which is fitted by group"
        if delays := [one for one in model.delays if model.written_out(one).names & fitted]:
            return f"the fitted delay of {delays[0]}"
        two = self.priors.quantile([[0.3], [0.7]])
        timeline = self.system.timeline(self.values_of(two), len(two))
        arguments = [one for own in timeline.arguments.values() for one in own.values()]
        # Their first two axes are the sets and the phases.
        if any(min(one.shape[:2]) > 1 for one in (*timeline.values.values(), *arguments)) or any(
            (one[0] != one[1]).any() for one in (timeline.start, timeline.moving)
        ):
            return "a schedule that uses or changes a fitted parameter"
        return None

    @cached_property
    def warnings(self) -> list[str]:
        return [*self.file_warnings, *self.data.warnings, *self.system.warnings()]

    def require_priors(self) -> None:
        if not self.model.priors:
            raise InputError(
                "the model has no priors, so there is nothing to fit; add a section such as "
                "`priors: {beta: LogNormal(log(0.5), 0.5)}`. A parameter that is given a value is "
                "fixed, and its prior does not count."
            )
        if taken := {*self.model.priors, *self.model.define} & {*RESERVED}:
            raise InputError(
                f"{min(taken)} is the title of a column of the draws; choose another name"
            )


def _sampler(name: str | None, spec: Spec) -> Method:
    return sampler_named(name, spec.method, spec.matrix is not None, bool(spec.model.processes))


def require_observations(model: Model) -> None:
    if not model.observations:
        raise InputError(
            "the model has no observations, which say how data arise from it; add a section such "
            f"as `observations: {{cases: Poisson({next(iter(model.transitions))})}}`"
        )


def build_problem(
    spec: Spec,
    data: Any,
    reading: Reading,
    *,
    start: Any = None,
    regions: Any = None,
    sampler: str | None = None,
    hold_out: float = 0,
) -> Problem:
    """Python, the command and the config all come here. `data` is a file or a table."""
    require_observations(spec.model)
    _sampler(sampler, spec)
    data, withheld = read_data(spec.model, data, start, reading, spec.dt), None
    if hold_out:
        data, withheld = split_off_the_end(data, hold_out)
    given = spec.parameters if hasattr(spec.parameters, "keys") else ()
    if both := [name for name in spec.covariates or () if name in spec.model.priors.keys() - given]:
        raise InputError(
            f"{both[0]} has a prior, and a column in a table of covariates too. Delete the prior "
            "to take the table's values, or the column to fit it."
        )
    spec = replace(spec, model=_with_given_values_fixed(spec.model, spec.parameters))
    problem = Problem(spec, data, regions, sampler, withheld=withheld)
    problem.check_data()
    check_system(problem.system, spec.model.priors)
    problem.check_schedule(problem.system, 0, math.inf)  # a late change may serve a forecast
    check_reporting(problem.system, data.rows, data.moment, 0, spec.model.priors)
    if sampler == "smc" and spec.model.priors and (what := problem.what_particles_cannot_carry()):
        raise InputError(f"the sampler smc cannot take {what}; use the sampler pmcmc")
    return problem


def check_keywords(arguments: Mapping[str, Any], reading: Mapping[str, Any]) -> None:
    """Those beyond a function's own arguments must be options for reading its data."""
    if unknown := reading.keys() - {*FOR_AN_OUTBREAK}:
        if (name := min(unknown)) in OF_THE_OUTPUT:
            raise InputError(
                f"leave out {name}, as the data say what is counted and when; the posterior's "
                "forecast takes days, every, by and runs"
            )
        hint = suggestion(name, [*sorted(arguments.keys() - {"reading"}), *FOR_AN_OUTBREAK])
        raise InputError(f"there is no keyword {name} here; {hint}")


def problem_from(arguments: Mapping[str, Any], reading: Mapping[str, Any]) -> Problem:
    """From the arguments of `calibrate` or `log_likelihood`, and their further keywords."""
    check_keywords(arguments, reading)
    model = load_model(arguments["model"])
    options = reading_from(reading, surveillance_roles(list(model.observations)), "keyword")
    spec = spec_from({**arguments, "model": model, "location": options.location})
    others: dict[str, Any] = {name: arguments.get(name) for name in ("start", "regions", "sampler")}
    return build_problem(spec, arguments["data"], options, **others)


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


def split_off_the_end(data: Surveillance, days: float) -> tuple[Surveillance, pd.DataFrame]:
    """The earlier data, and the rows of the last `days`, which are in the model's unit of time."""
    earlier = data.until(data.end - days)
    if earlier.rows.empty:
        raise InputError(
            f"holding out {days:g} leaves nothing to calibrate on; the data go from "
            f"{data.moment(data.rows.time.min())} to {data.moment(data.end)}"
        )
    later = data.rows.iloc[len(earlier.rows) :].reset_index(drop=True)
    return replace(earlier, rows=earlier.rows.reset_index(drop=True)), later


def read_data(
    model: Model, data: Any, start: Any, reading: Reading, dt: float | None
) -> Surveillance:
    reading = replace(
        reading, steps_in_sevenths=dt is not None and divides(dt, 1 / 7) and not divides(dt, 0.1)
    )
    return read_surveillance(data, list(model.observations), start, reading, modelled_by(model))


def modelled_by(model: Model) -> dict[str, Modelled]:
    return {name: _modelled(model, name) for name in model.observations}


def _modelled(model: Model, name: str) -> Modelled:
    """People accumulate in R, or in I and R together, and N − S accumulates too."""
    observation = model.observations[name]
    names = model.observed_names(name)
    is_count = observation.family.support.is_whole
    if not names.isdisjoint(model.transitions):
        return Modelled("incidence", observation.family.support.low < 0, is_count)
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
    if empty := [name for name, towns in found.items() if not towns]:
        raise InputError(f"the region {empty[0]} has no towns")
    return found


def strata_of(rows: pd.DataFrame, population: Population, regions: Regions) -> tuple[Ints, Strata]:
    """The stratum of each row, and whom each stratum counts."""
    known: dict[tuple[str, ...], int] = {}
    labels = zip(*(rows[name].tolist() for name in STRATA), strict=True)
    stratum = np.array([known.setdefault(one, len(known)) for one in labels])
    masks = np.zeros((len(known), population.groups, population.towns), bool)
    is_one_place = not population.town_names and len({one[:2] for one in known} - {("", "")}) < 2
    for own, (town, region, group) in zip(masks, known, strict=True):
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
    return stratum, Strata.of_masks(masks)


def describe(data: Surveillance, row: Any) -> str:
    """Such as "cases in Oslo at 2020-03-12"."""
    what = row["observation"] if pd.notna(row["observation"]) else "the row"
    return f"{series_name(what, *(row[key] for key in STRATA))} at {data.moment(row['time'])}"
