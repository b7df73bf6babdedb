"""An epidemic among random walkers on a lattice.

A step is: move, infect, and then the changes that need no meeting, in the order of `_end_step`.
"""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import Stop, helper, inlined, is_set, kernel, merged
from epipipe.kernels.lattice import (
    COMPARTMENTS,
    GROUP,
    MOVES_PER_DRAW,
    Crowd,
    D,
    E,
    I,
    Ia,
    Lattice,
    Q,
    R,
    S,
    Shape,
    V,
    aligned,
    draw_directions,
    find_infections,
    make_lattice,
    move_all,
    move_some,
    place_at_random,
    size,
    transfer,
)
from epipipe.kernels.streams import Stream, Streams, uniform
from epipipe.kernels.variates import Probability, binomial, exponential

YOUNG, OLD = range(2)
CASES, OLD_CASES, OLD_DEATHS, QUARANTINED = range(4)
TOTALS = ("cases", "old_cases", "old_deaths", "quarantined")


class Rules(NamedTuple):
    """The parameters of `Walk`, as the kernel needs them."""

    population: int
    start: Ints  # as in Crowd, at step 0
    old: int
    shape: Shape
    q: float
    q_asymptomatic: float
    p_asymptomatic: float
    incubation: int
    p_move: Floats  # by age
    p_death: Floats  # by age
    max_p_death: Probability  # of those two
    p_recover: Probability
    p_quarantine: Probability
    quarantine_from: int
    p_wane: Probability
    p_vaccinate: Probability
    vaccinate_from: int
    reintroduce_every: int
    reintroduced: int


class Histories(NamedTuple):
    age: Ints  # by walker
    onset: Ints  # by walker: the step in which an exposed one becomes infectious
    totals: Ints


class State(NamedTuple):
    lattice: Lattice
    crowd: Crowd
    histories: Histories
    found: Ints  # space for slots


def run_walk(streams: Streams, first: int, stop: Stop, rules: Rules, *rest: Any) -> None:
    """Makes the arrays that `_run` works in. NumPy does that without having to be compiled."""
    N, start = rules.population, np.empty_like(rules.start)
    state = State(
        make_lattice(rules.shape, N),
        Crowd(start, np.empty(N, np.uint32), aligned(N + GROUP, type(rules.shape.end))),
        Histories(np.empty(N, np.uint8), np.empty(N, np.int64), np.empty(len(TOTALS), np.int64)),
        np.empty(N + 1, np.int64),
    )
    _run(streams, first, stop, state, rules, *rest)


@kernel
def _run(
    streams: Streams,
    first: int,
    stop: Stop,
    state: State,
    rules: Rules,
    out: Ints,
    trace: Ints,
    every: int,
) -> None:
    """Fill out[compartment or total, run, step], which starts as zeros, for a run a stream.

    If `every` is not 0, trace[site or compartment, run, frame, walker] gets a frame that often.
    """
    lattice, crowd, histories, found = state
    all_move = rules.p_move[YOUNG] == rules.p_move[OLD] == 1
    for run in range(first, first + len(streams)):
        stream = streams[run - first]
        _populate(stream, rules, crowd, histories)
        place_at_random(stream, rules.shape, crowd)
        for step in range(out.shape[2]):
            if is_set(stop):
                return
            if step and (every or not _is_over(rules, crowd)):
                if step % MOVES_PER_DRAW == 1:
                    draw_directions(stream, lattice)
                if all_move:
                    move_all(lattice, crowd)
                else:
                    move_some(stream, lattice, crowd, histories.age, rules.p_move)
                # The infected wait in E until the end of the step, so they add to nobody's k.
                for source, q in ((I, rules.q), (Ia, rules.q_asymptomatic)):
                    for i in range(find_infections(stream, lattice, crowd, source, q, found)):
                        _expose(crowd, histories, found[i], step + rules.incubation)
                _end_step(stream, rules, crowd, histories, step)
            _count(crowd, histories, out, run, step)
            if every and step % every == 0:
                _take_frame(crowd, trace, run, step // every)


@merged
def _is_over(rules: Rules, crowd: Crowd) -> bool:
    """Whether no count can change any more, so that only frames would show the walkers move."""
    ill = size(crowd, I) + size(crowd, Ia) + size(crowd, Q)
    if rules.p_wane.p or size(crowd, E):
        return False
    if size(crowd, S) and (ill or rules.reintroduce_every or rules.p_vaccinate.p):
        return False
    return not (ill and (rules.p_recover.p or rules.max_p_death.p or rules.p_quarantine.p))


@helper
def _populate(stream: Stream, rules: Rules, crowd: Crowd, histories: Histories) -> None:
    N, old_left = rules.population, rules.old
    for walker in range(N):
        crowd.walker[walker] = walker
        is_old = uniform(stream) * (N - walker) < old_left  # any choice of the old is as likely
        histories.age[walker] = OLD if is_old else YOUNG
        old_left -= is_old
    for border in range(len(crowd.start)):
        crowd.start[border] = rules.start[border]
    histories.totals[:] = 0
    for walker in range(crowd.start[I], crowd.start[I + 1]):
        _count_case(histories, walker)


@inlined
def _count_case(histories: Histories, walker: int) -> None:
    histories.totals[CASES] += 1
    histories.totals[OLD_CASES] += histories.age[walker] == OLD


@inlined
def _expose(crowd: Crowd, histories: Histories, slot: int, onset: int) -> None:
    histories.onset[crowd.walker[slot]] = onset
    _count_case(histories, crowd.walker[slot])
    transfer(crowd, slot, S, E)


@merged
def _end_step(stream: Stream, rules: Rules, crowd: Crowd, histories: Histories, step: int) -> None:
    if rules.reintroduce_every and step % rules.reintroduce_every == 0:
        for _ in range(min(rules.reintroduced, size(crowd, S))):
            _expose(crowd, histories, _random_slot(stream, crowd, S), step + rules.incubation)
    if rules.incubation == 0 and rules.p_asymptomatic == 0:
        crowd.start[I] = crowd.start[E]  # all of E join I, whose slots come next
    for slot in range(crowd.start[E + 1] - 1, crowd.start[E] - 1, -1):
        if histories.onset[crowd.walker[slot]] == step:
            is_asymptomatic = rules.p_asymptomatic > 0 and uniform(stream) < rules.p_asymptomatic
            transfer(crowd, slot, E, Ia if is_asymptomatic else I)
    if rules.max_p_death.p:
        for source in (I, Q):
            _deaths(stream, rules, crowd, histories, source)
    if rules.p_recover.p:
        for source in (I, Ia, Q):
            _transitions(stream, crowd, source, R, rules.p_recover)
    if rules.p_quarantine.p and step >= rules.quarantine_from:
        histories.totals[QUARANTINED] += _transitions(stream, crowd, I, Q, rules.p_quarantine)
    if rules.p_wane.p:
        for source in (R, V):
            _transitions(stream, crowd, source, S, rules.p_wane)
    if rules.p_vaccinate.p and step >= rules.vaccinate_from:
        _transitions(stream, crowd, S, V, rules.p_vaccinate)


@inlined
def _random_slot(stream: Stream, crowd: Crowd, compartment: int) -> int:
    slot: int = crowd.start[compartment] + int(uniform(stream) * size(crowd, compartment))
    return slot


@helper
def _transitions(stream: Stream, crowd: Crowd, source: int, target: int, p: Probability) -> int:
    """Each in `source` goes to `target` with probability p: draw how many do, and then who."""
    leaving = binomial(stream, size(crowd, source), p)
    for _ in range(leaving):
        transfer(crowd, _random_slot(stream, crowd, source), source, target)
    return leaving


@helper
def _deaths(stream: Stream, rules: Rules, crowd: Crowd, histories: Histories, source: int) -> None:
    """Geometric gaps pick walkers at the highest risk of any age, and their own age thins that."""
    slot, highest = crowd.start[source + 1], rules.max_p_death
    while slot > crowd.start[source]:
        gap = exponential(stream) / highest.hazard
        if gap >= slot - crowd.start[source]:
            return
        slot -= 1 + int(gap)
        age = histories.age[crowd.walker[slot]]
        if uniform(stream) * highest.p < rules.p_death[age]:
            histories.totals[OLD_DEATHS] += age == OLD
            transfer(crowd, slot, source, D)


@merged
def _count(crowd: Crowd, histories: Histories, out: Ints, run: int, step: int) -> None:
    """Zeros are not written, so the column of a feature that is off never takes up memory."""
    for compartment in range(len(COMPARTMENTS)):
        if size(crowd, compartment):
            out[compartment, run, step] = size(crowd, compartment)
    for total in range(len(TOTALS)):
        if histories.totals[total]:
            out[len(COMPARTMENTS) + total, run, step] = histories.totals[total]


@helper
def _take_frame(crowd: Crowd, trace: Ints, run: int, frame: int) -> None:
    for compartment in range(len(COMPARTMENTS)):
        for slot in range(crowd.start[compartment], crowd.start[compartment + 1]):
            walker = crowd.walker[slot]
            trace[0, run, frame, walker] = crowd.site[slot]
            trace[1, run, frame, walker] = compartment
