"""The range that holds most runs of an ensemble. Figures use it, so it does without SciPy."""

import pandas as pd

LOW, HIGH = BAND = (0.025, 0.975)  # the middle 95 % of the runs


def band(values: pd.Series, time: pd.Series) -> pd.DataFrame:
    """For each time, the mean and the range that holds the middle 95 % of the runs."""
    by_time = values.groupby(time)
    columns = {
        "mean": by_time.mean(),
        "low": by_time.quantile(LOW),
        "high": by_time.quantile(HIGH),
    }
    return pd.DataFrame(columns).reset_index()
