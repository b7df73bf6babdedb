"""What a fit finds."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd


class Interval(NamedTuple):
    value: float  # NaN if the data do not determine it
    low: float  # 95 %; 0 and ∞ say that there is no limit on that side
    high: float

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.value:.10g} (given)"
        if not math.isnan(self.value):
            margin = max(self.high - self.low, 1e-6 * self.value) / 2
            digits = max(0, 1 - math.floor(math.log10(margin)))
            return "{:.{d}f} ({:.{d}f} to {:.{d}f})".format(*self, d=digits)
        limits = [f"above {self.low:.3g}"] if self.low > 0 else []
        limits += [f"below {self.high:.3g}"] if self.high < math.inf else []
        return "not determined" + (f" ({' and '.join(limits)})" if limits else "")


@dataclass(frozen=True)
class Fit:
    """docs/estimating-r0.md explains the fields."""

    beta: Interval
    gamma: Interval
    r0: Interval
    population: float
    infected: float
    recovered: float
    inferred: tuple[str, ...]
    start: float | str
    noise: str
    noise_level: float
    warnings: tuple[str, ...]
    curve: pd.DataFrame = field(repr=False, compare=False)
    residuals: pd.DataFrame = field(repr=False, compare=False)
    observed: str = "prevalence"
    reported: float = 1.0
    time_unit: str | None = None
    read_as: str = field(default="", compare=False)

    def describe_noise(self) -> str:
        if self.noise == "poisson":
            times = f"{self.noise_level:.3g} times " if abs(self.noise_level - 1) > 0 else ""
            return f"{times}Poisson noise"
        if self.noise == "negative-binomial":
            return f"negative binomial noise of size {float(f'{self.noise_level:.3g}'):g}"
        size = (
            f"{100 * self.noise_level:.3g} %"
            if self.noise == "relative"
            else f"{self.noise_level:.3g}"
        )
        return f"{self.noise} noise" + ("" if math.isnan(self.noise_level) else f" of {size}")

    def to_dict(self) -> dict[str, Any]:
        """All but the two tables, ready for JSON: None stands for NaN and ∞."""
        fields = {name: v for name, v in vars(self).items() if not isinstance(v, pd.DataFrame)}
        return {name: _for_json(value) for name, value in fields.items()}


def _for_json(value: Any) -> Any:
    if isinstance(value, Interval):
        return {name: _for_json(number) for name, number in value._asdict().items()}
    if isinstance(value, tuple):
        return list(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
