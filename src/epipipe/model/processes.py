"""The random processes that a model may declare: a random walk, and white gamma noise."""

from collections.abc import Mapping
from typing import NamedTuple

from epipipe.errors import InputError
from epipipe.model.distributions import AT_LEAST_0, Bounds
from epipipe.model.expressions import Tree, name, named_arguments, number, parse_call, plain_number

WALK, NOISE = "RandomWalk", "GammaNoise"
DEFAULTS = {WALK: {"every": number(1), "memory": number(1)}, NOISE: {}}  # all but sd, in order
BOUNDS = {"sd": AT_LEAST_0, "memory": Bounds(-1, 1, "from −1 to 1")}


class Process(NamedTuple):
    family: str
    arguments: Mapping[str, Tree]  # those of BOUNDS, which may be fitted or changed by a schedule
    every: float | None  # the length of a walk's periods; noise is drawn in each step
    is_by_town: bool

    @property
    def is_walk(self) -> bool:
        return self.family == WALK

    @property
    def at_the_start(self) -> float:
        """Which is also its mean."""
        return 0.0 if self.is_walk else 1.0

    def __str__(self) -> str:
        parts = [f"{key}={tree}" for key, tree in self.arguments.items()]
        parts[1:1] = [f"every={number(self.every)}"] if self.every else []
        return f"{self.family}({', '.join(parts + ['by=town'] * self.is_by_town)})"


def read_process(text: str) -> Process:
    family, by_position, by_keyword = parse_call(text)
    if family not in DEFAULTS:
        raise InputError(f"{family} is no process; use {' or '.join(DEFAULTS)}")
    if (by := by_keyword.pop("by", None)) not in (None, name("town")):
        raise InputError(
            "a process has one value for all people, or with by=town one for each town"
        )
    arguments = named_arguments(family, ["sd"], DEFAULTS[family], by_position, by_keyword)
    period = arguments.pop("every", None)
    if period and (period.names - {"pi"} or not plain_number(period) > 0):
        raise InputError(f"every must be a number of days above 0; got {period}")
    every = plain_number(period) if period else None
    return Process(family, arguments, every, by is not None)
