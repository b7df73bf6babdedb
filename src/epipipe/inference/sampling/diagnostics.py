"""Rank-normalised split R-hat and effective sample sizes (Vehtari et al. 2021), by ArviZ."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from epipipe.arrays import Floats

TAILS = (0.05, 0.95)


def effective_sizes(draws: Floats) -> tuple[float, float]:
    """In the bulk and in the tails, of draws[chain, draw]."""
    bulk = array_stats.ess(draws, method="bulk")
    return float(bulk), float(array_stats.ess(draws, method="tail", prob=TAILS))


def can_be_diagnosed(draws: Floats) -> bool:
    """ArviZ would count every draw of a constant as effective."""
    return bool(draws.shape[1] >= 4 and np.isfinite(draws).all() and draws.min() < draws.max())


def diagnose(quantities: Mapping[str, Floats]) -> pd.DataFrame:
    """A row for each quantity's draws[chain, draw], which is NaN if they do not vary."""
    rows = np.full((len(quantities), 3), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):  # a chain may be constant
        for row, draws in zip(rows, quantities.values(), strict=True):
            if can_be_diagnosed(draws):
                row[:] = array_stats.rhat(draws), *effective_sizes(draws)
    names = pd.Index(list(quantities), name="parameter")
    return pd.DataFrame(rows, index=names, columns=["r_hat", "ess_bulk", "ess_tail"])
