"""The whole report from nothing, and a run with nothing to do."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from comparison import Agreement, Options, Row, Side, agree, take_turns
from epipipe.datasets.norway import load_norway
from epipipe.io.answers import read_answers
from epipipe.report.scorecard import failures
from epipipe.workflow.interpreter import plain_python
from rows.norway import REFERENCE_LOOPS, reference_side, statistics_of_table

SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
CORES, PLAIN_RUNS = 2, 20


def keep_to_two_cores() -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def snakemake(folder: Path, *arguments: str | Path) -> str:
    """Numba's and Matplotlib's caches are in the folder too, and so are empty at first."""
    caches = {name: str(folder / name) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    done = subprocess.run(
        [plain_python(), "-m", "snakemake", "-j", "8", *arguments],
        cwd=folder,
        env=os.environ | caches,
        preexec_fn=keep_to_two_cores,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stderr


def measure(options: Options) -> Iterator[Row]:
    counts = load_norway(options.data_dir).counts
    plain = {name: reference_side(counts, legacy) for name, legacy in REFERENCE_LOOPS.items()}
    half_of_the_plain_runs = options._replace(rounds=PLAIN_RUNS // 2)
    arguments = ("-s", SNAKEFILE, "--config", f"data_dir={options.data_dir.absolute()}")
    with TemporaryDirectory() as name, TemporaryDirectory() as other:
        folder = Path(name)
        whole = Side(lambda _: snakemake(folder, *arguments))
        take_turns(half_of_the_plain_runs, *plain.values())
        whole.run(0)
        take_turns(half_of_the_plain_runs, *plain.values())

        ours = statistics_of_table(
            pd.read_parquet(folder / "results/tfy4235/norway/normal.parquet")
        )
        passes = not failures(read_answers([folder / "reports/answers.json"]))
        for name, theirs in plain.items():
            same = Agreement(agree(theirs.sample, ours).holds and passes)
            work, against = "the whole report, 2 cores", f"{PLAIN_RUNS} plain Norway runs, {name}"
            yield Row(work, against, whole.seconds, sum(theirs.times), same, least=1)

        Path(other, "Snakefile").touch()
        idle, empty = Side(whole.work, repeats=2), Side(lambda _: snakemake(Path(other)), repeats=2)
        take_turns(options, idle, empty)
    same = Agreement(all("Nothing to be done" in log for log in idle.results + empty.results))
    yield Row("nothing to do", "an empty workflow", idle.seconds, empty.seconds, same, most=3)
