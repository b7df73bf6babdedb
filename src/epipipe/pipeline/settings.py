"""What the sections of the config have in common."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from epipipe.checks import MOST_PEOPLE, Number, Whole


class Section(BaseModel):
    """The assignments' have no defaults: config/config.yaml is the one place for their values."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Conflict(ValueError):
    """A value that is fine by itself does not fit with another in its section."""

    def __init__(self, key: str, value: object, reason: str) -> None:
        super().__init__(reason)
        self.key, self.value = key, value


def restore_settings(section: Any, values: Mapping[str, Any]) -> Any:
    """An assignment's section, holding only the keys that a job was given.

    Reading any other key fails, so a study cannot rest on a setting that would not rerun it.
    """
    fields = {
        key: TypeAdapter(section.model_fields[key].annotation).validate_python(value)
        for key, value in values.items()
    }
    return section.model_construct(**fields)


def unknown_key(key: object, known: Sequence[str]) -> str:
    guess = get_close_matches(str(key), known, n=1)
    hint = f"did you mean {guess[0]}?" if guess else f"the keys here are {', '.join(known)}"
    return f"unknown key; {hint}"


OpenFraction = Annotated[Number, Field(gt=0, lt=1)]
People = Annotated[Whole, Field(ge=1, le=MOST_PEOPLE)]
Runs = Annotated[Whole, Field(ge=2)]  # one run has no spread, and so no interval
SweepPoints = Annotated[Whole, Field(ge=3)]
