"""Simulates a declared model."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from epipipe.io.contacts import oriented_contacts
from epipipe.models.declared.arguments import set_up
from epipipe.models.declared.loading import Source, load_model
from epipipe.models.declared.running import run_in_pieces, warn_of_the_step
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.step import with_step
from epipipe.models.ensemble import Ensemble
from epipipe.models.parameters import Half
from epipipe.simulation.observing import Observer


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
    by: Sequence[str] | None = None,
    observe: bool = False,
    runs: int = 1,
    seed: int = 0,
    threads: int = 1,
    first_run: int = 0,
) -> pd.DataFrame:
    """Simulate a compartment model. docs/declaring.md has the details, and examples.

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
        by: which of "town" and "group" the table tells apart; by default both.
        observe: whether to draw the model's observations too.
        runs, first_run: how many runs to make, and the number of the first.
        seed: with a run's number, this alone decides its random stream.
        threads: how many threads to work on.

    Returns:
        Columns run, time, town and group where they apply, the residents in each compartment, the
        count of each transition since the previous row, and the observations if asked for.
    """
    setup = set_up(
        load_model(model),
        method=method,
        parameters=parameters,
        initial=initial,
        days=days,
        dt=dt,
        every=every,
        matrix=matrix,
        groups=groups,
        contacts=oriented_contacts(contacts, groups, contact_rows, "keyword"),
        commuting_groups=commuting_groups,
        schedule=schedule,
        first_half=first_half,
        by=by,
    )
    ensemble = Ensemble(runs, seed, threads, "", first_run)
    warn_of_the_step(setup, ensemble)
    for warning in setup.warnings():
        warnings.warn(warning, UserWarning, stacklevel=2)
    (table,) = simulate_in_pieces(setup, ensemble, ensemble.runs, observe)
    return table


def simulate_in_pieces(
    setup: Setup, ensemble: Ensemble, most_runs: int, observe: bool = False
) -> Iterator[pd.DataFrame]:
    """The table of `simulate`, at most so many runs at a time."""
    setup = with_step(setup)  # which decides when a change takes effect, for the observations too
    observer = Observer(setup, ensemble.seed) if observe else None
    for table in run_in_pieces(setup, ensemble, most_runs):
        yield observer.added_to(table) if observer else table
