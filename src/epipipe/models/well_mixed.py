"""Sets up a built-in model in one population, for the functions with arguments of their own."""

from collections.abc import Mapping, Sequence

import numpy as np

from epipipe.models import checks
from epipipe.models.declared.loading import built_in
from epipipe.models.declared.population import Population, one_town
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.values import the_same_everywhere
from epipipe.models.step import LONGEST_STEP, method_for


def well_mixed(
    name: str,
    start: Sequence[int],
    parameters: Mapping[str, float],
    days: int,
    dt: float | None,
) -> Setup:
    """Its table has the columns run, time and the compartments."""
    return Setup(
        built_in(name),
        method_for("binomial", dt),
        Population(one_town([sum(start)], is_whole=True)),
        np.reshape(start, (-1, 1)),
        the_same_everywhere(parameters),
        checks.whole_number("days", days),
        1 / checks.steps_per_day(LONGEST_STEP if dt is None else dt),
        has_transition_columns=False,
        step="open" if dt is None else "given",
    )
