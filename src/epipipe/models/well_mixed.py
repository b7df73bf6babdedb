"""Runs a built-in model in one population, for the functions that have arguments of their own."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epipipe.models import checks
from epipipe.models.declared.loading import built_in
from epipipe.models.declared.population import Population, one_town
from epipipe.models.declared.running import run_whole
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.values import the_same_everywhere
from epipipe.models.ensemble import Ensemble


def run_well_mixed(
    name: str,
    start: Sequence[int],
    parameters: Mapping[str, float],
    days: int,
    dt: float,
    ensemble: Ensemble,
) -> pd.DataFrame:
    """Columns run, time and the compartments, by the chain-binomial method."""
    setup = Setup(
        built_in(name),
        "binomial",
        Population(one_town([sum(start)], is_whole=True)),
        np.reshape(start, (-1, 1)),
        the_same_everywhere(parameters),
        checks.whole_number("days", days),
        1 / checks.steps_per_day(dt),
        has_transition_columns=False,
    )
    return run_whole(setup, ensemble)
