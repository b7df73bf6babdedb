"""The whole report and a first command with empty caches, and a run with nothing to do."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np
import pandas as pd

from comparison import Agreement, Options, Row, Side, agree, take_turns
from epipipe.datasets.norway import load_norway
from epipipe.io.outputs import read_answers
from epipipe.pipeline.interpreter import plain_python
from epipipe.report.scorecard import failures
from rows.norway import REFERENCE_LOOPS, reference_side, statistics_of_table

ROOT = Path(__file__).parents[2]
CORES, PLAIN_RUNS = 2, 20
EPIPIPE = ("-c", "from epipipe.cli.main import main; main()")
NORWAY_TABLE = "results/tfy4235/norway/normal.parquet"


def keep_to_two_cores() -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def python(folder: Path, *arguments: str | Path) -> str:
    """Numba's and Matplotlib's caches are in the folder."""
    variables = {name: str(folder / name) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    done = subprocess.run(
        [plain_python(), *arguments],
        cwd=folder,
        env=os.environ | variables | {"PYTHONPATH": str(ROOT / "src")},
        preexec_fn=keep_to_two_cores,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stderr


def from_nothing(scratch: Path, *arguments: str | Path) -> Side:
    """Each result is the new folder that it ran in."""

    def work(_seed: int) -> Path:
        python(folder := Path(mkdtemp(dir=scratch)), *arguments)
        return folder

    python(scratch, "-m", "compileall", "-q", ROOT / "src")  # as an install has done
    return Side(work)


def snakemake(options: Options) -> list[str | Path]:
    data = f"data_dir={options.data_dir.absolute()}"
    return ["-m", "snakemake", "-j", "8", "-s", ROOT / "Snakefile", "--config", data]


def measure(options: Options) -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        yield first_result(options, Path(scratch))
        yield from whole_report(options, Path(scratch))


def first_result(options: Options, scratch: Path) -> Row:
    np.savetxt(matrix := scratch / "norway.csv", load_norway(options.data_dir).counts, "%d", ",")
    command = (*EPIPIPE, "commuter", str(matrix), "--exposed", "0=50")
    cold = from_nothing(scratch, *command)
    warm = Side(lambda _: python(cold.results[-1], *command))
    take_turns(options, cold, warm)
    work = "first result of `epipipe commuter`, cold cache"
    return Row(work, "the same again", cold.seconds, warm.seconds, Agreement(None))


def whole_report(options: Options, scratch: Path) -> Iterator[Row]:
    counts, work = load_norway(options.data_dir).counts, "the whole report, 2 cores"
    plain = {name: reference_side(counts, legacy) for name, legacy in REFERENCE_LOOPS.items()}
    half_of_the_plain_runs = options._replace(rounds=PLAIN_RUNS // 2)
    whole = from_nothing(scratch, *snakemake(options))
    take_turns(half_of_the_plain_runs, *plain.values())
    take_turns(options, whole)
    take_turns(half_of_the_plain_runs, *plain.values())

    folder = whole.results[0]
    ours = statistics_of_table(pd.read_parquet(folder / NORWAY_TABLE))
    passes = not failures(read_answers([folder / "reports/answers.json"]))
    for name, side in plain.items():
        same = Agreement(agree(side.sample, ours).holds and passes)
        against = f"{PLAIN_RUNS} plain Norway runs, {name}"
        yield Row(work, against, whole.seconds, sum(side.times), same, least=1)

    (scratch / "Snakefile").touch()
    idle = Side(lambda _: python(folder, *snakemake(options)), repeats=2)
    empty = Side(lambda _: python(scratch, "-m", "snakemake", "-j", "8"), repeats=2)
    take_turns(options, idle, empty)
    same = Agreement(all("Nothing to be done" in log for log in idle.results + empty.results))
    yield Row("nothing to do", "an empty workflow", idle.seconds, empty.seconds, same, most=3)
