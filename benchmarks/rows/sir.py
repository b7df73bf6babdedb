"""The stochastic SIR model: whole outbreaks, and the probability that they die out."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np

from baselines.sir import by_reference_loop, reference_outcomes
from baselines.sir_peers import by_epydemix, by_rebop
from comparison import Options, Row, Side, agree, take_turns
from epipipe import simulate_sir
from epipipe.arrays import Ints
from epipipe.classic.stochastic import simulate_outcomes

N, FIRST_CASES, BETA, TAU, DAYS, DT, RUNS = 100_000, 10, 0.25, 10, 180, 0.1, 1000
STARTS, TAKEOFF, RUNS_A_START = range(1, 11), 23, 100_000  # as in the default config
STEP_BIAS = 0.02  # between Δt = 0.1 and continuous time


def by_epipipe(
    S: int, I: int, beta: float, tau: float, days: int, dt: float, runs: int, seed: int
) -> Ints:
    table = simulate_sir(S, I, beta=beta, tau=tau, days=days, dt=dt, runs=runs, seed=seed)
    return np.array([table[name] for name in "SIR"]).reshape(3, runs, -1)


def statistics(counts: Ints) -> Ints:
    """I on day 20, the peak and its day, and R at the end."""
    _, I, R = counts
    return np.column_stack([I[:, 20], I.max(axis=1), I.argmax(axis=1), R[:, -1]])


def side(simulate: Callable[..., Ints], repeats: int = 1, only_once: bool = False) -> Side:
    outbreaks = partial(simulate, N - FIRST_CASES, FIRST_CASES, BETA, TAU, DAYS, DT)
    outbreaks(1, 0)  # importing and compiling are not timed
    return Side(partial(outbreaks, RUNS), statistics, repeats, only_once)


def outbreaks(options: Options) -> Iterator[Row]:
    others = []
    if find_spec("epydemix") and find_spec("rebop"):
        others.append(("epydemix", side(by_epydemix, only_once=True), 1000, 0.0))
        others.append(("rebop, in continuous time", side(by_rebop), 30, STEP_BIAS))
    else:
        print('epydemix and rebop are left out; for them, pip install -e ".[peers]"')
    others.append(("plain Numba, `Generator.binomial`", side(by_reference_loop, repeats=5), 5, 0.0))
    ours = side(by_epipipe, repeats=3)
    take_turns(options, *(one for _, theirs, *_ in others for one in (ours, theirs)))
    for name, theirs, least, allowance in others:
        same = agree(theirs.sample, ours.sample, allowance)
        yield Row(f"{RUNS:,} stochastic SIR runs", name, ours.seconds, theirs.seconds, same, least)


def our_outcomes(seed: int, runs: int = RUNS_A_START) -> list[Ints]:
    outcomes = partial(simulate_outcomes, beta=BETA, tau=TAU, dt=DT, takeoff=TAKEOFF, runs=runs)
    return [outcomes(N, I, seed=seed, study=str(I))[["I", "steps"]].to_numpy().T for I in STARTS]


def their_outcomes(seed: int, runs: int = RUNS_A_START) -> list[Ints]:
    rng = np.random.default_rng(seed)
    return [reference_outcomes(rng, N, I, BETA, TAU, DT, TAKEOFF, runs) for I in STARTS]


def extinction(options: Options) -> Iterator[Row]:
    def died_out_and_steps(outcomes: list[Ints]) -> Ints:
        """For the first starts only: from the others, too few die out for a normal distribution."""
        return np.column_stack([one for I, steps in outcomes[:6] for one in (I == 0, steps)])

    our_outcomes(0, runs=1), their_outcomes(0, runs=1)  # compiling is not timed
    ours = Side(our_outcomes, died_out_and_steps, 2)
    theirs = Side(their_outcomes, died_out_and_steps)
    take_turns(options, ours, theirs)
    work = f"extinction, {len(STARTS)} × {RUNS_A_START:,} runs"
    same = agree(theirs.sample, ours.sample)
    yield Row(work, "plain Numba, the same stopping rule", ours.seconds, theirs.seconds, same, 5)


def measure(options: Options) -> Iterator[Row]:
    yield from outbreaks(options)
    yield from extinction(options)
