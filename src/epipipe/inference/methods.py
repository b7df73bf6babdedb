"""The samplers by name: what each is given, what it returns, and how its work is divided.

The Snakefile reads this, so it needs neither pandas nor SciPy. samplers.py makes them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, NamedTuple, Protocol

from pydantic import Field

from epipipe import checks
from epipipe.arrays import Floats, Ints
from epipipe.checks import AtLeastOne, Count, Whole, check_fields
from epipipe.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

ABC_ROUNDS, ABC_BUDGET = 8, 20_000
SMC_ROUNDS, SMC_PARTICLES, SMC_GROWTH = 5, 4000, 4  # a chain's first particles, and their factor
# Without a budget from the user, each chain may try so many parameter sets, and filter so many
# particles if it chooses their number.
EXACT_SETS, ESTIMATED_SETS, ALL_PARTICLES = 1_000_000, 200_000, 200_000_000
SHARE_USED = 0.2  # of those, since a chain ends once it has enough draws
USUAL_PARTICLES = 1000


@dataclass(frozen=True)
class Control:
    """None leaves the choice to the sampler."""

    seed: Count = 0
    chains: Annotated[Whole, Field(ge=2)] = 4
    # Of all chains together: the draws at which sampling stops, and the most parameter sets to try.
    effective_draws: Annotated[Whole, Field(ge=50)] | None = None
    budget: Annotated[Whole, Field(ge=100)] | None = None
    particles: AtLeastOne | None = None

    def __post_init__(self) -> None:
        check_fields(self)


class Method(NamedTuple):
    name: str
    takes: Callable[[str, bool, bool], bool]  # the arguments of `sampler_named` after the name
    needs: str  # the same in words
    runs: Callable[[Control], float]  # of the model, roughly
    rounds: int = 1
    has_chains: bool = True  # as the parts of a round; otherwise those are batches of any size
    uses_filter: bool = False  # to give a draw its run
    shares_threads: bool = True  # within a chain; otherwise each chain gets a thread of its own
    is_approximate: bool = False  # a draw is then one run, and holds only together with it


def _filtered_runs(control: Control) -> float:
    if control.budget:
        return control.budget * (control.particles or USUAL_PARTICLES)
    return SHARE_USED * control.chains * ALL_PARTICLES


def _carried_runs(control: Control) -> float:
    most = SMC_ROUNDS * SMC_PARTICLES * SMC_GROWTH ** (SMC_ROUNDS - 1)  # as if all were the last
    return control.chains * (control.particles or most)


def _can_be_filtered(method: str, has_matrix: bool, has_processes: bool) -> bool:
    return (method != "ode" or has_processes) and not has_matrix


_TO_BE_FILTERED = (
    "a stochastic method or a RandomWalk, and no matrix, since a particle filter collapses among "
    "many towns"
)

# The first that takes a problem is its default.
SAMPLERS = {
    one.name: one
    for one in (
        Method(
            "mcmc",
            lambda method, _, has_processes: method == "ode" and not has_processes,
            "the method ode and no RandomWalk, so that the likelihood is exact",
            lambda control: control.budget or SHARE_USED * control.chains * EXACT_SETS,
        ),
        Method(
            "pmcmc",
            _can_be_filtered,
            _TO_BE_FILTERED,
            _filtered_runs,
            uses_filter=True,
        ),
        Method(
            "smc",
            _can_be_filtered,
            _TO_BE_FILTERED,
            _carried_runs,
            rounds=SMC_ROUNDS,
            shares_threads=False,
            uses_filter=True,
        ),
        Method(
            "abc",
            lambda method, has_matrix, _: method != "exact" or has_matrix,
            "another method than exact, whose runs cannot be replayed beyond the data",
            lambda control: control.budget or ABC_BUDGET,
            rounds=ABC_ROUNDS,
            has_chains=False,
            is_approximate=True,
        ),
    )
}


def sampler_named(
    name: str | None, method: str, has_matrix: bool, has_processes: bool = False
) -> Method:
    if name is None:
        return next(
            one for one in SAMPLERS.values() if one.takes(method, has_matrix, has_processes)
        )
    checks.one_of("sampler", name, list(SAMPLERS))
    if not SAMPLERS[name].takes(method, has_matrix, has_processes):
        raise InputError(f"the sampler {name} needs {SAMPLERS[name].needs}")
    return SAMPLERS[name]


# Columns beside the parameters, which cannot have such names. With them a draw's run is replayed.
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
    draws: "pd.DataFrame"  # chain, draw, the parameters, the definitions, RUN and PARTICLES
    diagnostics: (
        "pd.DataFrame"  # by parameter or definition: r_hat, ess_bulk, ess_tail, or the like
    )
    faults: Sequence[str]  # sentences that say why it has not converged, and what to do
    description: str  # the method and the work done, in a sentence or two
    warnings: Sequence[str] = ()  # sentences on what is doubtful, even if it has converged
    ahead: Floats | None = None  # [draw, row] of `Problem.ahead`, if its runs have gone on there


class Sampler(Protocol):
    """The work comes in rounds. The parts of one round do not depend on each other."""

    def part(
        self,
        round: int,
        part: int,
        parts: int,
        earlier: Sequence["pd.DataFrame"],
        progress: Progress,
    ) -> "pd.DataFrame":
        """`earlier` has the parts of all earlier rounds. The table can be stored as Parquet."""

    def finish(self, tables: Sequence["pd.DataFrame"], derive: Derive) -> Sample:
        """From the parts of all rounds, in their order."""
