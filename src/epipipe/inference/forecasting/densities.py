"""Each parameter's prior and posterior density, on one grid."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epipipe.inference.sampling.priors import Priors

BINS = 60


def densities(draws: pd.DataFrame, names: Sequence[str], priors: Priors) -> pd.DataFrame:
    """The columns parameter, low, high (of a bin), prior and posterior. A definition has no prior.

    The grid reaches beyond the posterior by its own width, as far as the prior does.
    """
    reach = dict(zip(priors.names, priors.quantile([[0.002], [0.998]]).T, strict=True))
    tables = []
    for name in names:
        values = draws[name].to_numpy(dtype=float)
        values = values[np.isfinite(values)]
        low, high = np.quantile(values, [0.002, 0.998]) if len(values) else (0, 0)
        if np.isclose(low, high, rtol=1e-12, atol=0):  # it is the same in all draws
            continue
        least, most = reach.get(name, (low, high))
        ends = np.clip(least, 2 * low - high, low), np.clip(most, high, 2 * high - low)
        edges = np.linspace(*ends, (BINS if name in reach else BINS // 2) + 1)
        table: dict[str, object] = {"parameter": name, "low": edges[:-1], "high": edges[1:]}
        middles = (edges[:-1] + edges[1:]) / 2
        table["prior"] = priors.density(name, middles) if name in reach else np.nan
        table["posterior"] = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)
