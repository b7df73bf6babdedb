"""Prints workflow/costs.csv from the logs of finished runs: the most that each rule took.

usage: ./run python benchmarks/costs.py FOLDER... > workflow/costs.csv
"""

import sys
from pathlib import Path

import pandas as pd

from epipipe.execution.log import USAGE


def main() -> None:
    logs = [log for folder in sys.argv[1:] for log in Path(folder, "logs").rglob("*.log")]
    rows = [row for log in logs for row in USAGE.findall(log.read_text("utf-8"))]
    if not rows:
        sys.exit(__doc__)
    table = pd.DataFrame(rows, columns=["rule", "seconds", "mb"]).set_index("rule").astype(float)
    table.groupby("rule").max().round(1).to_csv(sys.stdout, float_format="%g")


if __name__ == "__main__":
    main()
