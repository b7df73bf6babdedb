"""A small commuter matrix as boxes and arrows."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import NDArray

from epipipe.arrays import Ints
from epipipe.plotting import parts, style

# Positions are complex numbers, which makes turning and shifting them short.
SATELLITE_DISTANCE = 1.75
SATELLITE_FAN = np.radians(190)
ARROW_OFFSET = 0.06  # from the line between two towns, so that both directions show


def draw_network(counts: Ints, names: Sequence[str]) -> Figure:
    is_crowded = len(counts) > 10
    figure = Figure(figsize=(style.WIDE, 7.2 if is_crowded else 4.2))
    axes = figure.subplots()
    position = _positions(counts)
    box = {"boxstyle": "round,pad=0.45", "facecolor": "#ECEAF5", "edgecolor": style.SIMULATED}
    look = {"ha": "center", "va": "center", "bbox": box, "fontsize": 8 if is_crowded else 9}
    boxes = [
        axes.text(z.real, z.imag, f"{parts.town(name)}\n{people:,}", look)
        for name, z, people in zip(names, position, counts.sum(axis=1), strict=True)
    ]
    for home, work in np.argwhere(counts):
        if home != work:
            _arrow(
                axes, position[home], position[work], boxes[home], boxes[work], counts[home, work]
            )
    axes.set_xlim(position.real.min() - 0.45, position.real.max() + 0.45)
    axes.set_ylim(position.imag.min() - 0.3, position.imag.max() + 0.3)
    axes.set(aspect="equal", title="Boxes: residents. Arrows: people who travel to work each day.")
    axes.set_axis_off()
    return figure


def _positions(counts: Ints) -> NDArray[np.complex128]:
    """Towns on a circle, except that one linked only to a busier town fans out from that town."""
    linked = (counts + counts.T > 0) & ~np.eye(len(counts), dtype=bool)
    links, neighbour = linked.sum(axis=1), linked.argmax(axis=1)
    is_satellite = (links == 1) & (links[neighbour] > 1)
    hubs = np.flatnonzero(~is_satellite)
    position = np.zeros(len(counts), np.complex128)
    for place, hub in enumerate(hubs):
        outward = -np.exp(-2j * np.pi * place / len(hubs))
        position[hub] = outward * max(1.0, len(hubs) / 4)
        around = np.flatnonzero(is_satellite & (neighbour == hub))
        turn = ((np.arange(len(around)) + 0.5) / max(len(around), 1) - 0.5) * SATELLITE_FAN
        position[around] = position[hub] + SATELLITE_DISTANCE * outward * np.exp(1j * turn)
    return position


def _arrow(axes: Axes, start: complex, end: complex, tail: Text, head: Text, people: int) -> None:
    left = 1j * (end - start) / abs(end - start)
    start, end = start + ARROW_OFFSET * left, end + ARROW_OFFSET * left
    arrow = {
        "arrowstyle": "-|>",
        "color": style.GREY,
        "patchA": tail.get_bbox_patch(),
        "patchB": head.get_bbox_patch(),
    }
    axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=arrow, zorder=4)
    label = (start + end) / 2 + 0.1 * left
    angle = (np.angle(end - start, deg=True) + 90) % 180 - 90  # never upside down
    text = axes.text(label.real, label.imag, f"{people:,}", ha="center", va="center", fontsize=8)
    text.set_rotation(angle)
