"""The runs of a case that draws its parameters from a calibration."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe.calibrations.draws import drawn_runs, with_step_for_draws
from epipipe.errors import InputError
from epipipe.inference.calibration.posterior import load_posterior
from epipipe.scenarios.calibrated_case import CalibratedCase
from epipipe.scenarios.calibrated_inputs import prepare_calibrated
from epipipe.scenarios.prepared import Prepared


def calibrated_runs(
    settings: Mapping[str, Any], data_dir: str, path: str, runs: range, seed: int
) -> tuple[CalibratedCase, Prepared, Iterator[pd.DataFrame]]:
    """The runs come as pieces of `simulate`'s table. `path` holds the posterior."""
    case, posterior = CalibratedCase.model_validate(settings), load_posterior(Path(path))
    if not posterior.converged:
        raise InputError(
            f"the calibration {case.calibration} has not converged, so no scenario can draw from "
            f"it. {' '.join(posterior.warnings)} The target calibrations writes its report."
        )
    prepared, problem = prepare_calibrated(case, data_dir, posterior.problem)
    problem = with_step_for_draws(posterior, problem, case.days)
    typical = np.median(posterior.draws[list(problem.priors.names)], axis=0)
    setup = problem.setup_at(typical, days=case.days, by=case.reported_by, every=1)
    prepared = prepared._replace(setup=setup)
    size = prepared.setup.runs_per_piece(threads=1)
    shares = (runs[first : first + size] for first in range(0, len(runs), size))
    table = case.days, case.reported_by
    return case, prepared, (drawn_runs(posterior, problem, own, seed, *table) for own in shares)
