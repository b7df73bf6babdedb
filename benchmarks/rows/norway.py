"""The commuter model on Norway: against plain loops and epymorph, and against itself."""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numba
import numpy as np
import pandas as pd
from scipy import sparse

import epipipe
from baselines.commuter import simulate_reference
from comparison import Agreement, Options, Row, Side, agree, take_turns
from epipipe import SEIIaR, simulate_commuter
from epipipe.arrays import Floats, Ints
from epipipe.datasets.norway import load_norway
from epipipe.kernels.streams import Streams, make_streams, uniform

DAYS, DT, EXPOSED, TOWNS = 180, 0.1, 50, 356
REFERENCE_LOOPS = {"`np.random.binomial`": True, "`Generator.binomial`": False}  # whether legacy
STEP_BIAS = 0.03  # between Δt = 0.1 and 0.01
NOISE_AND_STEP = 0.05  # by which they change the peak
DAILY_COMMUTERS_BIAS = 0.15  # baselines/epymorph_norway.py explains it
EPYMORPH = Path(__file__).parents[1] / "baselines/epymorph_norway.py"


def simulate(matrix: Any, seed: int, **changes: Any) -> pd.DataFrame:
    """Each Norway in the matrix has its first cases in Oslo."""
    exposed = dict.fromkeys(range(0, matrix.shape[0], TOWNS), EXPOSED)
    return simulate_commuter(matrix, exposed=exposed, seed=seed, **{"dt": DT} | changes)


def statistics(infected: Ints) -> Ints:
    """For I + Ia [run, day, town]: the towns above 10 on days 60, 100 and 160, and the peak."""
    towns = (infected[:, [60, 100, 160]] > 10).sum(axis=2)
    return np.column_stack([towns, infected.sum(axis=2).max(axis=1)])


def statistics_of_table(table: pd.DataFrame) -> Ints:
    """Each Norway in it counts as a run."""
    infected = (table.I + table.Ia).to_numpy().reshape(table.run.nunique(), DAYS + 1, -1, TOWNS)
    return statistics(infected.swapaxes(1, 2).reshape(-1, DAYS + 1, TOWNS))


def our_side(matrix: Any, repeats: int, **changes: Any) -> Side:
    return Side(partial(simulate, matrix, **changes), statistics_of_table, repeats)


def reference_side(counts: Ints, legacy: bool) -> Side:
    loop = partial(simulate_reference, counts, EXPOSED, legacy=legacy)
    loop(1, DT, 0)  # compiling is not timed
    return Side(partial(loop, DAYS, DT), lambda infected: statistics(infected[None]))


def by_epymorph(python: Path, counts: Ints, seed: int) -> tuple[float, Ints]:
    with TemporaryDirectory() as folder:
        case, result = Path(folder, "case.npz"), Path(folder, "result.npz")
        settings = {"exposed": EXPOSED, "days": DAYS, "dt": DT, "runs": 1, "seed": seed}
        np.savez(case, counts=counts, **settings | asdict(SEIIaR()))
        subprocess.run([python, EPYMORPH, case, result], check=True)
        with np.load(result) as arrays:
            print(f"epymorph {arrays['version']}")
            return float(arrays["seconds"][0]), statistics(arrays["infected"])


def megabytes_of_a_process(matrix: Any) -> float:
    simulate(matrix, 0)
    return peak_megabytes()


def peak_megabytes() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux, getrusage would count the process that this one was started from.
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0]) / 1e6


@numba.njit  # type: ignore[untyped-decorator]
def draw(streams: Streams, count: int, buffer: Floats) -> None:
    for _ in range(count // len(buffer)):
        for i in range(len(buffer)):
            buffer[i] = uniform(streams[0])


def time_the_random_numbers(counts: Ints) -> None:
    """As many as a run takes from its generator, which counts them."""
    streams, buffer = make_streams(0, "", range(1)), np.empty(1000)
    with patch("epipipe.engines.engine.make_streams", return_value=streams):
        simulate(counts, 0)
    count = int(streams["counter"][0])
    draw(streams, count, buffer)
    start = time.perf_counter()
    draw(streams, count, buffer)
    print(f"a run's {count:,} uniform numbers alone take {time.perf_counter() - start:.4f} s")


def the_ode(options: Options, counts: Ints, stochastic: Side) -> Row:
    ode = Side(
        lambda _: epipipe.simulate(
            "seiiar", method="ode", matrix=counts, initial={"E": {0: EXPOSED}}
        ),
        statistics_of_table,
    )
    ode.work(0)  # compiling is not timed
    take_turns(options, ode)
    print(f"the ODE takes as long as {ode.seconds / stochastic.seconds:.0f} stochastic runs")
    peak, peaks = ode.sample[0, -1], stochastic.sample[:, -1]
    same = Agreement(bool(abs(peak / np.median(peaks) - 1) < NOISE_AND_STEP), NOISE_AND_STEP)
    return Row("the ODE on Norway's matrix", "a second", ode.seconds, 1, same, most=2, target=1)


def measure(options: Options) -> Iterator[Row]:
    counts = load_norway(options.data_dir).counts
    tenfold = sparse.block_diag([sparse.coo_array(counts)] * 10)
    time_the_random_numbers(counts)
    ours, fine, large = our_side(counts, 5), our_side(counts, 5, dt=0.01), our_side(tenfold, 3)
    reference = {name: reference_side(counts, legacy) for name, legacy in REFERENCE_LOOPS.items()}
    threads = [our_side(counts, 1, runs=100, threads=number) for number in (1, 2)]
    others = [*reference.values(), fine, large]
    take_turns(options, *(side for other in others for side in (ours, other)), *threads)

    work = f"one Norway run, Δt = {DT}"
    for name, theirs in reference.items():
        same, against = agree(theirs.sample, ours.sample), f"plain Numba, {name}"
        yield Row(work, against, ours.seconds, theirs.seconds, same, least=25, target=60)
    if options.epymorph:
        seconds, sample = by_epymorph(options.epymorph, counts, options.seed)
        same = agree(sample, ours.sample, DAILY_COMMUTERS_BIAS)
        yield Row(work, "epymorph", ours.seconds, seconds, same)
    else:
        print("epymorph is left out; for it, give --epymorph")

    same = agree(fine.sample, ours.sample, STEP_BIAS)
    yield Row("the same at Δt = 0.01", f"our Δt = {DT}", fine.seconds, ours.seconds, same, most=4)
    one, two = threads
    same = Agreement(np.array_equal(one.sample, two.sample))
    yield Row("100 Norway runs, 2 threads", "our 1 thread", two.seconds, one.seconds, same, 1.5)

    yield the_ode(options, counts, ours)

    work = f"{tenfold.shape[0]:,} towns, {tenfold.sum() / 1e6:.0f} million people"
    same = agree(large.sample, ours.sample)
    yield Row(work, "our Norway run", large.seconds, ours.seconds, same, most=16, target=12)
    with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
        megabytes = fresh_process.apply(megabytes_of_a_process, [tenfold])
    yield Row("its peak memory", "the limit", megabytes, 1500, same, most=1, unit="MB")
