"""Holds this checkout's seeded results and times against another's, such as before a change.

Exits with 1 if a result differs, or if a case has become more than 5 % slower.
"""

import argparse
import os
import pickle
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from comparison import Agreement, Row, as_table

HERE = Path(__file__).parent
ODE_TOLERANCE, MOST_SLOWDOWN = 1e-4, 1.05


def recorded(checkout: Path, words: list[str]) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        command = [sys.executable, str(HERE / "seeded_cases.py"), f"{folder}/record", *words]
        variables = {"PYTHONPATH": str(checkout.absolute() / "src")}
        subprocess.run(command, env=os.environ | variables, check=True)
        return dict(pickle.loads(Path(folder, "record").read_bytes()))


def are_same(ours: list[pd.DataFrame], theirs: list[pd.DataFrame], tolerance: float) -> bool:
    try:
        for one, other in zip(ours, theirs, strict=True):
            pd.testing.assert_frame_equal(one, other, rtol=tolerance, atol=tolerance / 100)
    except AssertionError as difference:
        print(str(difference)[:400])
        return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the other one, as `git worktree add` makes it")
    parser.add_argument("words", nargs="*", help="take only the cases with these in their names")
    parser.add_argument("--rounds", type=int, default=3, help="turns of each side (default: 3)")
    given = parser.parse_args()
    if not (given.checkout / "src/epipipe").is_dir():
        parser.error(f"{given.checkout} is no checkout of epipipe")
    turns = [
        [recorded(one, given.words) for one in (HERE.parent, given.checkout)]
        for _ in range(given.rounds)
    ]
    rows = []
    for name in turns[0][0]:
        # Other work on the machine can only add time, so the shortest is the best estimate.
        ours, theirs = (np.min([min(turn[side][name][1]) for turn in turns]) for side in (0, 1))
        tolerance = ODE_TOLERANCE if "ODE" in name else 0
        same = are_same(turns[0][0][name][0], turns[0][1][name][0], tolerance)
        agreement = Agreement(same, tolerance)
        rows.append(Row(name, str(given.checkout), ours, theirs, agreement, most=MOST_SLOWDOWN))
    print(as_table(rows))
    return 0 if all(row.same.holds and row.is_met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
