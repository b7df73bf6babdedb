"""A map on which no municipality hides another."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epipipe.arrays import Floats
from epipipe.datasets.municipalities import EARTH_RADIUS_KM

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
