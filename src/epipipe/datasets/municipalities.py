"""Norway's 356 municipalities, in the order of the exam's matrix."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats

TABLE = Path(__file__).with_suffix(".csv")
EARTH_RADIUS_KM = 6371.0


class Municipalities(NamedTuple):
    names: tuple[str, ...]
    latitude: Floats
    longitude: Floats
    codes: tuple[str, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        """Such as "0301 Oslo". The names alone do not tell all of them apart."""
        return tuple(map(" ".join, zip(self.codes, self.names, strict=True)))

    def distances_km(self) -> Floats:
        """Great-circle distances between all pairs, by the haversine formula."""
        lat, lon = np.radians(self.latitude), np.radians(self.longitude)
        north = np.sin(np.subtract.outer(lat, lat) / 2) ** 2
        east = np.outer(np.cos(lat), np.cos(lat)) * np.sin(np.subtract.outer(lon, lon) / 2) ** 2
        distances: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(north + east))
        return distances


@cache
def municipalities() -> Municipalities:
    lines = TABLE.read_text(encoding="utf-8").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    return Municipalities(
        tuple(row["name"] for row in rows),
        np.array([float(row["latitude"]) for row in rows]),
        np.array([float(row["longitude"]) for row in rows]),
        tuple(row["number"] for row in rows),
    )
