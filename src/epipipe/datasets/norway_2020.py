"""Norway's spring of 2020, from the files in data_dir. A real epidemic gets no synthetic data."""

from pathlib import Path

import numpy as np
import pandas as pd

from epipipe.datasets.fhi import ADMISSIONS, CASES, FHI_FILES, POPULATIONS
from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway import NORWAY_MATRIX, load_norway
from epipipe.errors import InputError
from epipipe.io.published import REMEDY, Published
from epipipe.system.matrix import Matrix

FILES = (NORWAY_MATRIX, *FHI_FILES)
LAST_DAY = "2020-06-30"
LAST_EARLY_DAY = "2020-03-12"  # the lockdown, which comes before the origin of every forecast


def require_files(data_dir: Path) -> None:
    if missing := [file for file in FILES if not file.find(data_dir)]:
        listed = "".join(f"\n  {file.name} ({file.holds})" for file in missing)
        raise InputError(
            f"norway_2020 is a real epidemic and gets no synthetic data. {data_dir.absolute()} "
            f"lacks:{listed}\nDownload them with `./run snakemake -j 1 fetch_data` (or `epipipe "
            "run fetch_data`), or give a data_dir that has them."
        )


def admissions(data_dir: Path) -> pd.DataFrame:
    """[date, admissions] of the whole country, with COVID-19 as the main cause."""
    rows = _read(ADMISSIONS, data_dir, "nation", "n_hospital_main_cause")
    # A blank day before the first tells a calibration that this count too covers one day only.
    blank = pd.DataFrame({"date": [rows.date.min() - pd.Timedelta(days=1)]})
    return pd.concat([blank, rows[["date"]].assign(admissions=rows["count"])], ignore_index=True)


def county_cases(data_dir: Path) -> pd.DataFrame:
    """[code, county, date, cases]. A municipality's code begins with that of its county."""
    rows = _read(CASES, data_dir, "county", "n", "location_name")
    names = {"location_name": "county", "count": "cases"}
    return rows.rename(columns=names)[["code", "county", "date", "cases"]]


def import_weights(data_dir: Path) -> pd.DataFrame:
    """[town, import_weight]: its county's early confirmed cases per person, over the country's."""
    towns, cases = _towns(data_dir), county_cases(data_dir)
    county = towns.code.str[:2]
    early = cases[cases.date <= LAST_EARLY_DAY].groupby("code").cases.sum()
    if set(early.index) != set(county) or not early.any():
        raise InputError(
            f"{data_dir / CASES.name} does not hold {CASES.holds} up to {LAST_EARLY_DAY}. {REMEDY}"
        )
    people = towns["count"].groupby(county).sum()
    weights = (early / early.sum()) / (people / people.sum())
    return pd.DataFrame({"town": municipalities().labels, "import_weight": county.map(weights)})


def whole_population(data_dir: Path) -> Matrix:
    """The commuter matrix, in which all other residents stay in their municipality."""
    rows, places, path = _towns(data_dir), municipalities(), data_dir / POPULATIONS.name
    counts = load_norway(data_dir).counts.copy()
    np.fill_diagonal(counts, 0)
    staying = rows["count"].to_numpy() - counts.sum(axis=1)
    if staying.min() < 0:
        town = places.names[staying.argmin()]
        raise InputError(f"{path}: {town} has fewer people than commuters. {REMEDY}")
    np.fill_diagonal(counts, staying)
    return Matrix(counts, places.labels, "Norway's municipalities, with all their residents")


def _towns(data_dir: Path) -> pd.DataFrame:
    """Their code and their count of residents, in the order of the matrix."""
    rows, codes = _read(POPULATIONS, data_dir, "municip", "pop"), municipalities().codes
    if sorted(rows.code) != list(codes):
        path = data_dir / POPULATIONS.name
        raise InputError(f"{path} does not list Norway's {len(codes)} towns. {REMEDY}")
    return rows.sort_values("code", ignore_index=True)


def _read(file: Published, data_dir: Path, level: str, count: str, *others: str) -> pd.DataFrame:
    """The rows of one geographical level up to the last day, with the columns code and count."""
    require_files(data_dir)
    path, columns = data_dir / file.name, ["granularity_geo", "location_code", "date", count]
    try:
        table = pd.read_csv(path, usecols=[*columns, *others], dtype=str)
        table["date"] = pd.to_datetime(table.date, format="%Y-%m-%d")
        table = table[(table.granularity_geo == level) & (table.date <= LAST_DAY)]
        table = table.assign(count=table[count].astype("int64"))
    except (OSError, ValueError, OverflowError) as cause:
        reason = str(cause).partition(". ")[0]  # pandas goes on with advice for programmers
        raise InputError(f"cannot read {file.holds} from {path}: {reason}. {REMEDY}") from None
    if table.empty or (table["count"] < 0).any():
        raise InputError(f"{path} does not hold {file.holds} up to {LAST_DAY}. {REMEDY}")
    return table.assign(code=table.location_code.str.removeprefix(level)).reset_index(drop=True)
