"""Whom the rows of the data count, and whether the model can give such rows at all."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Bools, Ints
from epipipe.errors import InputError
from epipipe.io.options import Reading
from epipipe.io.series_counts import Modelled
from epipipe.io.surveillance import SERIES, STRATA, Surveillance, read_surveillance, series_name
from epipipe.models.checks import divides
from epipipe.models.declared.model import Model
from epipipe.models.declared.parsing import suggestion
from epipipe.models.declared.population import Population, listed
from epipipe.models.declared.setup import Setup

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
    labels = zip(*(rows[name].tolist() for name in STRATA), strict=True)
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
