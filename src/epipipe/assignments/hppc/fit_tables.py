"""A fit as tables, and back."""

import pandas as pd

from epipipe.classic.fit_result import Fit, Interval
from epipipe.io.tables import Tables

NOT_KEPT = ("observed", "reported", "time_unit", "read_as")  # the assignment fits only prevalence


def fit_to_tables(fit: Fit) -> dict[str, pd.DataFrame]:
    tables = {name: v for name, v in vars(fit).items() if isinstance(v, pd.DataFrame)}
    rates = {name: v for name, v in vars(fit).items() if isinstance(v, Interval)}
    rest = {name: v for name, v in vars(fit).items() if name not in [*tables, *rates, *NOT_KEPT]}
    intervals = pd.DataFrame([{"name": name, **one._asdict()} for name, one in rates.items()])
    return tables | {"intervals": intervals, "details": pd.DataFrame([rest])}


def fit_from_tables(tables: Tables) -> Fit:
    rates = {name: Interval(*ends) for name, *ends in tables["intervals"].itertuples(index=False)}
    fields = tables["details"].iloc[0].to_dict() | rates
    fields |= {name: tuple(fields[name]) for name in ("inferred", "warnings")}
    return Fit(**fields, curve=tables["curve"], residuals=tables["residuals"])
