"""How much work a calibration is to do. The Snakefile reads this, so it needs no SciPy."""

from dataclasses import dataclass

from epipipe import checks

ABC_ROUNDS = 8


@dataclass(frozen=True)
class Effort:
    """None leaves the choice to the sampler."""

    seed: int = 0
    chains: int = 4
    effective_draws: int | None = None  # of all chains together, at which sampling stops
    budget: int | None = None  # the most parameter sets to try, in all chains together
    particles: int | None = None

    def __post_init__(self) -> None:
        checks.whole_number("seed", self.seed)
        checks.whole_number("chains", self.chains, least=2)
        for name, least in (("effective_draws", 50), ("budget", 100), ("particles", 1)):
            if getattr(self, name) is not None:
                checks.whole_number(name, getattr(self, name), least=least)


def is_approximate(method: str, has_matrix: bool) -> bool:
    """A particle filter would collapse among many towns, so ABC takes its place there."""
    return has_matrix and method != "ode"
