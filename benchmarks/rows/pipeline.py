"""What users wait for: the whole report, a first and a later command, and a run with no work."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np
import pandas as pd

from comparison import Agreement, Options, Row, Side, agree, take_turns
from epipipe.datasets.norway import load_norway
from epipipe.io.outputs import read_answers
from epipipe.pipeline.interpreter import plain_python
from epipipe.report.scorecard import failures
from rows.norway import statistics_of_table

ROOT = Path(__file__).parents[2]
CORES = 2
EPIPIPE = ("-c", "from epipipe.cli.main import main; main()")
NORWAY_TABLE = "results/tfy4235/norway/normal.parquet"
EARLIER = "release 0.1"


def keep_to_two_cores() -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def python(checkout: Path, folder: Path, *arguments: str | Path) -> str:
    """Numba's and Matplotlib's caches are in the folder."""
    variables = {name: str(folder / name) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    done = subprocess.run(
        [plain_python(), *arguments],
        cwd=folder,
        env=os.environ | variables | {"PYTHONPATH": str(checkout / "src")},
        preexec_fn=keep_to_two_cores,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stderr


def from_nothing(checkout: Path, scratch: Path, *arguments: str | Path) -> Side:
    """Each result is the new folder that it ran in."""

    def work(_seed: int) -> Path:
        python(checkout, folder := Path(mkdtemp(dir=scratch)), *arguments)
        return folder

    python(checkout, scratch, "-m", "compileall", "-q", checkout / "src")  # as an install has done
    return Side(work)


def again(checkout: Path, folder: Path, *arguments: str | Path) -> Side:
    python(checkout, folder, *arguments)
    return Side(lambda _: python(checkout, folder, *arguments), repeats=3)


def snakemake(checkout: Path, options: Options) -> list[str | Path]:
    data = f"data_dir={options.data_dir.absolute()}"
    return ["-m", "snakemake", "-j", "8", "-s", checkout / "Snakefile", "--config", data]


def measure(options: Options) -> Iterator[Row]:
    if not options.earlier:
        print("the waits are left out; for them, give --earlier")
        return
    checkouts = ROOT, options.earlier.absolute()
    with TemporaryDirectory() as scratch:
        yield from commands(options, checkouts, Path(scratch))
        yield from whole_report(options, checkouts, Path(scratch))


def commands(options: Options, checkouts: Sequence[Path], scratch: Path) -> Iterator[Row]:
    np.savetxt(matrix := scratch / "norway.csv", load_norway(options.data_dir).counts, "%d", ",")
    command = (*EPIPIPE, "commuter", str(matrix), "--exposed", "0=50")
    take_turns(options, *(cold := [from_nothing(one, scratch, *command) for one in checkouts]))
    work, (ours, theirs) = "the first `epipipe commuter`, with compiling", cold
    yield Row(work, EARLIER, ours.seconds, theirs.seconds, Agreement(None), most=1.5, target=0.7)

    ours, theirs = (again(one, scratch, *EPIPIPE, "simulate", "sir") for one in checkouts)
    take_turns(options, ours, theirs)
    work = "`epipipe simulate sir`, once compiled"
    yield Row(work, EARLIER, ours.seconds, theirs.seconds, Agreement(None), most=1.1, target=0.6)


def whole_report(options: Options, checkouts: Sequence[Path], scratch: Path) -> Iterator[Row]:
    ours, theirs = (from_nothing(one, scratch, *snakemake(one, options)) for one in checkouts)
    take_turns(options._replace(rounds=min(options.rounds, 2)), ours, theirs)
    folders = folder, _ = ours.results[0], theirs.results[0]
    norway = (statistics_of_table(pd.read_parquet(one / NORWAY_TABLE)) for one in folders[::-1])
    passes = not failures(read_answers([folder / "reports/answers.json"]))
    same = Agreement(agree(next(norway), next(norway)).holds and passes)
    work = "the whole report, 2 cores"
    yield Row(work, EARLIER, ours.seconds, theirs.seconds, same, most=1.1, target=0.8)

    (scratch / "Snakefile").touch()
    idle = again(ROOT, folder, *snakemake(ROOT, options))
    empty = again(ROOT, scratch, "-m", "snakemake", "-j", "8")
    take_turns(options, idle, empty)
    same = Agreement(all("Nothing to be done" in log for log in idle.results + empty.results))
    yield Row("nothing to do", "an empty workflow", idle.seconds, empty.seconds, same, most=3)
