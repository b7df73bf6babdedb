"""A model's compartments as boxes, and its transitions as arrows."""

import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from epipipe.model.model import Model
from epipipe.plotting import style
from epipipe.plotting.layers import Node, arrange

MOST_ARROWS = 80
POINTS = 72  # in an inch; all lengths here are in points
PAGE = style.WIDE * POINTS, 8.5 * POINTS
PAD, MARGIN, LEADING = 7, 8, 1.25
FILLS = {"infected": "#FBE3D1", "dead": style.PALE, "other": "#ECEAF5"}
STROKE: dict[str, Any] = {"edgecolor": style.INK, "linewidth": 0.8}


class Line(NamedTuple):
    text: str
    size: float
    colour: str = style.INK


class Layout(NamedTuple):
    is_downwards: bool
    boxes: dict[str, Node]
    labels: dict[str, Node]
    routes: list[list[Node]]

    def point(self, along: float, across: float) -> tuple[float, float]:
        return (across, -along) if self.is_downwards else (along, -across)

    def corners(self, *nodes: Node) -> tuple[float, float, float, float]:
        """Left, bottom, width and height of what holds these nodes, or else all."""
        nodes = nodes or (*self.boxes.values(), *(one for route in self.routes for one in route))
        points = [
            self.point(node.along + sign * node.length / 2, node.across + reach)
            for node in nodes
            for sign, reach in ((-1, -node.before), (1, node.after))
        ]
        x, y = zip(*points, strict=True)
        return min(x), min(y), max(x) - min(x), max(y) - min(y)

    def shrinking(self) -> float:
        """How many times it is too large for a page."""
        return max(size / room for size, room in zip(self.corners()[2:], PAGE, strict=True))


def plot_flows(model: Model) -> Figure:
    """Each arrow has its transition's name and rate. Infected boxes are orange, and dead ones grey.

    The flow runs to the right, or downwards where that fits a page much better.
    """
    if len(model.transitions) > MOST_ARROWS:
        figure = Figure(figsize=(style.NARROW, 0.5))
        words = f"The model's {len(model.transitions)} transitions are too many to draw legibly."
        figure.text(0.5, 0.5, words, ha="center", va="center", fontsize=9)
        return figure
    layout = _layout(model, is_downwards=False)
    if layout.shrinking() > 1.15:
        layout = min(layout, _layout(model, is_downwards=True), key=Layout.shrinking)
    left, bottom, width, height = layout.corners()
    # A report widens a figure to its text, so a narrow one gets wider margins.
    side = max(MARGIN, (style.NARROW * POINTS - width) / 2)
    size = (width + 2 * side) / POINTS, (height + 2 * MARGIN) / POINTS
    figure = Figure(figsize=size)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_xlim(left - side, left + width + side)
    axes.set_ylim(bottom - MARGIN, bottom + height + MARGIN)
    axes.set_axis_off()
    for name, box in layout.boxes.items():
        left, bottom, width, height = layout.corners(box)
        kind = "dead" if name in model.dead else "infected" if name in model.infected else "other"
        shape = "round,pad=0,rounding_size=4"
        axes.add_patch(
            FancyBboxPatch((left, bottom), width, height, shape, fc=FILLS[kind], **STROKE)
        )
        _write(axes, _box_lines(model, name), left + width / 2, bottom + height / 2, "center")
    for (name, label), route in zip(layout.labels.items(), layout.routes, strict=True):
        _draw_arrow(axes, layout, route)
        left, bottom, width, height = layout.corners(label)
        x, align = (left + 4, "left") if layout.is_downwards else (left + width / 2, "center")
        _write(axes, _label_lines(model, name), x, bottom + height / 2 + 1, align)
    return figure


def _layout(model: Model, is_downwards: bool) -> Layout:
    def extent(lines: list[Line]) -> tuple[float, float]:
        """Along the flow and across it."""
        width, height = max(map(_width, lines)), LEADING * sum(line.size for line in lines)
        return (height, width) if is_downwards else (width, height)

    boxes, labels = {}, {}
    for name in model.compartments:
        length, breadth = (max(one, 14) + 2 * PAD for one in extent(_box_lines(model, name)))
        boxes[name] = Node(length, breadth / 2, breadth / 2)
    every_box, arrows = list(boxes.values()), []
    for name, (source, target, _) in model.transitions.items():
        length, breadth = extent(_label_lines(model, name))
        labels[name] = Node(length, 0, breadth + 4) if is_downwards else Node(length, breadth + 3)
        ends = [boxes[one] if one else Node() for one in (source, target)]  # or the outside
        every_box += [end for end in ends if end not in every_box]
        arrows.append((ends[0], labels[name], ends[1]))
    return Layout(is_downwards, boxes, labels, arrange(every_box, arrows))


def _box_lines(model: Model, name: str) -> list[Line]:
    lines = [Line(text, 11 if len(name) < 4 else 9) for text in _wrapped(name, 14)]
    stages = model.stages.get(name, 1)
    return lines + [Line(f"{stages} stages", 7, style.GREY)] * (stages > 1)


def _label_lines(model: Model, name: str) -> list[Line]:
    transition = model.transitions[name]
    rate = str(transition.total or transition.rate).replace(" ** ", "^").replace(" * ", " × ")
    of_rate = textwrap.wrap(rate, 22, max_lines=3, placeholder=" …")
    of_rate += ["in total"] * bool(transition.total)  # which a long rate must not push out
    return [Line(one, 8) for one in _wrapped(name, 20)] + [
        Line(one, 7, style.GREY) for one in of_rate
    ]


def _wrapped(name: str, width: int) -> list[str]:
    """After an underscore, where there is one."""
    return [line.replace(" ", "") for line in textwrap.wrap(name.replace("_", "_ "), width)]


def _width(line: Line) -> float:
    font = FontProperties(size=line.size)
    return float(text_to_path.get_text_width_height_descent(line.text, font, ismath=False)[0])


def _write(axes: Axes, lines: list[Line], x: float, middle: float, align: str) -> None:
    top = middle + LEADING * sum(line.size for line in lines) / 2
    for text, size, colour in lines:
        axes.text(x, top - size, text, fontsize=size, color=colour, ha=align, va="baseline")
        top -= LEADING * size


def _draw_arrow(axes: Axes, layout: Layout, route: list[Node]) -> None:
    codes, points = zip(*_strokes(route), strict=True)
    path = Path([layout.point(*point) for point in points], codes)
    head: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 9, "facecolor": style.INK}
    axes.add_patch(FancyArrowPatch(path=path, **head, **STROKE))


def _strokes(route: list[Node]) -> Iterator[tuple[int, tuple[float, float]]]:
    """Straight through the layers, and curved between them."""
    sign = 1 if route[1].layer > route[0].layer else -1
    first, last = route[0], route[-1]
    yield (
        int(Path.MOVETO),
        (first.along + sign * first.length / 2, first.across + first.port(route[1])),
    )
    for one, other in pairwise(route):
        start, end = one.along + sign * one.span / 2, other.along - sign * other.span / 2
        end -= sign * 6 * (other is last)  # so that the head points straight at the box
        leaving, arriving = one.across + one.port(other), other.across + other.port(one)
        middle = (start + end) / 2
        yield int(Path.LINETO), (start, leaving)
        for point in ((middle, leaving), (middle, arriving), (end, arriving)):
            yield int(Path.CURVE4), point
    yield int(Path.LINETO), (last.along - sign * last.length / 2, arriving)
