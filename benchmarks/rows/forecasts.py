"""A season of influenza forecasts, as config/flusight.yaml asks for it."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from comparison import Agreement, Options, Row
from rows.pipeline import ROOT, python, snakemake

LIMIT = 900  # seconds


def measure(options: Options) -> Iterator[Row]:
    if not (options.data_dir / "flusight").is_dir():
        print("the season of forecasts is left out; fetch_data gets its files")
        return
    with TemporaryDirectory() as folder:
        start, config = time.perf_counter(), ("--configfile", ROOT / "config/flusight.yaml")
        python(ROOT, Path(folder), *snakemake(ROOT, options), *config, "--", "forecasts")
        seconds = time.perf_counter() - start
        quantiles = pd.read_csv(Path(folder, "reports/forecasts/flusight/quantiles.csv"), dtype=str)
    work = f"{quantiles.groupby(['origin', 'location']).ngroups:,} forecasts, 2 cores"
    yield Row(work, "the limit", seconds, LIMIT, Agreement(None), most=1)
