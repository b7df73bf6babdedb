"""What `epipipe calibrate` and `epipipe likelihood` print."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from epipipe.cli.options import aligned
from epipipe.io.surveillance import SERIES, Surveillance

if TYPE_CHECKING:
    from epipipe.inference.likelihood import LogLikelihood
    from epipipe.inference.posterior import Posterior
    from epipipe.inference.posterior_tables import PosteriorTables

ESTIMATES = ["median", "low", "high"]
MOST_ROWS = 12  # of the forecast and the scores; the files have them all


def about_the_data(data: Surveillance, withheld: pd.DataFrame | None) -> Iterator[str]:
    rows, names = data.rows, data.rows.observation.unique()
    series = rows.groupby(SERIES).ngroups
    yield (
        f"Data: {len(rows):,} values of {', '.join(names)}"
        + f" in {series:,} series" * (series > len(names))
        + f", from {data.moment(rows.time.min())} to {data.moment(data.end)}."
        + f" The model starts at {data.moment(data.start)}."
    )
    if withheld is not None:
        yield f"Withheld: {len(withheld):,} later values, up to {data.moment(withheld.time.max())}."


def about_the_likelihood(found: "LogLikelihood", particles: int, replicates: int) -> str:
    value = f"Log-likelihood: {found.value:.2f}"
    if found.observations.ess.isna().all():
        return f"{value}, by the ODE."
    error = f" (standard error {found.standard_error:.2f})" * math.isfinite(found.standard_error)
    filters = f"{replicates:,} filters" if replicates > 1 else "one filter"
    step = f", with {found.method} and dt = {found.dt:g}" if found.dt else ""
    return f"{value}{error}, from {filters} of {particles:,} particles{step}."


def about_the_posterior(posterior: "Posterior") -> Iterator[str]:
    yield posterior.description  # which says so if it is approximate
    summary = posterior.summary
    diagnostics = [name for name in summary if name not in ("parameter", *ESTIMATES)]
    lines = [["parameter", *["median", "95 % interval"] * posterior.converged, *diagnostics]]
    for row in summary.to_dict("records"):
        estimates = _estimate(*(row[name] for name in ESTIMATES)) if posterior.converged else []
        lines.append([row["parameter"], *estimates, *(_diagnostic(row[x]) for x in diagnostics)])
    yield from aligned(lines)


def about_the_forecast(tables: "PosteriorTables", data: Surveillance) -> Iterator[str]:
    if tables.forecast is not None:
        yield "At the end of the forecast:"
        last = tables.forecast.sort_values("time").groupby(["what_if", "series"]).tail(1)
        lines = [
            [
                row.series + f", if {row.what_if}" * bool(row.what_if),
                data.moment(row.time),
                *_estimate(row.median, row.low_95, row.high_95),
            ]
            for row in last.sort_index().itertuples()
        ]
        yield from _first(["series", "at", "median", "95 % interval"], lines, "forecast.csv")
    if tables.scores is not None:
        yield "Scores on the withheld data, where a lower weighted interval score (WIS) is better:"
        lines = [
            [
                row.series,
                row.forecast,
                *(_per_cent(share) for share in (row.coverage_50, row.coverage_95)),
                *(_number(score) for score in (row.wis, row.relative_wis)),
            ]
            for row in tables.scores.itertuples()
        ]
        titles = ["series", "forecast", "in 50 %", "in 95 %", "WIS", "relative WIS"]
        yield from _first(titles, lines, "scores.csv")


def _first(titles: list[str], lines: list[list[str]], file: str) -> Iterator[str]:
    yield from aligned([titles, *lines[:MOST_ROWS]])
    if len(lines) > MOST_ROWS:
        yield f"  and {len(lines) - MOST_ROWS:,} more, in {file}"


def _estimate(median: float, low: float, high: float) -> list[str]:
    """With three digits, or as many more as tell the ends of a narrow interval apart."""
    narrowness = abs(median) / (high - low) if high > low else 0
    digits = min(2 + math.ceil(math.log10(narrowness)), 9) if 10 < narrowness < math.inf else 3
    return [_number(median, digits), f"{_number(low, digits)} to {_number(high, digits)}"]


def _number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if 10**digits - 1 <= abs(value) < 1e12 else f"{value:.{digits}g}"


def _diagnostic(value: float) -> str:
    return f"{value:.3f}" if abs(value) < 10 else "-" if math.isnan(value) else f"{value:,.0f}"


def _per_cent(share: float) -> str:
    return "-" if math.isnan(share) else f"{100 * share:.0f} %"
