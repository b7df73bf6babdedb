"""Places boxes and labelled arrows in layers, as Graphviz's dot does (Gansner et al. 1993).

An arrow takes room of its own in each layer that it crosses, so nothing can lie on anything else.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import combinations, pairwise

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import lil_array

GAP = 9.0  # points between neighbours in a layer
BEND = 14.0  # points between layers, at least
PORT = 9.0  # points between two arrows at a box
SWEEPS = 8


@dataclass(eq=False)
class Node:
    """A box, or the room for an arrow. It reaches `before` and `after` its place in its layer."""

    length: float = 0
    before: float = 0
    after: float = 0
    layer: int = 0
    along: float = 0
    across: float = 0
    span: float = 0  # the length of its layer
    links: tuple[list["Node"], list["Node"]] = field(default_factory=lambda: ([], []))

    def port(self, neighbour: "Node") -> float:
        """How far from its place the arrow to that neighbour meets it."""
        side = self.links[neighbour.layer > self.layer]
        return PORT * (side.index(neighbour) - (len(side) - 1) / 2)


def arrange(boxes: Sequence[Node], arrows: Sequence[tuple[Node, Node, Node]]) -> list[list[Node]]:
    """Places all nodes. An arrow is a source, a label and a target; its route is returned."""
    _assign_layers(boxes, [(source, target) for source, _, target in arrows])
    routes = [_route(*arrow) for arrow in arrows]
    nodes = [*boxes, *(node for route in routes for node in route[1:-1])]
    count = 1 + max(node.layer for node in nodes)
    layers = [[node for node in nodes if node.layer == layer] for layer in range(count)]
    for box in boxes:
        box.before = box.after = max(box.before, PORT * max(map(len, box.links)) / 2)
    layers = _untangled(layers)
    _place_across(layers, routes)
    _place_along(layers)
    return routes


def _assign_layers(boxes: Sequence[Node], arrows: Sequence[tuple[Node, Node]]) -> None:
    """Boxes get the even layers. An arrow that would close a circle runs backwards."""
    earlier: dict[Node, list[Node]] = {box: [] for box in boxes}
    seen: set[Node] = set()

    def visit(path: list[Node]) -> None:
        seen.add(path[-1])
        for target in [target for source, target in arrows if source is path[-1]]:
            first, second = (target, path[-1]) if target in path else (path[-1], target)
            earlier[second].append(first)
            if target not in seen:
                visit([*path, target])

    for box in boxes:
        if box not in seen:
            visit([box])
    order = list(TopologicalSorter(earlier).static_order())
    for box in order:
        box.layer = max((one.layer + 2 for one in earlier[box]), default=0)
    for box in order:  # where nothing leads to a box, it stands just before what it leads to
        if not earlier[box]:
            box.layer = min((one.layer - 2 for one in boxes if box in earlier[one]), default=0)


def _route(source: Node, label: Node, target: Node) -> list[Node]:
    first, last = sorted((source, target), key=lambda node: node.layer)
    label.layer = first.layer + 1 + (last.layer - first.layer - 2) // 4 * 2
    between = range(first.layer + 1, last.layer)
    route = [first, *(label if at == label.layer else Node(layer=at) for at in between), last]
    for one, other in pairwise(route):
        one.links[1].append(other)
        other.links[0].append(one)
    return route if first is source else route[::-1]


def _untangled(layers: list[list[Node]]) -> list[list[Node]]:
    """Sorts each layer by its neighbours' mean place, and keeps the order that crosses least."""
    place = {node: at for layer in layers for at, node in enumerate(layer)}
    tried = []
    for sweep in range(SWEEPS):
        side = sweep % 2
        for layer in layers[:: -1 if side else 1]:
            linked = [node for node in layer if node.links[side]]
            linked.sort(key=lambda node: np.mean([place[one] for one in node.links[side]]))
            layer[:] = [linked.pop(0) if node.links[side] else node for node in layer]
            place |= {node: at for at, node in enumerate(layer)}
        tried.append(dict(place))

    def crossings(place: dict[Node, int]) -> int:
        pairs = ([(place[a], place[b]) for a in layer for b in a.links[1]] for layer in layers)
        return sum(
            (a - c) * (b - d) < 0 for one in pairs for (a, b), (c, d) in combinations(one, 2)
        )

    best = min(tried, key=crossings)
    for node in best:
        for side_links in node.links:
            side_links.sort(key=best.__getitem__)
    return [sorted(layer, key=best.__getitem__) for layer in layers]


def _place_across(layers: list[list[Node]], routes: list[list[Node]]) -> None:
    """A linear program makes the arrows as straight as the gaps allow, the first ones most."""
    number = {node: at for at, node in enumerate(node for layer in layers for node in layer)}
    steps, weights = [], []
    for rank, route in enumerate(routes):
        for one, other in pairwise(route):
            steps.append((one, other))
            is_inner = one is not route[0] and other is not route[-1]
            weights.append((8 if is_inner else 2 if len(route) == 3 else 1) + 0.5 / (1 + rank))
    neighbours = [pair for layer in layers for pair in pairwise(layer)]
    terms = lil_array((len(neighbours) + 2 * len(steps), len(number) + len(steps)))
    limits: list[float] = []
    for one, other in neighbours:
        terms[len(limits), [number[one], number[other]]] = 1, -1
        limits.append(-(one.after + GAP + other.before))
    for at, (one, other) in enumerate(steps):
        for sign in (1, -1):
            terms[len(limits), [number[one], number[other], len(number) + at]] = sign, -sign, -1
            limits.append(sign * (other.port(one) - one.port(other)))
    places = linprog([1e-4] * len(number) + weights, terms, limits).x
    for node, at in number.items():
        node.across = places[at]


def _place_along(layers: list[list[Node]]) -> None:
    end = 0.0
    for layer in layers:
        span = max((node.length for node in layer), default=0)
        for node in layer:
            node.along, node.span = end + span / 2, span
        shifts = [abs(node.across - other.across) for node in layer for other in node.links[1]]
        end += span + BEND + min(max(shifts, default=0) / 4, 2 * BEND)
