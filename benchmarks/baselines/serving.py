"""Times a peer in an environment of its own: `python -m baselines.MODULE PEER IN.npz OUT.npz`.

That environment needs no epipipe. IN holds the `seeds` and the rest of the case. OUT gets `seconds`
and `results`, with one entry for each seed, and the peer's `version`. Compiling is never timed.
"""

import os
import sys
from collections.abc import Callable, Mapping
from importlib.metadata import version
from time import perf_counter
from typing import Any

import numpy as np

Case = dict[str, Any]
Work = Callable[[int], Any]


def serve(peers: Mapping[str, tuple[str, Callable[[Case], Work]]]) -> None:
    """Each peer has the name of its package, and a function that sets its work up."""
    if len(sys.argv) != 4 or sys.argv[1] not in peers:
        sys.exit(f"arguments: {'|'.join(peers)} IN.npz OUT.npz")
    peer, source, target = sys.argv[1:]
    if hasattr(os, "sched_setaffinity"):  # JAX counts the processors when it makes its first array
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with np.load(source) as arrays:
        case = dict(arrays)
    package, prepare = peers[peer]
    work = prepare(case)
    work(0)
    seconds, results = [], []
    for seed in case["seeds"]:
        start = perf_counter()
        results.append(work(int(seed)))
        seconds.append(perf_counter() - start)
    np.savez(target, seconds=seconds, results=results, version=f"{package} {version(package)}")
