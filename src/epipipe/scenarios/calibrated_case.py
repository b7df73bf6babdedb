"""The settings of a case whose runs draw their parameters from a calibration."""

from collections.abc import Mapping
from typing import Any, Literal

from epipipe.calibrations.settings import Calibration, Schedule
from epipipe.models.declared.parsing import suggestion
from epipipe.scenarios.model_case import ModelCase
from epipipe.settings import Conflict
from epipipe.setups.settings import Text, WithMatrix, WithModel


class CalibratedCase(ModelCase):
    """It starts from a calibration's set-up. A value under `parameters` replaces the draws."""

    calibration: Text
    schedule: Schedule = ()
    calibrated_schedule: Literal["keep", "replace"] | None = None  # beside a schedule of its own

    @property
    def runs_made(self) -> int:
        return self.runs


def with_the_set_up(raw: Mapping[str, Any], calibrations: Mapping[str, Calibration]) -> Any:
    """A scenario as the user wrote it, with its calibration's value for each key that it lacks."""
    if isinstance(grid := raw.get("grid"), dict) and "calibration" in grid:
        reason = "cannot be varied; write a scenario for each calibration"
        raise Conflict("grid.calibration", grid["calibration"], reason)
    if (name := str(raw["calibration"])) not in calibrations:
        hint = suggestion(name, list(calibrations)) if calibrations else "the config has none"
        raise Conflict("calibration", name, f"is no calibration; {hint}")
    keys = {*WithModel.model_fields, "schedule"} - {"parameters"}
    if "matrix" in raw:
        keys -= {*WithMatrix.model_fields}
    if "contacts" in raw or (isinstance(grid, dict) and "contacts" in grid):
        keys -= {"contact_rows"}
    set_up = calibrations[name].model_dump(include=keys)
    return set_up | dict(raw)
