"""Forecasts a season of CDC's FluSight hub as it was known each week, beside the hub's own scores.

FOLDER has locations.csv, and versions_SEASON.parquet, truth_SEASON.csv and scores_SEASON.csv.
"""

import argparse
import time
import warnings
from pathlib import Path

import pandas as pd

from epipipe import forecast

SCORES = ["wis", "wis_log", "coverage_50", "coverage_95"]


def beside_the_hub(ours: pd.DataFrame, file: Path) -> pd.DataFrame:
    """The mean scores of each model, on the forecasts that the hub's file has too."""
    hub = pd.read_csv(file, dtype={"location": str}, parse_dates=["reference_date"])
    hub = hub.rename(columns={"in50": "coverage_50", "in95": "coverage_95"})
    hub["origin"], hub["horizon"] = hub.reference_date - pd.Timedelta(days=7), hub.horizon + 1
    task = ["origin", "location", "horizon"]
    for _, own in hub.groupby("model"):
        ours = ours.merge(own[task])
    naive = ours[task].assign(wis=ours.baseline_wis, wis_log=ours.baseline_wis_log)
    tables = [ours.assign(model="ours"), naive.assign(model="our baseline"), hub.merge(ours[task])]
    means = pd.concat(tables).groupby("model", sort=False)[SCORES].mean().astype(float)
    for name in ("wis", "wis_log"):
        means[f"{name} / ensemble's"] = means[name] / means[name]["FluSight-ensemble"]
    return means.assign(forecasts=len(ours))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("season", help="such as 2024-25")
    parser.add_argument("--model", default="influenza")
    parser.add_argument("--set", nargs="*", default=[], metavar="NAME=VALUE")
    parser.add_argument("--every", type=int, default=1, help="takes every nth location")
    parser.add_argument("--particles", type=int)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    folder, season = options.folder, options.season
    locations = pd.read_csv(folder / "locations.csv", dtype=str).query("location != 'US'")
    warnings.filterwarnings("ignore", "The table of locations leaves out")
    began = time.perf_counter()
    found = forecast(
        options.model,
        folder / f"versions_{season}.parquet",
        locations=locations[:: options.every],
        origins="all",
        parameters={name: float(x) for name, x in (one.split("=") for one in options.set)},
        particles=options.particles,
        threads=options.threads,
    )
    print(f"{found}, {len(found.failures)} failed, in {time.perf_counter() - began:.0f} s")
    ours = found.scores(folder / f"truth_{season}.csv")
    print(beside_the_hub(ours, folder / f"scores_{season}.csv").round(3).to_string())


if __name__ == "__main__":
    main()
