"""What a sampler is given, and what it returns."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError

# Columns beside the parameters, which cannot have such names. With them a draw's run is made again.
RUN, PARTICLES = ".run", ".particles"

Progress = Callable[[str, float], None]  # is told what is being done, and the share that is done
Derive = Callable[[Floats], dict[str, Floats]]  # the constant definitions of values[set, parameter]


class Likelihood(Protocol):
    is_estimated: bool  # by a particle filter, without bias; otherwise it is exact

    def __call__(self, values: Floats, runs: Ints, particles: int) -> Floats:
        """Its logarithm for values[set, parameter]. A run's number decides its random stream."""


class NoFiniteLikelihood(InputError):
    """No draw from the priors could give the data. `values[parameter]` is one that was tried."""

    def __init__(self, values: Floats) -> None:
        super().__init__(values)
        self.values = values

    def __str__(self) -> str:
        return "no parameter values that were drawn from the priors can give these data"


class Simulated(NamedTuple):
    data: Floats  # [set, row]; NaN where the model cannot be run with that set
    state: Floats  # [set, measure]: a few measures of the run's last state, on a log scale


Simulator = Callable[[Floats, Ints], Simulated]  # takes values[set, parameter] and run numbers


class Sample(NamedTuple):
    draws: pd.DataFrame  # chain, draw, the parameters, the definitions, RUN and PARTICLES
    diagnostics: pd.DataFrame  # by parameter or definition: r_hat, ess_bulk, ess_tail, or the like
    faults: Sequence[str]  # sentences that say why it has not converged, and what to do
    description: str  # the method and the work done, in a sentence or two
    warnings: Sequence[str] = ()  # sentences on what is doubtful, even if it has converged


class Sampler(Protocol):
    """The work comes in rounds. The parts of one round do not depend on each other."""

    def part(
        self, round: int, part: int, parts: int, earlier: Sequence[pd.DataFrame], progress: Progress
    ) -> pd.DataFrame:
        """`earlier` has the parts of all earlier rounds. The table can be stored as Parquet."""

    def finish(self, tables: Sequence[pd.DataFrame], derive: Derive) -> Sample:
        """From the parts of all rounds, in their order."""
