"""What is to be forecast: a calibration for each location and origin. Nothing is compiled here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epipipe.checks import AtLeastOne, validated
from epipipe.errors import InputError
from epipipe.fingerprint import value_hash
from epipipe.inference.forecast import rows_ahead
from epipipe.inference.methods import SAMPLERS, Control
from epipipe.inference.predictions import LEVELS, as_hubverse
from epipipe.inference.problem import Problem, build_problem, modelled_by, require_observations
from epipipe.io.arguments import spec_from
from epipipe.io.covariates import location_names, opened_tables
from epipipe.io.hub import Hub, file_name
from epipipe.io.options import Reading
from epipipe.io.selection import listed
from epipipe.io.surveillance import SERIES, series_name
from epipipe.io.versions import EVERYONE, Versions, read_versions
from epipipe.model.loading import built_in, load_model
from epipipe.system.matrix import name_key
from epipipe.system.spec import Spec

CHAINS = 2
MOST_FITS = 1_000_000


@dataclass(frozen=True, eq=False)
class Plan:
    specs: Mapping[str, Spec]  # of each location
    names: Mapping[str, str]  # of each location, for a reader
    versions: Versions
    origins: Sequence[float]
    horizon: int
    start: Any
    sampler: str | None
    control: Control
    warnings: Sequence[str]

    @cached_property
    def fits(self) -> list[tuple[float, str]]:
        return [(origin, location) for origin in self.origins for location in self.specs]

    def problem(self, origin: float, location: str) -> Problem:
        """It holds only what was known at the origin."""
        data, spec = self.versions.data(location, origin, self.start), self.specs[location]
        problem = build_problem(spec, data, Reading(), sampler=self.sampler)
        problem.require_priors()
        can_filter = SAMPLERS["smc"].takes(spec.method, False, bool(spec.model.processes))
        if not self.sampler and can_filter and not problem.what_particles_cannot_carry():
            problem = replace(problem, given_sampler="smc")
        now = origin - self._zero(origin, location)
        return replace(problem, ahead=rows_ahead(problem, now, self.horizon))

    def _zero(self, origin: float, location: str) -> float:
        """The time on the data's clock at which the model's t is 0."""
        has_dates = self.versions.reports.clock.day_zero is not None
        return self.versions.start(location, origin, self.start) if has_dates else 0.0

    def rows(self, origin: float, location: str, problem: Problem) -> pd.DataFrame:
        """What is forecast, in the first columns of `Forecasts.quantiles`."""
        ahead, label = problem.ahead, self.versions.label
        assert ahead is not None
        return pd.DataFrame(
            {
                "origin": label(origin),
                "location": location,
                "series": [series_name(*one) for one in ahead[SERIES].to_numpy()],
                "horizon": ahead.groupby(SERIES).cumcount() + 1,
                "date": label(ahead.time + self._zero(origin, location)),
            }
        )

    def digest(self, origin: float, locations: Sequence[str]) -> str:
        """A hash of the data and the tables that these forecasts rest on."""
        contents: list[Any] = []
        for location in locations:
            for one in self.versions.known(location, origin):
                start = self.versions.start(location, origin, self.start)
                times = np.append(one.ends, start) - origin
                people = {role: one.stratum.get(role) for role in SERIES}
                contents += [one.name, one.kind, people, times.tolist(), one.values.tolist()]
            for name, rows in (self.specs[location].covariates or {}).items():
                own = rows.time, rows.value, rows.group
                contents += [name, [np.asarray(one).tolist() for one in own]]
        return value_hash(repr([self.versions.name(origin), list(locations), contents]))

    def check(self, hub: Hub | None = None) -> None:
        """Before the work: that some forecast can be made, and that a hub would take them all."""
        faults = []
        for origin, location in reversed(self.fits):
            try:
                rows = self.rows(origin, location, self.problem(origin, location))
                break
            except InputError as error:
                faults.append(f"{location}: {error}" if location != EVERYONE else str(error))
        else:
            raise InputError(faults[0])
        if hub:
            rows = rows.drop(columns="location").merge(
                pd.Series([*self.specs], name="location"), "cross"
            )
            rows = rows.merge(pd.Series(LEVELS, name="quantile"), "cross")
            hub.submission(as_hubverse(rows.assign(value=hub.value.get("minimum", 0))))
            for origin in self.origins:
                hub.round_after(self.versions.name(origin))

    def submissions(self, hub: Hub | None, name: str | None) -> list[str]:
        """The names of their files."""
        if not (hub and name):
            return []
        return [file_name(hub.round_after(self.versions.name(one)), name) for one in self.origins]


def plan_from(arguments: Mapping[str, Any], reading: Reading) -> Plan:
    """From the arguments of `forecast`. The command and the config come here too."""
    model, given = load_model(arguments["model"]), arguments.get("locations")
    require_observations(model)
    versions = read_versions(arguments["data"], modelled_by(model), reading)
    columns = [*model.covariates, *model.parameters]
    tables = opened_tables(arguments.get("covariates"), columns)
    names = {one: one for one in versions.locations}
    warnings = list(versions.reports.warnings)
    if given is not None:
        (table,) = opened_tables([given], columns, "locations")
        names = _matched(versions, listed_names := location_names(table))
        tables += [table] * any(map(table.titled, columns))
        warnings += _left_out(versions.locations, names, listed_names)
    origins = versions.origins(arguments["origins"])
    if len(origins) * len(names) > MOST_FITS:
        raise InputError(f"that makes over {MOST_FITS:,} fits; choose fewer origins or locations")
    own = {**arguments, "model": model, "covariates": tables or None}
    specs = {
        one: spec_from(own | {"location": None if one == EVERYONE else one}, reading.given_as)
        for one in names
    }
    _require_population(next(iter(specs.values())), len(specs))
    control = {name: arguments.get(name) for name in ("effective_draws", "budget", "particles")}
    return Plan(
        specs,
        names,
        versions,
        origins,
        validated("horizon", arguments["horizon"], AtLeastOne),
        arguments.get("start"),
        arguments.get("sampler"),
        Control(arguments["seed"], arguments.get("chains", CHAINS), **control),
        warnings,
    )


def _matched(versions: Versions, in_the_table: Mapping[str, str]) -> dict[str, str]:
    """The names of the data's locations that the table has."""
    names = {name_key(code): name for code, name in in_the_table.items()}
    found = {one: names[name_key(one)] for one in versions.locations if name_key(one) in names}
    if not found:
        raise InputError(
            f"the table of locations has {listed(in_the_table, 4)}, and the data have none of "
            f"them; their column location has {listed(versions.locations, 4)}"
        )
    return found


def _left_out(
    in_the_data: Sequence[str], found: Mapping[str, str], in_the_table: Mapping[str, str]
) -> Iterator[str]:
    if others := [one for one in in_the_data if one not in found]:
        yield f"The table of locations leaves out {listed(others)}, so they get no forecast."
    keys = set(map(name_key, found))
    if others := [one for one in in_the_table if name_key(one) not in keys]:
        yield f"There are no data for {listed(others)}, so they get no forecast."


def _require_population(spec: Spec, locations: int) -> None:
    """A model's own value can hardly be that of several places."""
    model, given = spec.model, {*(spec.parameters or ()), *(spec.covariates or ())}
    if "population" in model.parameters.keys() - given - model.priors.keys() and (
        locations > 1 or model == built_in("influenza")
    ):
        raise InputError(
            "the model needs each location's population. Give a table of locations with the "
            "columns location and population, or set the parameter to one value for all."
        )
