"""The right-hand side of a declared model's ordinary differential equations."""

from typing import Any

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.jit import kernel
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, Rates, are_usable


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
            moving = exposed * rate[place[cell]]
            if source != OUTSIDE:
                change[source, cell] -= moving
            if target != OUTSIDE:
                change[target, cell] += moving
            total[home[cell]] += moving
    return True
