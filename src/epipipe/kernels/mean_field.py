"""The right-hand side of a declared model's ordinary differential equations."""

from typing import Any

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.jit import helper, kernel
from epipipe.kernels.rates import FASTEST, OUTSIDE, TIME, Arrows, Rates, are_usable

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
    function(rates.present, rates.inputs, rates.contacts, rates.work, rates.values)
    for position in range(rates.values.size if forgives_negative else 0):
        if rates.values.flat[position] < 0.0:
            rates.values.flat[position] = 0.0
    rates.fault[0] = -1
    if not are_usable(arrows, rates):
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
