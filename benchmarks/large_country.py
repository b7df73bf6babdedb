"""Time and memory of `epipipe matrix` and `epipipe commuter` on a large made-up country.

usage: python benchmarks/large_country.py [--towns 20000] [--people 400000000] [--links 100]
"""

import argparse
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd


def country(towns: int, people: int, links: int) -> pd.DataFrame:
    """Towns on a ring. A third of the residents commute, most of them to a town nearby."""
    rng = np.random.default_rng(0)
    sizes = rng.lognormal(0, 1, towns)
    steps = np.append(0, np.unique(np.geomspace(1, towns - 1, links) + np.arange(links)) % towns)
    weights = 1 / np.arange(1, len(steps))
    shares = np.append(2 / 3, weights / weights.sum() / 3)
    home = np.repeat(np.arange(towns), len(steps))
    counts = np.ceil(np.outer(people * sizes / sizes.sum(), shares)).astype(int)
    work = (home + np.tile(steps.astype(int), towns)) % towns
    return pd.DataFrame({"from": home, "to": work, "count": counts.ravel()})


def prepare(path: Path, sizes: dict[str, int]) -> None:
    country(**sizes).to_csv(path, index=False)
    import_module("epipipe").simulate_commuter([[2]], exposed={0: 1}, days=1)


def measure(folder: str, *arguments: str) -> None:
    start = time.perf_counter()
    process = subprocess.Popen([Path(sys.executable).with_name("epipipe"), *arguments], cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"epipipe {arguments[0]} failed")
    megabytes = usage.ru_maxrss / 1000
    print(f"epipipe {arguments[0]}: {time.perf_counter() - start:.1f} s, {megabytes:,.0f} MB\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"towns": 20_000, "people": 400_000_000, "links": 100}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    with TemporaryDirectory() as folder:
        # Elsewhere, or the commands' peak memory would start from this process's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(prepare, Path(folder, "list.csv"), vars(parser.parse_args())).result()
        measure(folder, "matrix", "list.csv")
        measure(folder, "commuter", "list.csv", "--exposed=0=50", "--output=runs.parquet")


if __name__ == "__main__":
    main()
