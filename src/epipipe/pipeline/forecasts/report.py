"""The tables and the report of some forecasts, for the command and for the workflow."""

import json
from collections.abc import Iterator, Sequence
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from epipipe.forecasts.results import BASELINE, OURS, REVISED, Forecasts, compared
from epipipe.inference.predictions import as_hubverse
from epipipe.io.hub import Hub
from epipipe.io.outputs import by_figure, files_in
from epipipe.pipeline.forecasts.settings import APART
from epipipe.plotting.forecasts import PANELS, fans_of, plot_fans, plot_scores_by_origin
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style
from epipipe.report.typeset import as_a_model_file, write_documents

MOST_PAGES, MOST_ROWS = 4, 112  # of fans, and of a table in the report


class Results:
    """`others` are the files of other models."""

    def __init__(
        self, found: Forecasts, truth: Any, hub: Hub | None, others: Sequence[Any]
    ) -> None:
        self._found, self._hub, self._observed = found, hub, found.observed(truth)
        scores = found.all_scores(self._observed, others, hub)
        self.tables = {"quantiles": found.quantiles, "failures": found.failures, "scores": scores}
        self.tables["summary"] = compared(scores, [])
        self.tables |= {f"by_{one}": compared(scores, [one]) for one in APART}
        is_flattered = len(scores) and not found.plan.versions.has_versions
        self.warnings = [*found.plan.warnings, *found.about_warnings()]
        self.warnings += [REVISED] * bool(is_flattered)

    def submissions(self, name: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
        if self._hub and name:
            yield from self._hub.files(
                self._hub.submission(as_hubverse(self._found.quantiles)), name
            )

    def write_report(self, name: str, paths: Sequence[str]) -> None:
        plan, fans = self._found.plan, fans_of(self._found.quantiles)
        panel = fans.groupby(["location", "series"]).ngroup()
        pages = [own for _, own in fans.groupby(panel // PANELS)][:MOST_PAGES]
        drawings: dict[str, Any] = {
            f"fans_{number}": (plot_fans, {"fans": own}, (self._observed, plan.names))
            for number, own in enumerate(pages, start=1)
        }
        if (by_origin := self.tables["by_origin"]).origin.nunique() > 1:
            drawings["by_origin"] = plot_scores_by_origin, {"scores": by_origin}, ()
        by_location = self.tables["by_location"].assign(
            location=lambda table: table.location.map(plan.names)
        )
        facts = {
            "name": name,
            "config": {},
            "model": as_a_model_file(next(iter(plan.specs.values())).model.declaration()),
            "locations": len(plan.specs),
            "origins": list(map(plan.versions.name, plan.origins)),
            "horizon": plan.horizon,
            "has_versions": plan.versions.has_versions,
            "warnings": self.warnings,
            "failures": list(self._found.about_failures())[:MOST_ROWS],
            "pages": len(pages),
            "panels_left_out": max(0, int(panel.max()) + 1 - PANELS * MOST_PAGES),
            "summary": _rows(self.tables["summary"]),
            "by_horizon": _beside_the_baseline(self.tables["by_horizon"], "horizon"),
            "by_location": _beside_the_baseline(by_location, "location"),
        }
        with TemporaryDirectory() as folder, house_style():
            files = by_figure(files_in(folder, drawings))
            for figure, (draw, data, more) in drawings.items():
                save_drawing(draw, draw(*data.values(), *more), data, files[figure], False)
            write_documents("pipeline/forecasts/text/report.typ", facts, files, paths)


def _beside_the_baseline(table: pd.DataFrame, label: str) -> Any:
    """This model's rows, with its scores relative to the baseline's."""
    ours, naive = (table[table.model == one].reset_index() for one in (OURS, BASELINE))
    ours[["relative_wis", "relative_wis_log"]] = naive[["relative_wis", "relative_wis_log"]]
    return _rows(ours.assign(model=ours[label].astype(str)))


def _rows(table: pd.DataFrame) -> Any:
    return json.loads(table.head(MOST_ROWS).to_json(orient="records"))  # with null for NaN
