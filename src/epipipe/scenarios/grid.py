"""A scenario's grid, which makes a case of every combination of its values."""

import math
import re
from collections.abc import Mapping
from copy import deepcopy
from itertools import product
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationError, model_validator

from epipipe.settings import Conflict, Section, unknown_key

MOST_CASES = 1000  # of all scenarios together
NEEDED_BY_OTHERS = ("matrix", "population", "exposed", "method")


class Grid(Section):
    """Joined with a kind of case, this makes a scenario."""

    case_type: ClassVar[type[Section]]
    grid: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default={})

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def cases(self) -> list[tuple[dict[str, Any], Any]]:
        """Every combination of the grid's values, and the case that it makes."""
        points = (dict(zip(self.grid, one, strict=True)) for one in product(*self.grid.values()))
        return [(point, self._at(point)) for point in points]

    def _at(self, point: Mapping[str, Any]) -> Any:
        settings = self.model_dump(exclude={"grid"})
        settings["schedule"] = list(settings["schedule"])
        for key in sorted(point, key=len):  # a whole schedule before a part of it
            _put(settings, key, deepcopy(point[key]))
        try:
            return self.case_type.model_validate(settings)
        except ValidationError as invalid:
            problem = invalid.errors()[0]
            cause = problem.get("ctx", {}).get("error")
            place = (*problem["loc"], cause.key if isinstance(cause, Conflict) else None)[0]
            blamed = (key for key in point if steps_of(key)[0] == place)
            key = next(blamed, next(iter(point)))
            reason = problem["msg"].removeprefix("Input ").removeprefix("Value error, ")
            if place and place != steps_of(key)[0]:
                reason = f"{place} {reason}"
            raise Conflict(f"grid.{key}", point[key], reason) from None

    @model_validator(mode="before")
    @classmethod
    def _required_keys_from_the_grid(cls, raw: Any) -> Any:
        grid = raw.get("grid") if isinstance(raw, dict) else None
        if not isinstance(grid, dict):
            return raw
        listed = [key for key in NEEDED_BY_OTHERS if isinstance(grid.get(key), list)]
        return {key: grid[key][0] for key in listed if grid[key]} | raw

    @model_validator(mode="after")
    def _every_case_is_valid(self) -> Self:
        if self.size > MOST_CASES:
            reason = (
                f"makes {self.size:,} cases, and the limit is {MOST_CASES:,}; list fewer values"
            )
            raise Conflict("grid", list(self.grid), reason)
        for key, values in self.grid.items():
            if any(value in values[:at] for at, value in enumerate(values)):
                raise Conflict(f"grid.{key}", list(values), "has a value twice")
            for value in values if len(steps_of(key)) == 1 else ():
                self._at({key: value})  # by itself first, so that the right key is blamed
        self.cases()
        return self


def steps_of(key: str) -> list[str]:
    """Of a key such as exposed.St. Olaf, read.where.year, schedule.0.day or schedule[0].day."""
    key = re.sub(r"^schedule\[(\d+)\]", r"schedule.\1", key)
    return key.split(".", 2 if key.startswith(("schedule", "read", "initial", "model")) else 1)


def _put(settings: Any, key: str, value: Any) -> None:
    *way, last = steps_of(key)
    # These hold a model's own names, which are checked with the model.
    may_add = "model" in settings and key.startswith(("parameters", "schedule", "initial"))
    for step in way:
        settings = settings[_known(settings, step, key, value)]
    is_new = may_add and way and isinstance(settings, dict) and last not in map(str, settings)
    settings[last if is_new else _known(settings, last, key, value)] = value


def _known(settings: Any, step: str, key: str, value: Any) -> Any:
    keys = range(len(settings)) if isinstance(settings, list) else settings
    by_text = {str(one): one for one in keys} if isinstance(settings, list | dict) else {}
    if step not in by_text:
        reason = unknown_key(step, list(by_text)) if by_text else "names nothing in the scenario"
        raise Conflict(f"grid.{key}", value, reason)
    return by_text[step]
