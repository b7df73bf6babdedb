"""The files that `epipipe calibrate` writes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from epipipe.cli.output import save_plot, writing
from epipipe.io.atomic import text_written_whole
from epipipe.io.spreadsheet import append_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from epipipe.inference.calibration.posterior import Posterior
    from epipipe.inference.posterior_tables import PosteriorTables

POSTERIOR = "posterior.parquet"
ALWAYS = (POSTERIOR, "summary.csv", "draws.csv")
TABLES = ("fit", "forecast", "hubverse", "scores")
ANSWERS = (*(f"{name}.csv" for name in TABLES), "fit.png", "priors.png", "forecast.png")


class Folder(NamedTuple):
    path: Path
    plot: Path | None  # a further copy of the main plot

    def paths(self) -> list[Path | None]:
        return [self.plot, *(self.path / name for name in (*ALWAYS, *ANSWERS))]

    def write_posterior(self, posterior: "Posterior") -> None:
        """An earlier calibration's answers must not pass for those of this one."""
        with writing(self.path / POSTERIOR):
            had_another = (self.path / POSTERIOR).exists()
            posterior.save(self.path / POSTERIOR)
            for name in ANSWERS if had_another else ():
                (self.path / name).unlink(missing_ok=True)
        self._write("summary", posterior.summary)
        self._write("draws", posterior.draws)

    def write_tables(self, tables: "PosteriorTables", is_approximate: bool) -> None:
        from epipipe.plotting.calibration import APPROXIMATE, plot_fit_bands, plot_forecast
        from epipipe.plotting.calibration_priors import plot_priors

        for name in TABLES:
            if (table := getattr(tables, name)) is not None:
                self._write(name, table)
        note = APPROXIMATE * is_approximate
        plots: dict[str, Callable[[], Figure]] = {
            "priors": partial(plot_priors, tables.densities, note),
            "fit": partial(plot_fit_bands, tables.fit, note),
        }
        if tables.forecast is not None:
            plots["forecast"] = partial(plot_forecast, tables.fit, tables.forecast, note)
        for name, draw in plots.items():
            save_plot(self.path / f"{name}.png", draw)
        if self.plot:
            save_plot(self.plot, plots.get("forecast", plots["fit"]))
        click.echo(f"Wrote the posterior, its tables and its plots to {self.path}", err=True)

    def _write(self, name: str, table: "pd.DataFrame") -> None:
        with writing(path := self.path / f"{name}.csv"), text_written_whole(path) as file:
            append_csv(table, file)
