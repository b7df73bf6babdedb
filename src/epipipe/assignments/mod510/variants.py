"""The short solution's simulator as other students write it, rightly or wrongly.

These classes serve the marking of the SI and SIR models, and ignore the extensions.
"""

import math
from dataclasses import replace

import numpy as np

from epipipe.arrays import Ints
from epipipe.assignments.mod510.solution.simulator import (
    EXPOSED,
    INFECTIOUS,
    RECOVERED,
    SUSCEPTIBLE,
    Rules,
    WalkSimulator,
)

DIRECTIONS = np.array([[1, 0, -1, 0], [0, 1, 0, -1]], np.int32)  # x and y


class RecoveryFirst(WalkSimulator):
    def infect(self) -> None:
        self.change(self.state == INFECTIOUS, RECOVERED, self.rules.p_recover)
        super().infect()

    def progress(self) -> None:
        self.change(self.state == EXPOSED, INFECTIOUS)


class DrawPerEncounter(WalkSimulator):
    def encounters(self, infectious: Ints) -> Ints:
        """The number of draws for a susceptible, from the number infectious. Both [run, x, y]."""
        return infectious

    def infect(self) -> None:
        shape = self.runs, self.rules.nx, self.rules.ny
        site = (self.run_of * shape[1] + self.x) * shape[2] + self.y
        infectious = np.bincount(site.compress(self.state == INFECTIOUS), None, math.prod(shape))
        susceptible = np.flatnonzero(self.state == SUSCEPTIBLE)
        draws = susceptible.repeat(
            self.encounters(infectious.reshape(shape)).take(site[susceptible])
        )
        self.expose(np.unique(draws[self.rng.random(draws.size) < self.rules.q]))


class OneDraw(DrawPerEncounter):
    def encounters(self, infectious: Ints) -> Ints:
        return np.minimum(infectious, 1)


class NeighboursInfect(DrawPerEncounter):
    def encounters(self, infectious: Ints) -> Ints:
        near = infectious.copy()
        near[:, 1:] += infectious[:, :-1]
        near[:, :-1] += infectious[:, 1:]
        near[:, :, 1:] += infectious[:, :, :-1]
        near[:, :, :-1] += infectious[:, :, 1:]
        return near


class Diagonal(WalkSimulator):
    def move(self) -> None:
        dx, dy = self.rng.integers(-1, 2, size=(2, self.x.size), dtype=np.int8)
        x, y = self.x + dx, self.y + dy
        is_legal = (x >= 0) & (x < self.rules.nx) & (y >= 0) & (y < self.rules.ny)
        self.x += dx * is_legal
        self.y += dy * is_legal


class Periodic(WalkSimulator):
    def move(self) -> None:
        dx, dy = DIRECTIONS.take(self.rng.integers(4, size=self.x.size), axis=1)
        self.x, self.y = (self.x + dx) % self.rules.nx, (self.y + dy) % self.rules.ny


class NoWalls(WalkSimulator):
    """Without a copy of the old positions, taking a step back changes nothing."""

    def __init__(self, rules: Rules, rng: np.random.Generator, runs: int = 1) -> None:
        super().__init__(rules, rng, runs)
        margin = math.ceil(2 * math.sqrt(rules.steps))  # fewer than 1 walker in 100 gets this far
        self.rules = replace(rules, nx=rules.nx + 2 * margin, ny=rules.ny + 2 * margin)
        self.x += margin
        self.y += margin


class TimedIllnesses(WalkSimulator):
    """Also gives `finished`: for each run, the steps that those who have recovered were ill."""

    def progress(self) -> None:
        self.steps_ill += (self.state == INFECTIOUS) | (self.state == EXPOSED)
        super().progress()

    def run(self) -> dict[str, Ints]:
        self.steps_ill = np.zeros(self.state.size, np.int64)
        counts = super().run()
        finished = self.steps_ill * (self.state == RECOVERED)
        return counts | {"finished": finished.reshape(self.runs, -1).sum(axis=1)}
