"""The jobs and files of the calibrations. The Snakefile imports this, so it stays light."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from epipipe.errors import InputError
from epipipe.pipeline.calibrations.settings import AFTER_THE_FIT, Calibration

if TYPE_CHECKING:
    from epipipe.pipeline.calibrations.jobs import Checked

TABLES = ("fit", "densities", "forecast", "hubverse", "scores", "outputs", "chains")
AS_CSV = ("fit", "forecast", "hubverse", "scores", "outputs")
FIGURES = ("fit", "priors", "forecast", "outputs", "chains")
MOST_THREADS = 8  # for all the jobs of a round together


@dataclass(frozen=True)
class PlannedCalibration:
    name: str
    settings: Calibration
    data_dir: str
    seed: int  # of the config

    @property
    def rounds(self) -> int:
        return self.settings.sampling.rounds

    @property
    def parts(self) -> int:
        """The jobs of a round, which are the chains or else batches of simulations."""
        return self.settings.chains if self.settings.sampling.has_chains else self.settings.batches

    @property
    def threads(self) -> int:
        """A chain is mostly one step after another."""
        return 1 if self.settings.sampling.has_chains else max(1, MOST_THREADS // self.parts)

    def parts_before(self, round: int) -> list[str]:
        """The tables of all earlier rounds, in their order."""
        return [
            f"results/calibrations/{self.name}/parts/{earlier}.{part}-of-{self.parts}.parquet"
            for earlier in range(1, round)
            for part in range(1, self.parts + 1)
        ]

    @cached_property
    def checked(self) -> "Checked":
        """Not before a job is wanted, as this imports pandas and SciPy and reads every file."""
        from epipipe.pipeline.calibrations.jobs import check

        try:
            return check(self.settings, self.data_dir)
        except InputError as error:
            raise InputError(f"calibrations.{self.name}: {error}") from None

    def fit(self) -> dict[str, Any]:
        """All that the draws rest on."""
        seed = self.settings.control(self.seed).seed
        settings = self.settings.model_dump(mode="json", exclude={*AFTER_THE_FIT, "batches"})
        content = [file["sha256"] for file in self.checked.files.values()]
        return {
            "settings": settings | {"seed": seed},
            "content": content,
            "data_dir": self.data_dir,
        }

    def ahead(self) -> dict[str, Any]:
        """What the forecast rests on besides."""
        return self.settings.model_dump(mode="json", include={*AFTER_THE_FIT})

    def contents(self) -> dict[str, Any]:
        """What the report says of the set-up."""
        problem, withheld = self.checked.problem, self.checked.problem.withheld
        config = self.settings.model_dump(mode="json", exclude_defaults=True, exclude={"batches"})
        config = {key: one for key, one in config.items() if not _is_listed(key, one)}
        rows, data = problem.data.rows, problem.data
        return {
            "name": self.name,
            "config": config | {"seed": self.settings.control(self.seed).seed},
            "model": problem.model.declaration(),
            "method": problem.system.method,
            "towns": len(problem.system.population.town_names),
            "data": {
                "observations": list(rows.observation.unique()),
                "series": len(rows.drop(columns=["time", "since", "value"]).drop_duplicates()),
                "counts": len(rows),
                "withheld": 0 if withheld is None else len(withheld),
                "first": data.moment(rows.time.min()),
                "last": data.moment(data.end),
            },
        }


def _is_listed(key: str, value: Any) -> bool:
    """The report has a listing of the model, and a figure of the data. Columns are too long."""
    tables = value if isinstance(value, list) else [value]
    return key in ("model", "data", "covariates") and any(isinstance(one, dict) for one in tables)
