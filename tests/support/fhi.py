"""A generated epidemic in a small Norway, written as the files that the study of 2020 reads."""

import numpy as np
import pandas as pd
import yaml

from epipipe import simulate
from epipipe.datasets.fhi import ADMISSIONS, CASES, POPULATIONS
from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway import NORWAY_MATRIX
from support.pipeline import ROOT

CONFIG = ROOT / "config/norway_2020.yaml"
STUDY = yaml.safe_load(CONFIG.read_text())["calibrations"]["norway_2020"]
CODES = municipalities().codes
RESIDENTS = np.array([700_000] + [700] * (len(CODES) - 1))
TRUTH = {"R_before": 2.8, "R_after": 0.7, "change_day": 25, "imports": 1200}
PEOPLE = {"population": int(RESIDENTS.sum())}


def write_files(folder):
    """Ten people of each town work in Oslo. The rows for the nation must not be taken for towns."""
    counts = np.diag(RESIDENTS // 2)
    counts[1:, 0] = 10
    np.savetxt(folder / NORWAY_MATRIX.name, counts, fmt="%d", delimiter=",")
    towns = _rows("municip", CODES[::-1], "1900-01-01", pop=RESIDENTS[::-1])
    nation = _rows("nation", [""], "1900-01-01", pop=RESIDENTS.sum())
    pd.concat([towns, nation]).to_csv(folder / POPULATIONS.name, index=False)

    how = {"parameters": TRUTH | PEOPLE, "days": 150, "method": "tau_leap", "dt": 0.1}
    run = simulate(STUDY["model"], observe=True, **how).iloc[4:]
    dates = pd.Timestamp(STUDY["start"]) + pd.to_timedelta(run.time, unit="D")
    admitted = _rows("nation", [""], dates, n_hospital_main_cause=run.admissions)
    admitted.to_csv(folder / ADMISSIONS.name, index=False)
    cases = [
        _rows("county", [code], dates, n=run.onset // 20, location_name=f"County {code}")
        for code in sorted({code[:2] for code in CODES})
    ]
    pd.concat(cases).to_csv(folder / CASES.name, index=False)
    return folder


def _rows(level, codes, date, **columns):
    places = [level + code for code in codes]
    places = places if isinstance(date, str) else places[0]
    return pd.DataFrame({"granularity_geo": level, "location_code": places, "date": date} | columns)
