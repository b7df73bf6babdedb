"""`simulate`: from a Spec, through the engine of its method, to a table."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from epipipe.engines.commuters import WithCommuters
from epipipe.engines.engine import Engine
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.lanes import BinomialSteps, Gillespie
from epipipe.engines.ode import Ode
from epipipe.engines.step import require_few_events, step_warning, with_step
from epipipe.engines.table import Columns, Tabulator, as_table
from epipipe.io.arguments import spec_from
from epipipe.model.loading import Source
from epipipe.system.mistakes import checked_system
from epipipe.system.spec import Half, origin_on
from epipipe.system.system import Recording, System

if TYPE_CHECKING:
    import pandas as pd


def simulate(
    model: Source,
    *,
    method: str = "binomial",
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    days: float = 180,
    dt: float | None = None,
    every: float = 1,
    matrix: Any = None,
    groups: Mapping[str, float] | None = None,
    contacts: Any = None,
    contact_rows: str | Mapping[str, str] | None = None,
    commuting_groups: Sequence[str] | None = None,
    schedule: Sequence[Mapping[str, Any]] = (),
    first_half: Half = "night",
    covariates: Any = None,
    location: str | None = None,
    start: Any = None,
    by: Sequence[str] | None = None,
    observe: bool = False,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    first_run: int = 0,
) -> "pd.DataFrame":
    """Simulate a compartment model. docs/simulation-options.md explains the arguments.

    Args:
        model: what `load_model` returns, or what it takes.
        method: "binomial" for steps with binomial draws, "exact" for Gillespie's method, or "ode".
            Without a dt, "binomial" is "tau_leap", with a step that is chosen to give the results
            of the continuous-time model. The table's `attrs` say which method and dt were taken.
        parameters: values in place of the model's own. A list has one for each group.
        initial: people in each compartment. With a matrix or groups it has the form
            `{"E": {KEY: 10}}`, where KEY is a town, a group or `(town, group)`, and all others
            start in the first compartment.
        days, every: how long to simulate, and the time between the rows.
        dt: makes "binomial" a chain-binomial with this step. For "exact" and "ode", it is how
            often a rate that holds t is renewed.
        matrix: entry (i, j) counts those who live in town i and work in town j.
        groups: the people in each group, such as `{"young": 800, "old": 200}`. With a matrix,
            these give the shares of every town.
        contacts: entry (a, b) is the contacts that a person of group a has with group b. An array
            or a file, or a dict with one for each setting.
        contact_rows: "contacts" if the matrix is transposed, or "participants" if it is not, or a
            dict of those by setting. It is needed only for a matrix that looks transposed.
        commuting_groups: the groups that the commuters belong to; by default all.
        schedule: entries with a `day`, perhaps `towns`, and new values of parameters, or `travel`,
            or a `move` such as "S -> V" with `people`.
        first_half: whether each 24 hours begin with the "night" at home or the "day" at work.
        covariates: a file, a DataFrame or a dict, or a list of them, with a column for each of
            the model's covariates. Columns `time` or `date`, `town` and `group` say where a row
            applies. A table without times may also give parameters by town or group.
        location: which rows of the covariates to take, if they have a column `location`.
        start: the date of day 0. It is needed for `day_of_year`, and for dates in the covariates
            or the schedule.
        by: which of "town" and "group" the table tells apart; by default both.
        observe: whether to draw the model's observations too.
        runs, first_run: how many runs to make, and the number of the first.
        seed: with a run's number, this alone decides its random stream.
        threads: how many threads to work on.

    Returns:
        Columns run, time, date, town and group where they apply, the residents in each
        compartment, the count of each transition since the previous row, the processes, the
        outputs, and the observations if asked for.
    """
    system = checked_system(spec_from(locals() | {"origin": origin_on(start)}))
    ensemble = Ensemble(runs, seed, threads, "", first_run)
    warn_of_the_step(system, ensemble)
    for warning in system.warnings():
        warnings.warn(warning, UserWarning, stacklevel=2)
    return run_whole(system, ensemble, observe)


def warn_of_the_step(system: System, ensemble: Ensemble) -> None:
    """For the caller of a public function. Runs that cannot be made are refused first."""
    system.require_feasible(ensemble.runs, ensemble.threads)
    if warning := step_warning(system):
        warnings.warn(warning, UserWarning, stacklevel=3)


def engine_for(
    system: System, recording: Recording, seed: int, study: str, is_calibrating: bool = False
) -> Engine:
    """A calibration tries thousands of parameter sets, most of which are far from the best."""
    if system.method == "ode":
        return Ode(system, recording, seed, study, is_calibrating)
    if system.population.town_names:
        return WithCommuters(system, recording, seed, study, is_calibrating)
    return (Gillespie if system.method == "exact" else BinomialSteps)(
        system, recording, seed, study
    )


def run_in_pieces(
    system: System, ensemble: Ensemble, most_runs: int, observe: bool = False
) -> Iterator["pd.DataFrame"]:
    """The table of `simulate`, at most so many runs at a time."""
    system.require_feasible(min(most_runs, ensemble.runs), ensemble.threads)
    system = with_step(system)
    for columns in columns_in_pieces(system, ensemble, most_runs, observe):
        yield as_table(columns, system)


def columns_in_pieces(
    system: System, ensemble: Ensemble, most_runs: int, observe: bool = False
) -> Iterator[Columns]:
    """The same without pandas, for a system whose step is settled."""
    require_few_events(system)
    tabulator, timeline = Tabulator(system, observe), system.timeline()
    engine = engine_for(system, tabulator.recording, ensemble.seed, ensemble.study)
    for part in ensemble.parts(most_runs):
        runs = np.arange(part.numbers.start, part.numbers.stop)
        counts = engine.run(timeline, runs, ensemble.threads)
        if counts.failures:
            raise counts.failures[min(counts.failures)]
        yield tabulator.columns(runs, counts, timeline, ensemble.seed)


def run_whole(system: System, ensemble: Ensemble, observe: bool = False) -> "pd.DataFrame":
    (table,) = run_in_pieces(system, ensemble, ensemble.runs, observe)
    return table
