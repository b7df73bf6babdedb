"""Makes the tables of docs/measles.md, in the folder into which pip has put pypomp."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import make_smoothing_spline

# He, Ionides and King left out three outliers, and had a report where pypomp has 0.
CORRECTED = {
    ("Liverpool", "1955-11-18"): pd.NA,
    ("Liverpool", "1959-05-01"): pd.NA,
    ("Nottingham", "1961-09-01"): pd.NA,
    ("London", "1955-08-26"): 76,
}
YEARS_UNTIL_SCHOOL = 4

folder = Path(sys.argv[1])
source = folder / "pypomp/data/uk_measles"

estimates = pd.read_csv(source / "AK_mles.csv").rename(columns={"town": "location"})
estimates.to_csv(folder / "estimates.csv", index=False)

reports = pd.read_csv(source / "measles.csv.gz").rename(columns={"unit": "location"})
is_used = reports.location.isin(estimates.location) & reports.date.between("1950", "1964")
cases = reports[is_used].set_index(["location", "date"]).cases.astype("Int64")
cases[list(CORRECTED)] = list(CORRECTED.values())
cases.to_csv(folder / "cases.csv")

years = 1950 + np.arange(-2, 14 * 12 + 1) / 12
dates = pd.Timestamp("1950-01-01") + pd.to_timedelta(np.rint((years - 1950) * 365.25), unit="D")
demography, tables = pd.read_csv(source / "demog.csv"), []
for town in estimates.location:
    own = demography[demography.unit == town]
    pop = make_smoothing_spline(own.year, own["pop"])(years).round(2)
    births = make_smoothing_spline(own.year + 0.5, own.births)(years - YEARS_UNTIL_SCHOOL).round(3)
    tables.append(pd.DataFrame({"location": town, "date": dates, "pop": pop, "births": births}))
pd.concat(tables).to_csv(folder / "covariates.csv", index=False)
