"""Data for many locations, perhaps in the versions in which they were published."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.io.intervals import DAY, Series, usual_interval
from epipipe.io.labels import is_title_of, town_name
from epipipe.io.options import Reading
from epipipe.io.selection import Table, listed
from epipipe.io.series import Reports, Request, read_series
from epipipe.io.series_counts import Counted, Modelled, choose_observed, often_falls
from epipipe.io.series_times import EPOCH, read_instants
from epipipe.io.surveillance import (
    STRATA,
    Surveillance,
    default_start,
    series_name,
    surveillance_of,
)

LOCATION, AS_OF = "location", "as_of"
EVERYONE = "all"  # the location of data that name none
HUBS_TITLES = ("value", "observation")  # of the counts, whatever those are


@dataclass(frozen=True, eq=False)
class Versions:
    """An origin is a time on the data's clock. Without as_of, each has the one version."""

    reports: Reports
    modelled: Mapping[str, Modelled]
    series: Mapping[float, Mapping[str, list[Series]]]  # by the day of publication, and location
    has_versions: bool

    @cached_property
    def locations(self) -> list[str]:
        return sorted({location for version in self.series.values() for location in version})

    @cached_property
    def version_at(self) -> dict[float, float]:
        """For each origin in turn. Of versions with the same last date, the first one counts."""
        found: dict[float, float] = {}
        for day, version in sorted(self.series.items()):
            each = (one for own in version.values() for one in own)
            times = np.unique(np.concatenate([one.ends[~np.isnan(one.values)] for one in each]))
            for origin in (times[-1:] if self.has_versions else times).tolist():
                found.setdefault(origin, day)
        return dict(sorted(found.items()))

    def label(self, time: Any) -> Any:
        """As the results have it: a date, or the time itself."""
        day_zero = self.reports.clock.day_zero
        return time if day_zero is None else pd.Timestamp(day_zero) + pd.to_timedelta(time, "D")

    def name(self, time: float) -> str:
        return (
            f"{time:g}" if self.reports.clock.day_zero is None else f"{self.label(time):%Y-%m-%d}"
        )

    def origins(self, wanted: Any) -> list[float]:
        """From "last", "all", FIRST..LAST, or some dates."""
        possible, clock = list(self.version_at), self.reports.clock
        if isinstance(wanted, str) and wanted in ("last", "all"):
            return possible[-1:] if wanted == "last" else possible
        if isinstance(wanted, str) and ".." in wanted:
            first, _, last = (one.strip() for one in wanted.partition(".."))
            low, high = clock.time_of(first), clock.time_of(last) if last else np.inf
            chosen = [one for one in possible if low <= one <= high]
        else:
            each = [wanted] if isinstance(wanted, str) or not np.iterable(wanted) else wanted
            chosen = sorted({clock.time_of(one) for one in each})
        if not chosen or (unknown := set(chosen) - set(possible)):
            what = "the last date of a version" if self.has_versions else "a time of the data"
            fault = f"{self.name(min(unknown))} is none" if chosen else "none is chosen"
            raise InputError(
                f"an origin must be {what}, and {fault}. Those of {clock.source} go from "
                f"{self.name(possible[0])} to {self.name(possible[-1])}."
            )
        return chosen

    def known(self, location: str, origin: float) -> list[Series]:
        """All that a forecast from this origin may see."""
        found = []
        for one in self.series[self.version_at[origin]].get(location, ()):
            is_known = one.ends <= origin + 1e-9
            columns, times = one.columns[:, is_known], (one.time[is_known], one.ends[is_known])
            falls = often_falls(columns.sum(axis=0))
            own = one._replace(time=times[0], ends=times[1], columns=columns, often_falls=falls)
            found += [own] * bool(is_known.any())
        return found

    def latest(self, locations: Collection[str]) -> pd.DataFrame:
        """The columns location, series, date and observed. A running total gives its new cases."""
        version, tables = self.series[max(self.series)], []
        for location, one in ((code, one) for code in locations for one in version.get(code, ())):
            name = series_name(one.name, *(one.stratum.get(role, "") for role in STRATA))
            counts = np.diff(one.values, prepend=np.nan) if one.kind == "cumulative" else one.values
            columns = {"location": location, "series": name, "date": self.label(one.ends)}
            tables.append(pd.DataFrame(columns | {"observed": counts}).dropna())
        if not tables:
            source = self.reports.clock.source
            raise InputError(f"{source} has none of the locations {listed(locations, 4)}")
        return pd.concat(tables, ignore_index=True)

    def start(self, location: str, origin: float, given: Any) -> float:
        """Of the model, on the data's clock."""
        whole, clock = self.series[self.version_at[origin]][location], self.reports.clock
        return default_start(whole, clock) if given is None else clock.time_of(given)

    def data(self, location: str, origin: float, start: Any = None) -> Surveillance:
        if not (series := self.known(location, origin)):
            raise InputError("it has no data that were known by then")
        clock = self.reports.clock
        # Agencies publish each week for itself, so a week without a report is in no later one.
        if clock.day_zero and (usual_interval(series[0].ends) or 0) >= 7 and not clock.reading.gaps:
            clock = clock._replace(reading=replace(clock.reading, gaps="missing"))
        reports = self.reports._replace(series=series, clock=clock, notes=[], warnings=[])
        begins = self.start(location, origin, start)
        return surveillance_of(reports, self.modelled, begins, start is not None)


def read_versions(data: Any, modelled: Mapping[str, Modelled], reading: Reading) -> Versions:
    """From a file, a DataFrame or a dict of columns."""
    names, published = list(modelled), dict[str, float]()
    only = names[0] if len(names) == 1 else None

    def choose(
        table: Table, named: Mapping[str, list[int]], taken: Collection[int]
    ) -> dict[str, Counted]:
        published.update(_days_of_publication(table, reading))
        if only and not named and not any(is_title_of(only, one) for one in table.titles):
            found = [at for title in HUBS_TITLES for at in table.titled(title)]
            named = {only: found} if len(found) == 1 else {}
        return choose_observed(table, named, taken, modelled, reading)

    request = Request(names, only, choose, [*STRATA, LOCATION, AS_OF], True)
    reports, series = read_series(data, request, reading), defaultdict[float, Any](dict)
    source, day_zero = reports.clock.source, reports.clock.day_zero
    for one in reports.series:
        if published and not one.stratum[AS_OF]:
            raise InputError(f"{source} has rows without an as_of; fill it in")
        day = published[one.stratum[AS_OF]] if published else 0.0
        last = one.ends[~np.isnan(one.values)].max(initial=-np.inf)
        if published and day_zero and last + (day_zero - EPOCH) / DAY > day:
            raise InputError(
                f"{source} has a count {reports.clock.when(last)} in the version of "
                f"{one.stratum[AS_OF]}, which cannot have been known then"
            )
        series[day].setdefault(one.stratum.get(LOCATION) or EVERYONE, []).append(one)
    versions = Versions(reports, modelled, series, bool(published))
    if not series or not versions.version_at:
        raise InputError(f"{source} has no values of {listed(names)}")
    return versions


def _days_of_publication(table: Table, reading: Reading) -> dict[str, float]:
    """By the texts of the column as_of, if there is one."""
    found = table.named(AS_OF, reading) or table.titled(AS_OF)
    if not found:
        return {}
    cells, first = np.unique(table.body.cells[:, found[0]], return_index=True)
    body = table.body.part(first[cells > 0])
    titles = ["date" if at == found[0] else title for at, title in enumerate(table.titles)]
    days, _ = read_instants(replace(table, titles=titles, body=body), found[:1], reading)
    texts = map(town_name, body.words(body.cells[:, found[0]]))
    return dict(zip(texts, days.tolist(), strict=True))
