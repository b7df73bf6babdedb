"""The parameters of the SEIIaR model."""

from dataclasses import dataclass
from typing import Literal

from epipipe.models import checks

COMPARTMENTS = ("S", "E", "I", "Ia", "R")
Half = Literal["night", "day"]  # of 24 hours, which commuters spend at home or at work


@dataclass(frozen=True)
class SEIIaR:
    """Disease parameters. The defaults are Table 1 of the TFY4235 exam.

    Attributes:
        beta: transmission rate, per day.
        r_s: relative infectiousness of those with symptoms.
        r_a: relative infectiousness of those without.
        f_s: share of the exposed who get symptoms.
        tau_e: typical days from exposure to being infectious.
        tau_i: typical days of being infectious.
    """

    beta: float = 0.55
    r_s: float = 1.0
    r_a: float = 0.1
    f_s: float = 0.6
    tau_e: float = 3
    tau_i: float = 7

    def __post_init__(self) -> None:
        checks.non_negative("beta", self.beta)
        checks.non_negative("r_s", self.r_s)
        checks.non_negative("r_a", self.r_a)
        checks.fraction("f_s", self.f_s)
        checks.positive("tau_e", self.tau_e)
        checks.positive("tau_i", self.tau_i)
