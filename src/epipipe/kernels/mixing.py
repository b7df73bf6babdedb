"""What the generated code of a model's rates calls. A row has the places of one group together."""

from epipipe.arrays import Floats
from epipipe.kernels.jit import helper, inlined


@inlined
def share(part: float, whole: float) -> float:
    """Where nobody is present, nobody is met."""
    return part / whole if whole > 0 else 0.0


@helper
def add_groups(row: Floats, groups: int) -> None:
    """Give every group of a town the sum over all its groups."""
    towns = len(row) // groups
    for first in range(towns, len(row), towns):
        own = row[first:]
        for town in range(towns):
            row[town] += own[town]
    for first in range(towns, len(row), towns):
        own = row[first:]
        for town in range(towns):
            own[town] = row[town]


@helper
def meet(contacts: Floats, shares: Floats, out: Floats) -> None:
    """In each town, out[a] is the sum over b of contacts[a, b] × shares[b]."""
    towns = len(shares) // len(contacts)
    for a in range(len(contacts)):
        total = out[a * towns :]
        for town in range(towns):
            total[town] = 0.0
        for b in range(len(contacts)):
            met, weight = shares[b * towns :], contacts[a, b]
            for town in range(towns):
                total[town] += weight * met[town]
