"""A declared model without noise: the slopes of its ODE, and the means of its binomial steps."""

from typing import Any, NamedTuple

from epipipe.arrays import Bools, Floats, Ints
from epipipe.checks import MOST_ARRIVALS
from epipipe.kernels.exits import MANY, move, renew_probabilities
from epipipe.kernels.jit import Stop, helper, is_set, kernel
from epipipe.kernels.lane_math import fill
from epipipe.kernels.rates import FASTEST, OUTSIDE, TIME, Arrows, Rates, are_usable, evaluate_rates

# The right-hand side of a declared model's ordinary differential equations.

# Stands in for an infinite rate, for those who are in its source already. As a power of 2, it
# takes exactly all of them in a step of 1 / DRAINING.
DRAINING = 2.0**40


@kernel
def find_slopes(
    function: Any,
    arrows: Arrows,
    rates: Rates,
    time: float,
    forgives_negative: bool,
    place: Ints,
    home: Ints,
    takes_arrivals: Bools,
    people: Floats,
    change: Floats,
    flow: Floats,
) -> bool:
    """Add to change[state, cell] and flow[arrow, home]. Says whether the rates can be used."""
    rates.present[:], rates.inputs[TIME] = 0.0, time
    for state in range(len(people)):
        for cell in range(len(place)):
            # A solver may step just below 0, which must not make a rate negative.
            rates.present[state, place[cell]] += max(people[state, cell], 0.0)
    evaluate_rates(function, rates)
    if forgives_negative:
        for position in range(rates.values.size):
            if rates.values.flat[position] < 0.0:
                rates.values.flat[position] = 0.0
    rates.fault[0] = -1
    if not are_usable(arrows, rates.present, rates.values, rates.fault):
        return False
    for arrow in range(len(flow)):
        source, target = arrows.source[arrow], arrows.target[arrow]
        rate, total = rates.values[arrow], flow[arrow]
        for cell in range(len(place)):
            exposed = takes_arrivals[cell] if source == OUTSIDE else people[source, cell]
            own = rate[place[cell]]
            moving = exposed * (own if own < FASTEST else DRAINING)
            if source != OUTSIDE:
                change[source, cell] -= moving
            if target != OUTSIDE:
                change[target, cell] += moving
            total[home[cell]] += moving
    _pass_on(arrows, rates.values, place, home, people, change, flow)
    return True


@helper
def _pass_on(
    arrows: Arrows,
    rates: Floats,
    place: Ints,
    home: Ints,
    people: Floats,
    change: Floats,
    flow: Floats,
) -> None:
    """Those who enter a state with an infinite rate of leaving go straight on."""
    for _ in range(len(people)):  # the next state may have such a rate too
        has_passed = False
        for arrow in range(arrows.first_exit[-1]):
            source, target, rate = arrows.source[arrow], arrows.target[arrow], rates[arrow]
            infinite = 0
            for one in range(len(rate)):
                infinite += rate[one] >= FASTEST
            if not infinite:
                continue
            for cell in range(len(place)):
                entering = change[source, cell] + DRAINING * people[source, cell]
                if rate[place[cell]] >= FASTEST and entering > 0.0:
                    change[source, cell], has_passed = -DRAINING * people[source, cell], True
                    flow[arrow, home[cell]] += entering
                    if target != OUTSIDE:
                        change[target, cell] += entering
        if not has_passed:
            return


# Binomial steps with every draw replaced by its mean, as in a very large population. This shows
# what error the length of a step causes, without any noise.

NOBODY = 1e-100  # people; the processor is slow with numbers that are close to underflow


class Expected(NamedTuple):
    people: Floats  # [state, cell], with a last row for the outside
    moved: Floats  # [arrow, cell]: since the last row
    moving: Floats  # [arrow, cell]: in this step
    place: Ints  # [shift, cell]
    takes_arrivals: Bools
    part: Ints  # [cell]: the part of the population in which it is counted
    counts: Floats  # [row, state and then arrow, part]
    person_steps: Floats  # [state]: its people, summed over all steps
    p: Floats  # [arrow, place]: space for the probabilities


@kernel
def take_expected_steps(
    function: Any,
    stop: Stop,
    arrows: Arrows,
    rates: Rates,
    run: Expected,
    steps: tuple[int, int, int, int],
    steps_a_day: float,
) -> None:
    """`steps` has the first, the one after the last, and those of a row and of a shift."""
    first, end, steps_a_row, steps_a_shift = steps
    people, moving, states = run.people, run.moving, len(arrows.is_living)
    for step in range(first, end):
        if is_set(stop):
            return
        place = run.place[step // steps_a_shift % len(run.place)]
        for state in range(states):
            present, own, total = rates.present[state], people[state], 0.0
            fill(present, 0.0)
            for cell in range(len(place)):
                present[place[cell]] += own[cell]
                total += own[cell]
            run.person_steps[state] += total
        fill(rates.inputs[TIME], step / steps_a_day)
        evaluate_rates(function, rates)
        # A rate that cannot be used counts as 0. It is for the real runs to complain of it.
        for arrow in range(len(moving)):
            rate = rates.values[arrow]
            highest = MOST_ARRIVALS if arrows.source[arrow] == OUTSIDE else FASTEST
            for one in range(len(rate)):
                rate[one] = min(rate[one], highest) if rate[one] > 0.0 else 0.0
        renew_probabilities(arrows, rates.values, 1 / steps_a_day, step == first, run.p)
        for arrow in range(len(moving)):
            source, p, own = arrows.source[arrow], run.p[arrow], moving[arrow]
            n = people[source] if arrow == arrows.first_exit[source] else moving[arrow - 1]
            for cell in range(len(place)):
                count = MANY * run.takes_arrivals[cell] if source == OUTSIDE else n[cell]
                own[cell] = count * p[place[cell]] if count > NOBODY else 0.0
        move(arrows.source, arrows.target, moving, people)
        for position in range(moving.size):
            run.moved.flat[position] += moving.flat[position]
        if (step + 1) % steps_a_row == 0:
            counts = run.counts[(step + 1) // steps_a_row]
            for entry in range(len(counts)):
                own = people[entry] if entry < states else run.moved[entry - states]
                for cell in range(len(place)):
                    counts[entry, run.part[cell]] += own[cell]
            for arrow in range(len(moving)):
                fill(run.moved[arrow], 0.0)
