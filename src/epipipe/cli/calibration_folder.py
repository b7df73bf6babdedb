"""The files that `epipipe calibrate` and `forecast` write. They replace none but their own."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from epipipe.cli.options import writing
from epipipe.io.atomic import written_whole
from epipipe.io.outputs import Checksums, append_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from epipipe.inference.posterior import Posterior
    from epipipe.inference.posterior_tables import PosteriorTables

CHECKSUMS = ".epipipe-checksums.json"
POSTERIOR = "posterior.parquet"
OF_THE_FIT = (POSTERIOR, "summary.csv", "draws.csv", "fit.csv", "fit.png", "priors.png")
OF_A_FORECAST = ("forecast.csv", "hubverse.csv", "forecast.png")
SCORES = ("scores.csv",)
OF_OUTPUTS = ("outputs.csv", "outputs.png")
NAMES = OF_THE_FIT + OF_A_FORECAST + SCORES + OF_OUTPUTS
TABLES = ("fit", "forecast", "hubverse", "scores", "outputs")


class OwnFiles:
    """The files of these names in a command's folder."""

    def __init__(self, path: Path, names: Iterable[str], plot: Path | None = None) -> None:
        self.path, self.plot = path, plot
        self.wanted = [path / name for name in names]
        self._modes: dict[Path, int] = {}  # of the deleted files, for those that take their place

    def check_for_users_files(self) -> None:
        """Before the work, which may be long, is done."""
        if in_the_way := list(filter(self._is_users, self.wanted)):
            raise self._refusal(in_the_way)

    def write_csv(self, name: str, table: "pd.DataFrame") -> None:
        with self.new_file(self.path / f"{name}.csv") as new, new.open("w", encoding="utf-8") as f:
            append_csv(table, f)

    @contextmanager
    def new_file(self, path: Path) -> Iterator[Path]:
        """It is listed before it appears, so that the run after an interrupted one knows it."""
        if path != self.plot and self._is_users(path):  # it has come during the work
            raise self._refusal([path])
        with writing(path), written_whole(path) as file:
            if path in self._modes:
                file.touch()
                file.chmod(self._modes[path])
            yield file
            checksums = self._checksums()
            checksums.add(path, file)
            checksums.save()

    def _checksums(self) -> Checksums:
        return Checksums(self.path / CHECKSUMS, self.path)

    def _is_users(self, path: Path) -> bool:
        return os.path.lexists(path) and not self._checksums().owns(path)

    def _refusal(self, paths: list[Path]) -> click.ClickException:
        them = "it" if len(paths) == 1 else "them"
        return click.ClickException(
            f"{', '.join(map(str, paths))} would be lost. Either epipipe has no record of writing "
            f"{them}, or you have edited {them} since. Move {them} away, or give another folder "
            "with --output."
        )


class Folder(OwnFiles):
    """`plot` is a further copy of the main plot. The user has named it, so it may be replaced."""

    def __init__(
        self, path: Path, plot: Path | None, *, forecasts: bool, scores: bool, outputs: bool = False
    ) -> None:
        names = OF_THE_FIT + OF_A_FORECAST * (forecasts or scores) + SCORES * scores
        super().__init__(path, names + OF_OUTPUTS * outputs, plot)

    def paths(self) -> list[Path]:
        """All that the command may write or delete."""
        return [*self.wanted, *filter(None, [self.plot]), *self._earlier_files()]

    def check_for_users_files(self) -> None:
        if self._is_users(self.path / POSTERIOR):  # its forecast must not stay beside the new one
            raise self._refusal(list(filter(self._is_users, (self.path / one for one in NAMES))))
        super().check_for_users_files()

    def write_posterior(self, posterior: "Posterior") -> None:
        """An earlier calibration's answers go first, as they must not pass for this one's."""
        with self.new_file(self.path / POSTERIOR) as file:
            posterior.save(file)
            answers = [path for path in self._earlier_files() if path != self.path / POSTERIOR]
            self._modes = {path: stat.S_IMODE(path.stat().st_mode) for path in answers}
            self._checksums().remove(answers)
        self.write_csv("summary", posterior.summary)
        self.write_csv("draws", posterior.draws)

    def write_tables(self, tables: "PosteriorTables", is_approximate: bool) -> None:
        from epipipe.plotting.calibration import (
            APPROXIMATE,
            plot_fit_bands,
            plot_forecast,
            plot_outputs,
            plot_priors,
        )

        for name in TABLES:
            if (table := getattr(tables, name)) is not None:
                self.write_csv(name, table)
        note = APPROXIMATE * is_approximate
        plots: dict[str, Callable[[], Figure]] = {
            "priors": partial(plot_priors, tables.densities, note),
            "fit": partial(plot_fit_bands, tables.fit, note),
        }
        if tables.forecast is not None:
            plots["forecast"] = partial(plot_forecast, tables.fit, tables.forecast, note)
        if tables.outputs is not None:
            plots["outputs"] = partial(plot_outputs, tables.outputs, note)
        for name, draw in plots.items():
            self._draw(self.path / f"{name}.png", draw)
        if self.plot:
            self._draw(self.plot, plots.get("forecast", plots["fit"]))
        click.echo(f"Wrote the posterior, its tables and its plots to {self.path}", err=True)

    def _draw(self, path: Path, draw: Callable[[], "Figure"]) -> None:
        from epipipe.plotting.style import house_style

        with house_style(), self.new_file(path) as file:
            draw().savefig(file, format=path.suffix[1:].lower())

    def _earlier_files(self) -> list[Path]:
        """A plot that the user named in an earlier run is theirs to keep."""
        paths = [*(self.path / name for name in NAMES), *filter(None, [self.plot])]
        return list(filter(self._checksums().owns, paths))
