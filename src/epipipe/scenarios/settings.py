"""The user's scenarios. Unlike the assignments' settings, these have defaults."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ValidationInfo, WrapValidator

from epipipe.scenarios.calibrated_case import CalibratedCase, with_the_set_up
from epipipe.scenarios.cases import Case
from epipipe.scenarios.grid import MOST_CASES, Grid, steps_of
from epipipe.scenarios.model_case import MODEL_KEYS, ModelCase
from epipipe.setups.settings import Text, check_folder_names


class Scenario(Grid, Case):
    case_type = Case


class ModelScenario(Grid, ModelCase):
    case_type = ModelCase


class CalibratedScenario(Grid, CalibratedCase):
    case_type = CalibratedCase


AnyScenario = Scenario | ModelScenario | CalibratedScenario


def _of_its_kind(raw: Any, _any_kind: Any, config: ValidationInfo) -> AnyScenario:
    """The keys decide, so that a fault is reported once and not for each kind."""
    keys = set(raw) if isinstance(raw, dict) else set()
    if "grid" in keys and isinstance(raw["grid"], dict):
        keys |= {steps_of(str(key))[0] for key in raw["grid"]}
    if "calibration" in keys:
        if (calibrations := (config.data or {}).get("calibrations")) is None:
            raise ValueError("can be checked once the calibrations are valid")
        return CalibratedScenario.model_validate(with_the_set_up(raw, calibrations))
    return (ModelScenario if keys & MODEL_KEYS else Scenario).model_validate(raw)


def _fit_together(scenarios: dict[str, AnyScenario]) -> dict[str, AnyScenario]:
    check_folder_names(scenarios, "scenario")
    if (cases := sum(one.size for one in scenarios.values())) > MOST_CASES:
        raise ValueError(
            f"make {cases:,} cases, and the limit is {MOST_CASES:,}; list fewer values"
        )
    return scenarios


Scenarios = Annotated[
    dict[Text, Annotated[AnyScenario, WrapValidator(_of_its_kind)]],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    AfterValidator(_fit_together),
]
