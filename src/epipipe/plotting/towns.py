"""Pictures of towns: a small commuter matrix as a network, and Norway as a map of tiles."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike, NDArray

from epipipe.arrays import Floats, Ints
from epipipe.datasets.municipalities import EARTH_RADIUS_KM
from epipipe.plotting import parts, style

# A small commuter matrix as boxes and arrows.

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


# A map on which no municipality hides another.

DIRECTIONS = np.exp(2j * np.pi * np.arange(48) / 48)


def east_and_north(
    latitude: ArrayLike, longitude: ArrayLike, centre: int
) -> NDArray[np.complex128]:
    """In km from the point `centre`, as the globe looks from straight above that point."""
    lat, lon = np.radians(np.asarray(latitude)), np.radians(np.asarray(longitude))
    turn = lon - lon[centre]
    east = np.cos(lat) * np.sin(turn)
    north = np.cos(lat[centre]) * np.sin(lat) - np.sin(lat[centre]) * np.cos(lat) * np.cos(turn)
    points: NDArray[np.complex128] = EARTH_RADIUS_KM * (east + 1j * north)
    return points


def tiles(points: NDArray[np.complex128], radius: float) -> Floats:
    """Outlines [point, corner, x or y] of discs that end halfway to each neighbouring point."""
    outlines = []
    for point in points:
        others = points[points != point, None] - point
        # Along a direction, the line halfway to a neighbour lies at the inverse of this distance.
        nearness = 2 * (DIRECTIONS / others).real
        outlines.append(point + DIRECTIONS / nearness.max(axis=0, initial=1 / radius))
    return np.stack([np.real(outlines), np.imag(outlines)], axis=-1)
