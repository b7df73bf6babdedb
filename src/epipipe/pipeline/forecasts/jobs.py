"""The jobs of the config's forecasts: one for each origin and batch of locations.

The Snakefile imports this, so pandas is not imported before such a job is wanted.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os.path import expanduser
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epipipe.errors import InputError
from epipipe.io.options import forecast_roles, reading_from
from epipipe.io.published import Sources, sha256_of
from epipipe.pipeline.forecasts.settings import OF_THE_FITS, Forecast

if TYPE_CHECKING:
    from epipipe.forecasts.plan import Plan
    from epipipe.io.hub import Hub

SECONDS_A_FIT = 10  # twenty times that of the model influenza


@dataclass(frozen=True)
class PlannedForecast:
    name: str
    settings: Forecast
    data_dir: str
    seed: int  # of the config

    @classmethod
    def of_a_job(cls, given: Mapping[str, Any]) -> "PlannedForecast":
        """From `as_given`."""
        return cls(**{**given, "settings": Forecast.model_validate(given["settings"])})

    def as_given(self, *keys: str) -> dict[str, Any]:
        """With only these of its settings, if any are named."""
        settings = self.settings.model_dump(mode="json", include=set(keys) or None)
        return {
            "name": self.name,
            "settings": settings,
            "data_dir": self.data_dir,
            "seed": self.seed,
        }

    def for_a_batch(self) -> dict[str, Any]:
        """Without the origins, so that a new one leaves the others' jobs as they are."""
        files = "data", "locations", "covariates"
        return self.as_given(*OF_THE_FITS, *files, "seed", "locations_per_job")

    def path(self, text: str) -> str:
        path = expanduser(text.replace("{data_dir}", self.data_dir))  # noqa: PTH111 (Path's raises)
        if not Path(path).exists():
            remedy = "; the target fetch_data gets FluSight's files" * ("flusight" in text)
            raise InputError(f"{path} does not exist{remedy}")
        return path

    @cached_property
    def plan(self) -> "Plan":
        from epipipe.forecasts.plan import plan_from
        from epipipe.model.loading import load_model
        from epipipe.pipeline.inputs import schedule_of

        own, model = self.settings, load_model(self.settings.model)
        reading = reading_from(own.read_data, forecast_roles(list(model.observations)), "key")
        arguments = own.model_dump(include={*OF_THE_FITS}) | {
            "model": model,
            "data": self.path(own.data),
            "locations": own.locations and self.path(own.locations),
            "covariates": list(map(self.path, own.covariates)),
            "schedule": schedule_of(own.schedule, None),
            "origins": own.origins[0] if len(own.origins) == 1 else own.origins,
            "seed": self.seed if own.seed is None else own.seed,
        }
        return plan_from(arguments, replace(reading, section="read_data"))

    @cached_property
    def hub(self) -> "Hub | None":
        from epipipe.io.hub import read_hub

        own = self.settings
        return read_hub(self.path(own.hub), own.target) if own.hub else None

    @cached_property
    def checked(self) -> "Plan":
        """Before any job starts."""
        try:
            self.plan.check(self.hub)
            _ = self.submissions(), self.sources
        except InputError as error:
            raise InputError(f"forecasts.{self.name}: {error}") from None
        return self.plan

    @cached_property
    def sources(self) -> Sources:
        from epipipe.io.hub import model_files

        own = self.settings
        named = filter(None, (own.data, own.locations, own.truth, own.hub, *own.covariates))
        paths = [*map(Path, map(self.path, named)), *model_files(map(self.path, own.compare_with))]
        return {str(path): {"sha256": sha256_of(path), "stand_in": False} for path in paths}

    @cached_property
    def batches(self) -> list[list[str]]:
        locations, size = list(self.plan.specs), self.settings.locations_per_job
        return [locations[first : first + size] for first in range(0, len(locations), size)]

    def parts(self) -> list[tuple[str, int]]:
        """The origin and the batch of each job."""
        origins = map(self.plan.versions.name, self.plan.origins)
        return [(one, batch + 1) for one in origins for batch in range(len(self.batches))]

    def fits(self, origin: str, batch: int | str) -> list[tuple[float, str]]:
        (time,) = self.plan.versions.origins([origin])
        return [(time, location) for location in self.batches[int(batch) - 1]]

    def basis(self, origin: str, batch: int | str) -> Any:
        """All that a job rests on. A file that has gained later data leaves it the same."""
        fits, model = self.fits(origin, batch), next(iter(self.plan.specs.values())).model
        settings = self.settings.model_dump(mode="json", include={*OF_THE_FITS} - {"model"})
        digest = self.plan.digest(fits[0][0], [location for _, location in fits])
        return [settings, self.plan.control.seed, repr(model.declaration()), digest]

    def submissions(self) -> list[str]:
        """The names of their files."""
        return self.plan.submissions(self.hub, self.settings.submit_as)
