"""How often the intervals of a calibration with a matrix hold the truth of generated outbreaks.

Each outbreak is calibrated on its own, and they take turns with national, regional and town data.
Exits with 1 if a share is more than four standard errors below what the interval claims.
"""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe import load_model
from epipipe.datasets.norway import load_norway
from epipipe.inference.calibration.calibrate import calibrate
from epipipe.inference.sampling.priors import Priors
from matrix_outbreaks import AHEAD, LEVELS, MODEL, SMALL_MATRIX, generate

CLAIMS = (0.5, 0.95)
FORECAST = f"onsets in the next {AHEAD} days"


def trial(number: int, matrix: Any, **effort: int) -> list[dict[str, Any]]:
    """A row for each parameter, and for the forecast if the calibration has converged."""
    level = LEVELS[number % len(LEVELS)]
    data, keywords, truth, later = generate(number, matrix, level)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        posterior = calibrate(MODEL, data, seed=number, **keywords | effort)
    draws = {name: posterior.draws[name] for name in truth}
    if posterior.converged:
        draws[FORECAST] = posterior.forecast(AHEAD, by=[]).groupby("run").onset.sum()
    priors = Priors(load_model(MODEL).priors)
    ranges = dict(zip(truth, np.ptp(priors.quantile([[0.025], [0.975]]), axis=0), strict=True))
    rows = []
    for name, values in draws.items():
        row = {"name": name, "level": level, "converged": posterior.converged}
        for claim in CLAIMS:
            low, high = values.quantile([(1 - claim) / 2, (1 + claim) / 2])
            row[f"in {claim:.0%}"] = low <= truth.get(name, later) <= high
        rows.append(row | {"width of the prior's": (high - low) / ranges.get(name, np.nan)})
    print(f"outbreak {number}:", *posterior.warnings, file=sys.stderr)
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=102, help="default: 102")
    parser.add_argument("--budget", type=int, default=2400, help="of each (default: 2400)")
    parser.add_argument("--effective-draws", type=int, default=150, help="default: 150")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--norway", type=Path, metavar="DATA_DIR", help="default: six towns")
    effort = vars(parser.parse_args())
    outbreaks, data_dir = effort.pop("outbreaks"), effort.pop("norway")
    if outbreaks < 1:
        parser.error("--outbreaks must be above 0")
    if data_dir and load_norway(data_dir).stand_in:
        parser.error(f"{data_dir} lacks Norway's matrix")
    matrix = load_norway(data_dir).counts if data_dir else SMALL_MATRIX
    table = pd.DataFrame(row for one in range(outbreaks) for row in trial(one, matrix, **effort))

    shares = table.groupby("name", sort=False).mean(numeric_only=True)
    by_level = table[table.name != FORECAST].groupby("level").mean(numeric_only=True)
    print((100 * pd.concat([shares, by_level])).round(1).to_string())
    print(f"per cent of {outbreaks} outbreaks; parameters count whether converged or not")
    errors = {claim: np.sqrt(claim * (1 - claim) / outbreaks) for claim in CLAIMS}
    return int(any(shares[f"in {one:.0%}"].min() < one - 4 * errors[one] for one in CLAIMS))


if __name__ == "__main__":
    sys.exit(main())
